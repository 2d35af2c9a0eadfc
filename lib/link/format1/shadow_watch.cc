// SPDX-License-Identifier: GPL-3.0-or-later
#include "shadow_watch.h"

namespace gr::uep::format1 {
namespace {

// Nats by which a segment is likelier with a stretch of it dimmed. Noise next to never gives this.
constexpr double plain_shadow = 18;
constexpr double dark_segment = 9; // what a dark one counts as at least
// Shadows that are too slight to show one by one add up, in Page's test of an open beam against one
// with a shadow in this share of its segments.
constexpr double shadowed_share = 0.05;
constexpr double stretches = 30;     // the unlike ones, of which each segment gives the best
constexpr double sign_of_shadow = 9; // nats; in weak light, noise gives it once in 100,000 slots
// Deviations between a word and steady light. Beyond it a slight shadow makes no word, so it counts
// only as much as it would there.
constexpr double safe_separation = 9;
// Where other light makes the noise spiky, the dark symbols show how much that gives by chance.
// That is averaged over so many segments, of which none counts for more nats than this.
constexpr double chance_segments = 300;
constexpr double most_by_chance = 12;
// Of the noise, by which a symbol may lie under darkness. What lies lower is a spike, not a shadow.
constexpr double darkness_deviations = 2;
// Of the gain. The word that best fits darkness has less, and one that was spoilt otherwise has
// more.
constexpr double dark_gain = 0.7;
// Of an open slot's budget. Noise alone spends up to 0.6 of it.
constexpr double saved_share = 1.0 / 3;

constexpr double kept_trouble = 0.97; // a segment; trouble is forgotten in about three frames
constexpr double wary_trouble = 1.2;  // more than the one dark segment that noise may give
constexpr double trouble_of_shadow = 2;
// Deviations by which words must lie further from steady light than the best of them takes noise.
// A gain that has followed a shadow down comes to rest there, and noise then passes for words.
constexpr double beyond_chance = 1.8;
constexpr double plainly_bright = 1.4; // times the power there
constexpr double steep_fall = 4; // times, of the gain in a few frames; no vibration is so deep

//! The nats by which a segment is likelier with some stretch of its symbols darker than they should
//! be.
struct darkening {
    double of_lit;  //!< as a shadow makes them
    double of_dark; //!< as only other light can
};

darkening darkening_in(const channel_estimate& channel,
                       const segment_model& model,
                       const double* x,
                       const segment_fit& fit)
{
    // By what was foretold, since a fit would take a shadow for a change of the baseline.
    symbol_values errors; // NOLINT(*-member-init)
    model.foretold_errors(x, errors.data());
    const double gain = channel.gain();
    const double darkest = -1 - darkness_deviations * std::sqrt(channel.noise()) / gain;
    // Kadane's algorithm, side by side for each kind of symbol and each share of the swing lost.
    constexpr std::array<double, 4> lost{ 1, 0.4, 1, 0.4 };
    std::array<double, 4> sums{};
    std::array<double, 4> most{};
    for (int i = 0; i < model.count(); ++i) {
        const double error = std::max(errors[i], darkest);
        const std::array<double, 4> counts{ x[i], x[i], 1 - x[i], 1 - x[i] };
        for (size_t k = 0; k < lost.size(); ++k) {
            sums[k] = std::max(sums[k] - counts[k] * lost[k] * (error + lost[k] / 2), 0.0);
            most[k] = std::max(most[k], sums[k]);
        }
    }
    // A burst of noise must not pass for a shadow.
    const double precision = gain * gain / std::max(channel.noise(), fit.noise);
    return { precision * std::max(most[0], most[1]), precision * std::max(most[2], most[3]) };
}

} // namespace

shadow_watch::shadow_watch(const air_format& format)
    : d_length(format.shape().slot),
      d_saved_a_segment(saved_share * format.slots() / (format.slots() + 2.0)),
      d_faint_power(4 *
                    std::pow(std::sqrt(2 * std::log(format.commands() + 1)) + beyond_chance, 2) /
                    format.shape().slot)
{
}

void shadow_watch::watch_gain(const channel_estimate& channel)
{
    const double gain = channel.gain();
    d_peak_gain = std::max(gain, kept_trouble * d_peak_gain);
    // Not by one segment, since a header that is seen lifts the gain for a while.
    const double over_faint = gain * gain / (d_faint_power * channel.noise());
    d_over_faint += (1 - kept_trouble) * (std::min(over_faint, 2 * plainly_bright) - d_over_faint);
    d_was_bright = d_was_bright || d_over_faint > plainly_bright;
    d_has_fallen = gain < d_peak_gain / steep_fall || (d_was_bright && d_over_faint < 1);
}

//! Takes a segment's darkening. Returns whether slight shadows have now added up to a sign.
bool shadow_watch::adds_up(double of_lit, double of_dark)
{
    const auto ratio_of = [](double nats) { return std::exp(std::min(nats, plain_shadow)); };
    d_chance_ratio +=
        (ratio_of(std::min(of_dark, most_by_chance)) - d_chance_ratio) / chance_segments;
    const double ratio = ratio_of(of_lit) / std::max(d_chance_ratio, stretches);
    d_suspicion += std::log1p(shadowed_share * (ratio - 1));
    d_suspicion = std::clamp(d_suspicion, 0.0, sign_of_shadow);
    return d_suspicion == sign_of_shadow;
}

void shadow_watch::watch(const channel_estimate& channel,
                         const segment_model& model,
                         const double* x,
                         const segment_evidence& evidence)
{
    const segment_fit& fit = evidence.fit;
    const double gain = channel.gain();
    const auto [of_lit, of_dark] = darkening_in(channel, model, x, fit);
    const bool is_plain = of_lit > plain_shadow;
    const bool is_dark = evidence.is_broken() && fit.own_gain < dark_gain * gain &&
                         fit.noise < channel.noise() + gain * gain / 4;
    d_trouble = kept_trouble * d_trouble + (is_plain ? trouble_of_shadow : (is_dark ? 1 : 0));
    watch_gain(channel);
    const double scale = std::min(std::max(channel.noise(), fit.noise) *
                                      std::pow(safe_separation / gain, 2) / (d_length / 4.0),
                                  1.0);
    const bool is_suspect =
        adds_up(std::max(scale * of_lit, is_dark ? dark_segment : 0), scale * of_dark);
    // A quick baseline hides the darkening, but the segment is still dark.
    const bool is_quick =
        baseline_bank::loops[channel.baseline().likeliest()].alpha * model.count() > 1;
    if (is_plain || is_suspect || (is_dark && is_quick) || d_has_fallen)
        d_savings = 0;
    else if (!is_wary())
        d_savings += d_saved_a_segment;
}

bool shadow_watch::is_wary() const { return d_trouble > wary_trouble || d_has_fallen; }

double shadow_watch::allowance() const { return is_wary() ? 1 : std::max(d_savings, 1.0); }

} // namespace gr::uep::format1
