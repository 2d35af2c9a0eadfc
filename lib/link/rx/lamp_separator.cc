// SPDX-License-Identifier: GPL-3.0-or-later
#include "lamp_separator.h"

namespace gr::uep {

lamp_separator::lamp_separator(receiver_input& input, size_t places)
    : d_input(input), d_lamps(places > 1 ? places : 0, { input.cleaned(), input.cleaned(), {} })
{
}

const sample_history& lamp_separator::view(size_t place) const
{
    return d_lamps.empty() ? d_input.cleaned() : d_lamps[place].view;
}

void lamp_separator::redo_from(int64_t from)
{
    const sample_history& cleaned = d_input.cleaned();
    if (d_lamps.empty())
        return;
    const int64_t known = d_lamps[0].view.end();
    const int64_t added = cleaned.end() - known;
    from = std::clamp(from, std::min(cleaned.begin(), known), known);
    for (lamp& each : d_lamps) {
        std::fill_n(each.light.append(added), added, 0.0F);
        each.view.append(added);
        std::copy(cleaned.at(from), cleaned.at(cleaned.end()), each.view.at(from));
    }
    for (lamp& each : d_lamps)
        for (const lamp& other : d_lamps)
            if (&other != &each)
                std::transform(each.view.at(from), each.view.at(known), other.light.at(from),
                               each.view.at(from), std::minus());
}

void lamp_separator::clean_again(double from)
{
    d_input.clean_again(from);
    redo_from(static_cast<int64_t>(from));
}

bool lamp_separator::drop_own_echoes(double header_start, double header_end, double redo_from)
{
    interference_canceller& canceller = d_input.canceller();
    if (!d_lamps.empty()) // a weaker lamp may not have been read so far
        header_end = std::min(header_end, static_cast<double>(canceller.explained_until()));
    const bool dropped = canceller.drop_own_echoes(header_start, header_end);
    if (dropped)
        clean_again(redo_from);
    return dropped;
}

void lamp_separator::set_light(size_t place, const sample_span& light)
{
    lamp& own = d_lamps[place];
    own.read_until = light.end();
    const int64_t first = std::max(light.first, own.light.begin());
    const int64_t count = std::min(light.end(), own.light.end()) - first;
    if (count <= 0)
        return;
    const float* now = light.samples + (first - light.first);
    float* before = own.light.at(first);
    for (lamp& other : d_lamps) {
        float* view = other.view.at(first);
        for (int64_t i = 0; &other != &own && i < count; ++i)
            view[i] += before[i] - now[i];
    }
    std::copy_n(now, count, before);
}

void lamp_separator::begin(size_t place, const frame_lock& lock)
{
    d_has_lock = true;
    if (d_lamps.empty())
        return;
    lamp& own = d_lamps[place];
    own.swing = lock.swing();
    own.power = lock.own_power();
    constexpr int count = air_format::header_length;
    const keyed_light header{ lock.header().data(), count, lock.clock().after(-count),
                              lock.clock().period(), own.swing };
    set_light(place, own.model.emplace(d_input.period()).rebuild(header, &own.view));
}

void lamp_separator::end(size_t place)
{
    d_has_lock = false;
    if (!d_lamps.empty())
        d_lamps[place].model.reset();
}

void lamp_separator::take_out(size_t place, const reading& read)
{
    const segment& heard = read.heard;
    if (d_lamps.empty()) {
        d_input.explain({ heard.light.data(), heard.count, heard.start, heard.period,
                          read.lock.own_power(), read.is_sure });
        return;
    }
    lamp& own = d_lamps[place];
    own.power = read.lock.own_power();
    // Two lamps that send one word in step look like one that has grown, so then neither's gain
    // nor its shape may be taken from the light.
    const segment_fit& fit = heard.evidence.fit;
    const bool stands_alone = heard.is_trusted && !read.is_in_step;
    if (stands_alone)
        own.swing = (own.swing + std::copysign(fit.own_gain, own.swing)) / 2;
    const double swing = stands_alone ? std::copysign(fit.gain, own.swing) : own.swing;
    const symbol_clock& clock = read.lock.clock();
    const keyed_light sent{ heard.x.data(), heard.count, clock.after(-heard.count), clock.period(),
                            heard.is_trusted ? swing : 0 };
    if (own.model)
        set_light(place, own.model->rebuild(sent, stands_alone ? &own.view : nullptr));
}

void lamp_separator::explain()
{
    if (d_lamps.empty()) {
        if (!d_has_lock)
            d_input.explain_nothing();
        return;
    }
    int64_t until = d_input.end();
    double least_power = INFINITY;
    for (const lamp& each : d_lamps) {
        if (each.model) {
            until = std::min(until, each.read_until);
            least_power = std::min(least_power, each.power);
        }
    }
    const int64_t first = d_input.canceller().explained_until();
    d_scratch.assign(std::max<int64_t>(until - first, 0), 0);
    for (const lamp& each : d_lamps)
        std::transform(d_scratch.begin(), d_scratch.end(), each.light.at(first), d_scratch.begin(),
                       std::plus());
    d_input.explain(d_scratch, std::isfinite(least_power) ? least_power : 0);
}

} // namespace gr::uep
