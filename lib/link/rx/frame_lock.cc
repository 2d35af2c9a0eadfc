// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_lock.h"

namespace gr::uep {
namespace {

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

void plain_halves(
    const sample_history& samples, double start, double period, int count, double* out)
{
    samples.means(start, period / 2, 2 * count, out);
}

/*!
 * Two values with each symbol's mean, whose difference shows its lateness as that of its halves
 * does. A narrow pulse jumps from one half to the other, which would make the clock swing. So the
 * middle quarters count for less, by so much that a pulse of any width gives about the same.
 */
void halves_of_pulses(
    const sample_history& samples, double start, double period, int count, double* out)
{
    constexpr double outer_weight = 1.0 / 4;
    constexpr double inner_weight = 1.0 / 18;
    std::array<double, size_t{ 4 } * longest_segment> quarters; // NOLINT(*-member-init)
    samples.means(start, period / 4, 4 * count, quarters.data());
    for (const double* q = quarters.data(); count-- > 0; q += 4) {
        const double mean = (q[0] + q[1] + q[2] + q[3]) / 4;
        const double tilt = outer_weight * (q[0] - q[3]) + inner_weight * (q[1] - q[2]);
        *out++ = mean + tilt;
        *out++ = mean - tilt;
    }
}

} // namespace

frame_lock::frame_lock(const air_format& format,
                       const sample_history& samples,
                       const header_sighting& header,
                       double nominal_period)
    : d_format(&format),
      d_polarity(header.polarity),
      d_clock(header.start, header.period, nominal_period, format.shape(), header.frames),
      d_channel(first_estimate(samples, header.frames)),
      d_trusted_at(header.start),
      d_label(header.label.value_or(frame_label{})),
      d_offset(format.shape().fixed)
{
    d_clock.advance(d_offset);
}

channel_estimate frame_lock::first_estimate(const sample_history& samples, int frames)
{
    const int count = d_format->shape().fixed;
    const int sync = d_format->shape().sync;
    const double* x = header().data();
    hear(samples, count, frames);
    const channel_estimate rough(d_y.data(), x, count);
    symbol_values shape{};
    rough.pulse().shape(x, count, shape.data());
    for (double& value : shape)
        value *= rough.gain();
    for (const auto& [from, length] : { std::pair(0, sync), std::pair(sync, count - sync) }) {
        d_clock.advance(from);
        hear(samples, length, frames);
        d_clock.correct(
            { d_halves.data(), &x[from], &shape[from], length, rough.measured_noise() });
        d_clock.advance(-from);
    }
    hear(samples, count, frames);
    channel_estimate estimate(d_y.data(), x, count);
    if (frames > 1) {
        hear(samples, count);
        estimate.single_out(frames, d_y.data(), x, count);
    }
    return estimate;
}

double frame_lock::snr_db() const
{
    return 10 * std::log10(swing() * swing() / (2 * d_channel.measured_noise()));
}

double frame_lock::own_power() const { return swing() * swing() * d_channel.pulse().energy() / 4; }

frame_position frame_lock::position() const
{
    const frame_shape& shape = d_format->shape();
    return { d_clock.after(-d_offset), shape.length() * d_clock.period(),
             std::max(d_offset - shape.header, 0) / shape.slot, shape.slots };
}

int frame_lock::next_count() const
{
    const frame_shape& shape = d_format->shape();
    for (const int end : { shape.sync, shape.fixed, shape.header })
        if (d_offset < end)
            return end - d_offset;
    return shape.slot;
}

//! With several `frames`, takes the mean of the same symbols in each.
void frame_lock::hear(const sample_history& samples, int count, int frames)
{
    const auto take_halves = d_format->is_dimmable() ? halves_of_pulses : plain_halves;
    take_halves(samples, d_clock.start(), d_clock.period(), count, d_halves.data());
    for (int frame = 1; frame < frames; ++frame) {
        decltype(d_halves) later{};
        take_halves(samples, d_clock.after(frame * d_format->frame_length()), d_clock.period(),
                    count, later.data());
        for (int i = 0; i < 2 * count; ++i)
            d_halves[i] += (later[i] - d_halves[i]) / (frame + 1);
    }
    for (size_t i = 0; i < static_cast<size_t>(count); ++i) {
        d_halves[2 * i] *= d_polarity;
        d_halves[2 * i + 1] *= d_polarity;
        d_y[i] = (d_halves[2 * i] + d_halves[2 * i + 1]) / 2;
    }
}

//! Follows hear().
void frame_lock::keep_untouched(const sample_history& samples, int count)
{
    const int margin = d_format->shape().margin;
    if (margin == 0)
        return;
    d_untouched.resize(count + 2 * margin);
    double* y = &d_untouched[margin];
    std::copy_n(d_y.begin(), count, y);
    for (const int first : { -margin, count }) {
        samples.means(d_clock.after(first), d_clock.period(), margin, y + first);
        for (int i = first; i < first + margin; ++i)
            y[i] *= d_polarity;
    }
}

//! Has the reader say what the symbols that were last heard are, and learns from that.
void frame_lock::learn(segment_reader& reader, const reading& how, segment& out)
{
    const int count = out.count;
    const segment_model model(d_channel, d_y.data(), count);
    out.start = d_clock.start();
    out.period = d_clock.period();
    const segment_evidence evidence =
        reader.read({ *this, model, d_y.data(), d_untouched.data() + d_format->shape().margin,
                      how.coinciding_swing },
                    out);
    const double* x = out.x.data();
    const segment_fit& fit = evidence.fit;
    if (how.with_symbols)
        model.normalise(x, fit, out.symbols.data());
    symbol_values shape; // NOLINT(*-member-init)
    d_channel.pulse().shape(x, count, shape.data());
    // A fit to a spoilt segment may have any gain, and one to a shared segment another lamp's too.
    const double gain =
        evidence.is_broken() || !out.teaches ? std::min(fit.gain, d_channel.gain()) : fit.gain;
    for (int i = 0; i < count; ++i)
        out.light[i] = shape[i] * gain;
    d_trusted_at = out.is_trusted() ? out.start : d_trusted_at;
    out.wander = 0;
    const bool learns = out.is_trusted() && out.teaches;
    if (learns)
        out.wander = d_clock.correct(
            { d_halves.data(), x, out.light.data(), count, d_channel.measured_noise() });
    d_channel.absorb(d_y.data(), x, shape.data(), count, fit,
                     learns ? out.lesson : channel_estimate::lesson::none);
    for (int i = 0; i < count; ++i)
        out.light[i] *= d_polarity;
}

void frame_lock::read(const sample_history& samples,
                      segment_reader& reader,
                      const reading& how,
                      segment& out)
{
    const int count = out.count = next_count();
    d_channel.expect(count);
    hear(samples, count);
    keep_untouched(samples, count);
    blank_spikes(d_y.data(), d_halves.data(), count,
                 d_channel.gain() + usual_deviations * std::sqrt(d_channel.noise()));
    const frame_shape& shape = d_format->shape();
    out.offset = d_offset;
    if (d_offset >= shape.header) {
        out.kind = segment_kind::slot;
        out.slot = (d_offset - shape.header) / shape.slot;
    } else if (d_offset >= shape.fixed) {
        out.kind = segment_kind::label;
        d_format->header().write_label(d_label, out.x.data());
    } else {
        out.kind = d_offset == 0 ? segment_kind::sync_word : segment_kind::link_id;
        std::copy_n(&header()[d_offset], count, out.x.begin());
    }
    learn(reader, how, out);
    d_clock.advance(count);
    d_offset = (d_offset + count) % shape.length();
    d_label = d_label.after(d_offset == 0 ? 1 : 0);
}

std::vector<segment> frame_lock::look_back(const sample_history& samples,
                                           segment_reader& reader) const
{
    const frame_shape& shape = d_format->shape();
    frame_lock back = *this;
    back.d_clock.advance(-shape.fixed);
    back.d_label = d_label.after(-1);
    std::vector<segment> found;
    for (int slot = shape.slots - 1; slot >= 0; --slot) {
        back.d_clock.advance(-shape.slot);
        if (back.d_clock.after(1) < static_cast<double>(samples.begin()))
            break;
        back.hear(samples, shape.slot);
        back.keep_untouched(samples, shape.slot);
        back.d_channel.expect_earlier(back.d_y.data(), shape.slot);
        segment& out = found.emplace_back();
        out.kind = segment_kind::slot;
        out.slot = slot;
        out.offset = shape.header + slot * shape.slot;
        out.count = shape.slot;
        back.learn(reader, { true }, out);
        if (!out.evidence.is_trusted()) {
            out.evidence.fit.disturbed = true;
            break;
        }
    }
    return found;
}

} // namespace gr::uep
