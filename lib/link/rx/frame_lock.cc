// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_lock.h"

namespace gr::uep {
namespace {

constexpr int half_header = air_format::sync_length;
static_assert(air_format::id_length == half_header);
// A segment's number in its frame. The slots follow, from 0.
constexpr int sync_segment = -2;

constexpr int median_symbols = 5; // the fewest whose median outvotes a spike across two symbols
// Deviations of the noise, over the gain, that a usual step between two symbols may reach.
constexpr double usual_deviations = 3;
constexpr double spike_factor = 2; // times the usual step; no pattern of our own light gets there

//! Replaces a symbol that lies far from its neighbours, as after a spark, by their median.
void blank_spikes(double* y, double* halves, int count, double usual_step)
{
    const auto step = [&](int i) { return std::abs(y[i + 1] - y[i]); };
    symbol_values steps; // NOLINT(*-member-init)
    for (int i = 0; i + 1 < count; ++i)
        steps[i] = step(i);
    if (count < median_symbols ||
        *std::max_element(steps.begin(), steps.begin() + count - 1) < spike_factor * usual_step)
        return;
    // The signal may simply have grown.
    const auto quartile = steps.begin() + 3 * (count - 2) / 4;
    std::nth_element(steps.begin(), quartile, steps.begin() + count - 1);
    const double limit = spike_factor * std::max(usual_step, *quartile);
    for (int i = 0; i < count; ++i) {
        constexpr int middle = median_symbols / 2;
        std::array<double, median_symbols> around{};
        std::copy_n(y + std::clamp(i - middle, 0, count - median_symbols), median_symbols,
                    around.begin());
        std::nth_element(around.begin(), around.begin() + middle, around.end());
        if (std::abs(y[i] - around[middle]) > limit)
            y[i] = halves[2 * static_cast<size_t>(i)] = halves[2 * i + 1] = around[middle];
    }
}

} // namespace

frame_lock::frame_lock(const air_format& format,
                       const sample_history& samples,
                       const header_sighting& header,
                       double nominal_period)
    : d_format(&format),
      d_polarity(header.polarity),
      d_clock(header.start, header.period, nominal_period),
      d_channel(first_estimate(samples))
{
    d_clock.advance(air_format::header_length);
}

channel_estimate frame_lock::first_estimate(const sample_history& samples)
{
    constexpr int count = air_format::header_length;
    std::copy_n(d_format->header().begin(), count, d_header.begin());
    hear(samples, count);
    const channel_estimate rough(d_y.data(), d_header.data(), count);
    symbol_values shape{};
    rough.pulse().shape(d_header.data(), count, shape.data());
    for (double& value : shape)
        value *= rough.gain();
    for (const int from : { 0, half_header }) {
        d_clock.advance(from);
        hear(samples, half_header);
        d_clock.correct({ d_halves.data(), &d_header[from], &shape[from], half_header,
                          rough.measured_noise() });
        d_clock.advance(-from);
    }
    hear(samples, count);
    return { d_y.data(), d_header.data(), count };
}

double frame_lock::snr_db() const
{
    return 10 * std::log10(swing() * swing() / (2 * d_channel.measured_noise()));
}

double frame_lock::own_power() const { return swing() * swing() * d_channel.pulse().energy() / 4; }

frame_place frame_lock::place() const
{
    const int slots = std::max(d_next, 0);
    const int symbols =
        (d_next - slots - sync_segment) * half_header + slots * d_format->code().length();
    return { d_clock.after(-symbols), d_format->frame_length() * d_clock.period(), slots,
             d_format->slots() };
}

int frame_lock::next_count() const { return d_next < 0 ? half_header : d_format->code().length(); }

void frame_lock::hear(const sample_history& samples, int count)
{
    samples.means(d_clock.start(), d_clock.period() / 2, 2 * count, d_halves.data());
    for (size_t i = 0; i < static_cast<size_t>(count); ++i) {
        d_halves[2 * i] *= d_polarity;
        d_halves[2 * i + 1] *= d_polarity;
        d_y[i] = (d_halves[2 * i] + d_halves[2 * i + 1]) / 2;
    }
}

double frame_lock::rival_lead(const segment_model& model, const segment_fit& own) const
{
    segment_model::soft_symbols soft; // NOLINT(*-member-init)
    model.equalise(d_channel.baseline().likeliest(), soft);
    const limb id = best_id(soft.value.data()).first;
    if (air_format::is_same_id(id, d_format->id()))
        return 0;
    std::array<double, half_header> x{};
    for (int i = 0; i < half_header; ++i)
        x[i] = static_cast<double>(id >> (half_header - 1 - i) & 1);
    const segment_evidence rival = word_detector::weigh(model, x.data());
    return rival.is_trusted() ? rival.fit.likelihood - own.likelihood : 0;
}

void frame_lock::take(const segment_model& model, const double* x, bool with_symbols, segment& out)
{
    const segment_fit& fit = out.evidence.fit;
    const int count = out.count = model.count();
    out.start = d_clock.start();
    out.period = d_clock.period();
    if (with_symbols)
        model.normalise(x, fit, out.symbols.data());
    d_channel.pulse().shape(x, count, out.light.data());
    // A fit to a spoilt segment may have any gain.
    const double gain = out.evidence.is_broken() ? std::min(fit.gain, d_channel.gain()) : fit.gain;
    for (int i = 0; i < count; ++i)
        out.light[i] *= gain;
    const bool trusted = out.evidence.is_trusted();
    out.wander = 0;
    if (trusted)
        out.wander = d_clock.correct(
            { d_halves.data(), x, out.light.data(), count, d_channel.measured_noise() });
    d_channel.absorb(d_y.data(), x, count, fit, trusted);
    for (int i = 0; i < count; ++i)
        out.light[i] *= d_polarity;
}

void frame_lock::read(const sample_history& samples,
                      word_detector& detector,
                      bool with_symbols,
                      segment& out)
{
    const int count = next_count();
    d_channel.expect(count);
    hear(samples, count);
    blank_spikes(d_y.data(), d_halves.data(), count,
                 d_channel.gain() + usual_deviations * std::sqrt(d_channel.noise()));
    const segment_model model(d_channel, d_y.data(), count);
    if (d_next < 0) {
        const double* x = &d_header[d_next == sync_segment ? 0 : half_header];
        out.kind = d_next == sync_segment ? segment_kind::sync_word : segment_kind::link_id;
        out.evidence = word_detector::weigh(model, x);
        out.rival_lead = d_next == sync_segment ? 0 : rival_lead(model, out.evidence.fit);
        take(model, x, with_symbols, out);
    } else {
        symbol_values x; // NOLINT(*-member-init)
        out.kind = segment_kind::slot;
        out.decision = detector.decide(d_channel, model, x.data(), out.evidence);
        take(model, x.data(), with_symbols, out);
    }
    d_clock.advance(count);
    d_next = d_next + 1 == d_format->slots() ? sync_segment : d_next + 1;
}

std::vector<segment> frame_lock::look_back(const sample_history& samples,
                                           word_detector& detector) const
{
    frame_lock back = *this;
    back.d_clock.advance(-air_format::header_length);
    const int count = d_format->code().length();
    std::vector<segment> found;
    while (static_cast<int>(found.size()) < d_format->slots()) {
        back.d_clock.advance(-count);
        if (back.d_clock.after(1) < static_cast<double>(samples.begin()))
            break;
        back.hear(samples, count);
        back.d_channel.expect_earlier(back.d_y.data(), count);
        const segment_model model(back.d_channel, back.d_y.data(), count);
        segment& out = found.emplace_back();
        symbol_values x{};
        out.kind = segment_kind::slot;
        out.decision = detector.decide(back.d_channel, model, x.data(), out.evidence);
        back.take(model, x.data(), true, out);
        if (!out.evidence.is_trusted()) {
            out.evidence.fit.disturbed = true;
            break;
        }
    }
    std::reverse(found.begin(), found.end());
    return found;
}

} // namespace gr::uep
