// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_lock.h"

namespace gr::uep {
namespace {

constexpr int half_header = air_format::sync_length;
static_assert(air_format::id_length == half_header);
// A segment's number in its frame. The slots follow, from 0.
constexpr int sync_segment = -2;

constexpr double faint_db = 2; // Es/N0; a lock on single words begins to slip below it
// Nats by which steady light may be likelier than a faint segment's symbols. A lit one does worse
// at most once in 140, at any SNR.
constexpr double plainly_dark = 3;
// Symbols of that, after which the lamp may rather have dimmed.
constexpr double longest_blockage = 2 * air_format::longest_frame;
constexpr double most_echo = 0.04; // of a lamp's swing, what taking it out may leave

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
      d_clock(header.start, header.period, nominal_period, header.frames),
      d_channel(first_estimate(samples, header.frames)),
      d_trusted_at(header.start)
{
    d_clock.advance(air_format::header_length);
}

channel_estimate frame_lock::first_estimate(const sample_history& samples, int frames)
{
    constexpr int count = air_format::header_length;
    std::copy_n(d_format->header().begin(), count, d_header.begin());
    hear(samples, count, frames);
    const channel_estimate rough(d_y.data(), d_header.data(), count);
    symbol_values shape{};
    rough.pulse().shape(d_header.data(), count, shape.data());
    for (double& value : shape)
        value *= rough.gain();
    for (const int from : { 0, half_header }) {
        d_clock.advance(from);
        hear(samples, half_header, frames);
        d_clock.correct({ d_halves.data(), &d_header[from], &shape[from], half_header,
                          rough.measured_noise() });
        d_clock.advance(-from);
    }
    hear(samples, count, frames);
    channel_estimate estimate(d_y.data(), d_header.data(), count);
    if (frames > 1) {
        hear(samples, count);
        estimate.single_out(frames, d_y.data(), d_header.data(), count);
    }
    return estimate;
}

double frame_lock::snr_db() const
{
    return 10 * std::log10(swing() * swing() / (2 * d_channel.measured_noise()));
}

bool frame_lock::is_faint() const { return d_format->has_copies() && snr_db() < faint_db; }

double frame_lock::own_power() const { return swing() * swing() * d_channel.pulse().energy() / 4; }

frame_position frame_lock::place() const
{
    const int slots = std::max(d_next, 0);
    const int symbols =
        (d_next - slots - sync_segment) * half_header + slots * d_format->code().length();
    return { d_clock.after(-symbols), d_format->frame_length() * d_clock.period(), slots,
             d_format->slots() };
}

int frame_lock::next_count() const { return d_next < 0 ? half_header : d_format->code().length(); }

//! With several `frames`, takes the mean of the same symbols in each.
void frame_lock::hear(const sample_history& samples, int count, int frames)
{
    samples.means(d_clock.start(), d_clock.period() / 2, 2 * count, d_halves.data());
    for (int frame = 1; frame < frames; ++frame) {
        decltype(d_halves) later{};
        samples.means(d_clock.after(frame * d_format->frame_length()), d_clock.period() / 2,
                      2 * count, later.data());
        for (int i = 0; i < 2 * count; ++i)
            d_halves[i] += (later[i] - d_halves[i]) / (frame + 1);
    }
    for (size_t i = 0; i < static_cast<size_t>(count); ++i) {
        d_halves[2 * i] *= d_polarity;
        d_halves[2 * i + 1] *= d_polarity;
        d_y[i] = (d_halves[2 * i] + d_halves[2 * i + 1]) / 2;
    }
}

//! Weighs the likeliest link id, whoever's it is.
void frame_lock::weigh_rival(const segment_model& model, segment& out) const
{
    segment_model::soft_symbols soft; // NOLINT(*-member-init)
    model.equalise(d_channel.baseline().likeliest(), soft);
    const limb id = best_id(soft.value.data()).first;
    const bool is_ours = air_format::is_same_id(id, d_format->id());
    std::array<double, half_header> x{};
    for (int i = 0; i < half_header; ++i)
        x[i] = is_ours ? out.x[i] : static_cast<double>(id >> (half_header - 1 - i) & 1);
    const segment_evidence rival = is_ours ? out.evidence : word_detector::weigh(model, x.data());
    out.rival_lead = rival.is_trusted() ? rival.fit.likelihood - out.evidence.fit.likelihood : 0;
    if (d_format->has_copies())
        out.id_ratios =
            rival.fit.changed ? symbol_ratios{} : word_detector::ratios(model, x.data(), rival.fit);
}

//! What is left of a lamp that was taken out looks like its word. In step, it must not pass for
//! ours.
void frame_lock::discount_echo(const reading& how, segment_evidence& evidence) const
{
    const double least = std::max(most_echo * how.swing_in_step, d_channel.gain() / 2);
    if (how.swing_in_step > 0 && (is_faint() || evidence.fit.own_gain < least)) {
        evidence.fit.disturbed = true;
        evidence.match = 0;
    }
}

bool frame_lock::is_worth_learning(const segment_evidence& evidence) const
{
    if (!d_format->has_copies() || evidence.is_clear())
        return evidence.is_trusted();
    // At the gain that was foretold, since a gain that is fitted anew would follow the dark down.
    const segment_fit& fit = evidence.fit;
    const double gain = d_channel.gain();
    const double darkness = gain * (gain / 2 - fit.own_gain) * fit.energy / d_channel.noise();
    const bool may_have_dimmed =
        d_clock.start() - d_trusted_at > longest_blockage * d_clock.period();
    return (darkness < plainly_dark || may_have_dimmed) &&
           (is_faint() ? !fit.disturbed : evidence.is_trusted());
}

//! `evidence` is that of out.x.
void frame_lock::take(const segment_model& model,
                      const segment_evidence& evidence,
                      const reading& how,
                      segment& out)
{
    using lesson = channel_estimate::lesson;
    const double* x = out.x.data();
    const segment_fit& fit = evidence.fit;
    const int count = out.count = model.count();
    out.start = d_clock.start();
    out.period = d_clock.period();
    if (how.with_symbols)
        model.normalise(x, fit, out.symbols.data());
    d_channel.pulse().shape(x, count, out.light.data());
    // A fit to a spoilt segment may have any gain.
    const double gain = evidence.is_broken() ? std::min(fit.gain, d_channel.gain()) : fit.gain;
    for (int i = 0; i < count; ++i)
        out.light[i] *= gain;
    out.is_trusted = is_worth_learning(evidence);
    d_trusted_at = out.is_trusted ? out.start : d_trusted_at;
    out.wander = 0;
    const lesson usual = is_faint() ? lesson::faint : lesson::usual;
    const bool learns =
        out.is_trusted && !(how.swing_in_step > 0 && out.kind == segment_kind::slot);
    if (learns)
        out.wander = d_clock.correct(
            { d_halves.data(), x, out.light.data(), count, d_channel.measured_noise() });
    d_channel.absorb(d_y.data(), x, count, fit, learns ? usual : lesson::none);
    for (int i = 0; i < count; ++i)
        out.light[i] *= d_polarity;
}

void frame_lock::read(const sample_history& samples,
                      word_detector& detector,
                      const reading& how,
                      segment& out)
{
    const int count = next_count();
    d_channel.expect(count);
    hear(samples, count);
    blank_spikes(d_y.data(), d_halves.data(), count,
                 d_channel.gain() + usual_deviations * std::sqrt(d_channel.noise()));
    const segment_model model(d_channel, d_y.data(), count);
    double* x = out.x.data();
    copy_sum* sum = how.sum;
    if (d_next < 0) {
        const bool is_id = d_next != sync_segment;
        std::copy_n(&d_header[is_id ? half_header : 0], count, x);
        out.kind = is_id ? segment_kind::link_id : segment_kind::sync_word;
        out.evidence = word_detector::weigh(model, x);
        discount_echo(how, out.evidence);
        out.rival_lead = 0;
        if (is_id)
            weigh_rival(model, out);
        take(model, out.evidence, how, out);
    } else {
        out.kind = segment_kind::slot;
        out.slot = d_next;
        out.decision = detector.decide(d_channel, model, x, out.evidence);
        discount_echo(how, out.evidence);
        if (sum != nullptr)
            sum->add(d_channel, d_y.data(), x, out.decision, out.evidence, d_clock.start());
        const bool is_overruled = sum != nullptr && is_faint() && !out.evidence.fit.disturbed &&
                                  sum->likeliest() != out.decision.id;
        if (is_overruled)
            detector.write_symbols(sum->likeliest(), x);
        take(model, is_overruled ? word_detector::weigh(model, x) : out.evidence, how, out);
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
        out.kind = segment_kind::slot;
        out.slot = d_format->slots() - static_cast<int>(found.size());
        out.decision = detector.decide(back.d_channel, model, out.x.data(), out.evidence);
        back.take(model, out.evidence, { true }, out);
        if (!out.evidence.is_trusted()) {
            out.evidence.fit.disturbed = true;
            break;
        }
    }
    std::reverse(found.begin(), found.end());
    return found;
}

} // namespace gr::uep
