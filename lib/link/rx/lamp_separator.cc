// SPDX-License-Identifier: GPL-3.0-or-later
#include "lamp_separator.h"

#include "link/rx/interference/light_model.h"

namespace gr::uep {
namespace {

//! The follower reads the cleaned input itself, and the canceller gets its lamp symbol by symbol.
class lone_lamp final : public lamp_separator
{
public:
    explicit lone_lamp(receiver_input& input) : lamp_separator(input) {}

    const sample_history& view(size_t /*follower*/) const override { return d_input.cleaned(); }
    void catch_up() override {}
    void clean_again(double from) override { d_input.clean_again(from); }
    void begin(size_t /*follower*/, const frame_lock& /*lock*/) override { d_has_lock = true; }
    void end(size_t /*follower*/) override { d_has_lock = false; }

    void take_out(size_t /*follower*/, const reading& read) override
    {
        const segment& heard = read.heard;
        d_input.explain({ heard.light.data(), heard.count, heard.start, heard.period,
                          read.lock.own_power(), read.is_sure });
    }

    void explain() override
    {
        if (!d_has_lock)
            d_input.explain_nothing();
    }

private:
    double explained_part(double header_end) const override { return header_end; }

    bool d_has_lock = false;
};

/*!
 * Successive interference cancellation (Verdu, "Multiuser Detection", chapter 7). Each lamp's light
 * is rebuilt sample by sample, and taken out of the other followers' views.
 */
class several_lamps final : public lamp_separator
{
public:
    several_lamps(receiver_input& input, size_t followers)
        : lamp_separator(input), d_lamps(followers, { input.cleaned(), input.cleaned(), {} })
    {
    }

    const sample_history& view(size_t follower) const override { return d_lamps[follower].view; }
    void catch_up() override { redo_from(INT64_MAX); }
    void clean_again(double from) override
    {
        d_input.clean_again(from);
        redo_from(static_cast<int64_t>(from));
    }
    void begin(size_t follower, const frame_lock& lock) override;
    void end(size_t follower) override { d_lamps[follower].model.reset(); }
    void take_out(size_t follower, const reading& read) override;
    void explain() override;

private:
    struct lamp {
        sample_history view;
        sample_history light;
        std::optional<light_model> model; //!< while it has a lock
        double swing = 0;                 //!< of its last segments that stood alone
        double power = 0;
        int64_t read_until = 0;
    };

    //! A weaker lamp may not have been read so far.
    double explained_part(double header_end) const override
    {
        return std::min(header_end, static_cast<double>(d_input.canceller().explained_until()));
    }
    void redo_from(int64_t from);
    void set_light(size_t follower, const sample_span& light);

    std::vector<lamp> d_lamps;
    std::vector<float> d_scratch;
};

void several_lamps::redo_from(int64_t from)
{
    const sample_history& cleaned = d_input.cleaned();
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

void several_lamps::set_light(size_t follower, const sample_span& light)
{
    lamp& own = d_lamps[follower];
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

void several_lamps::begin(size_t follower, const frame_lock& lock)
{
    lamp& own = d_lamps[follower];
    own.swing = lock.swing();
    own.power = lock.own_power();
    const auto count = static_cast<int>(lock.header().size());
    const keyed_light header{ lock.header().data(), count, lock.clock().after(-count),
                              lock.clock().period(), own.swing };
    set_light(follower, own.model.emplace(d_input.period(), lock.format().is_dimmable())
                            .rebuild(header, &own.view));
}

void several_lamps::take_out(size_t follower, const reading& read)
{
    const segment& heard = read.heard;
    lamp& own = d_lamps[follower];
    own.power = read.lock.own_power();
    // Two lamps that send one word at once look like one that has grown, so then neither's gain
    // nor its shape may be taken from the light.
    const segment_fit& fit = heard.evidence.fit;
    const bool stands_alone = heard.is_trusted() && heard.teaches && !read.coincides;
    if (stands_alone)
        own.swing = (own.swing + std::copysign(fit.own_gain, own.swing)) / 2;
    const double swing = stands_alone ? std::copysign(fit.gain, own.swing) : own.swing;
    const symbol_clock& clock = read.lock.clock();
    const keyed_light sent{ heard.x.data(), heard.count, clock.after(-heard.count), clock.period(),
                            heard.is_trusted() ? swing : 0 };
    if (own.model)
        set_light(follower, own.model->rebuild(sent, stands_alone ? &own.view : nullptr));
}

void several_lamps::explain()
{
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

} // namespace

std::unique_ptr<lamp_separator> lamp_separator::make(receiver_input& input, size_t followers)
{
    if (followers == 1)
        return std::make_unique<lone_lamp>(input);
    return std::make_unique<several_lamps>(input, followers);
}

bool lamp_separator::drop_phantoms(double header_start, double header_end, double redo_from)
{
    const bool dropped =
        d_input.canceller().drop_phantoms(header_start, explained_part(header_end));
    if (dropped)
        clean_again(redo_from);
    return dropped;
}

} // namespace gr::uep
