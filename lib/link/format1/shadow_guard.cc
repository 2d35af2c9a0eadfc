// SPDX-License-Identifier: GPL-3.0-or-later
#include "shadow_guard.h"

// NOLINTBEGIN(*-member-init): arrays of symbols are filled as far as they are read

namespace gr::uep::format1 {
namespace {

// The shares of the light that a shadow may leave. Any other lies within a sixth of one, or of
// idle.
constexpr std::array<double, 3> shadow_depths{ 0, 1.0 / 3, 2.0 / 3 };
// Of the swing. AC coupling lifts darkness toward a half; at 30 Hz, by this much over a first slot.
constexpr double coupled_darkness = 0.25;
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

// The least departure is found along the tangent at this many deviations, where the bar lies.
constexpr double usual_departure = 5;

struct stretch {
    int from = 0;
    int to = 0;
    double gain = 0;

    bool holds(int symbol) const { return symbol >= from && symbol < to; }
};

//! The one with the greatest sum of gain_of(symbol), by Kadane's algorithm.
template <class Gain>
stretch best_stretch(int count, Gain gain_of)
{
    stretch best;
    stretch now;
    for (int i = 0; i < count; ++i) {
        now.from = now.gain > 0 ? now.from : i;
        now.gain = std::max(now.gain, 0.0) + gain_of(i);
        if (now.gain > best.gain)
            best = { now.from, i + 1, now.gain };
    }
    return best;
}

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
    symbol_values errors;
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

//! Sums over symbols that a shadow leaves equally bright.
struct group {
    double count = 0;
    double lit = 0;   //!< in the word
    double light = 0; //!< as heard

    group operator+(const group& g) const
    {
        return { count + g.count, lit + g.lit, light + g.light };
    }
    group operator-(const group& g) const
    {
        return { count - g.count, lit - g.lit, light - g.light };
    }
    double lit_share() const { return lit / (count + tiny); }
};

//! The shadow nearest to a word, of those that have one stretch.
struct nearest_shadow {
    std::array<bool, 2> is_lit{}; //!< inside the stretch, and outside
    double along = 0;             //!< the light's product with the way from it to the word
    double length = 0;            //!< that way's own

    //! Takes idle's dark symbols, and its lit ones inside the stretch and outside.
    nearest_shadow(group dark, const std::array<group, 2>& lit, double word_light, double word_lit)
        : along(word_light), length(word_lit)
    {
        const auto level_out = [&](const group& each) {
            along -= each.lit_share() * each.light;
            length -= each.lit_share() * each.lit;
        };
        // A gain that would be negative is 0 instead, which joins its symbols to the dark ones.
        const size_t dimmer = lit[0].lit_share() < lit[1].lit_share() ? 0 : 1;
        for (const size_t part : { dimmer, 1 - dimmer }) {
            is_lit[part] = lit[part].lit_share() > dark.lit_share();
            if (is_lit[part])
                level_out(lit[part]);
            else
                dark = dark + lit[part];
        }
        level_out(dark);
    }

    //! It rises with the departure, and needs no root.
    double rank() const { return along * std::abs(along) / (std::max(length, 0.0) + tiny); }
};

} // namespace

shadow_guard::shadow_guard(const air_format& format)
    : d_length(format.shape().slot),
      d_saved_a_segment(saved_share * format.slots() / (format.slots() + 2.0)),
      d_faint_power(4 *
                    std::pow(std::sqrt(2 * std::log(format.commands() + 1)) + beyond_chance, 2) /
                    format.shape().slot)
{
    format.map().write(format.slot_code()->word_of(format.idle()), d_idle.data());
}

void shadow_guard::watch_gain(const channel_estimate& channel)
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
bool shadow_guard::adds_up(double of_lit, double of_dark)
{
    const auto ratio_of = [](double nats) { return std::exp(std::min(nats, plain_shadow)); };
    d_chance_ratio +=
        (ratio_of(std::min(of_dark, most_by_chance)) - d_chance_ratio) / chance_segments;
    const double ratio = ratio_of(of_lit) / std::max(d_chance_ratio, stretches);
    d_suspicion += std::log1p(shadowed_share * (ratio - 1));
    d_suspicion = std::clamp(d_suspicion, 0.0, sign_of_shadow);
    return d_suspicion == sign_of_shadow;
}

void shadow_guard::watch(const channel_estimate& channel,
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

bool shadow_guard::is_wary() const { return d_trouble > wary_trouble || d_has_fallen; }

ratio_test shadow_guard::in_open_beam(const segment_model& model,
                                      const double* x,
                                      const segment_fit& fit,
                                      const segment_model::soft_symbols& soft) const
{
    const int n = model.count();
    double from_idle = tiny;
    for (int i = 0; i < n; ++i)
        from_idle += soft.energy[i] * (x[i] - d_idle[i]) * (x[i] - d_idle[i]);
    const double slope = std::min(usual_departure * std::sqrt(model.pooled_noise(fit) / from_idle) /
                                      (2 * fit.gain + tiny_power),
                                  0.5);
    // The margin against a rival r is (x - r) (value - r - slope (x - r)). It falls from r = 1 to
    // r = left by (1 - left) (pull + left push).
    symbol_values pull;
    symbol_values push;
    for (int i = 0; i < n; ++i) {
        push[i] = d_idle[i] * soft.energy[i] * (1 - slope);
        pull[i] = push[i] - d_idle[i] * soft.energy[i] * (soft.value[i] + x[i] * (1 - 2 * slope));
    }
    stretch best;
    double best_left = 0;
    for (const double left : shadow_depths) {
        const stretch found =
            best_stretch(n, [&](int i) { return (1 - left) * (pull[i] + left * push[i]); });
        if (found.gain > best.gain) {
            best = found;
            best_left = left;
        }
    }
    symbol_values shadow;
    for (int i = 0; i < n; ++i)
        shadow[i] = d_idle[i] * (best.holds(i) ? best_left : 1);
    const ratio_test partly = model.test(shadow.data(), x, fit);
    std::fill_n(shadow.begin(), n, coupled_darkness);
    const ratio_test wholly = model.test(shadow.data(), x, fit);
    return wholly.departure() < partly.departure() ? wholly : partly;
}

ratio_test shadow_guard::warily(const segment_model& model,
                                const double* x,
                                const segment_fit& fit,
                                const segment_model::soft_symbols& soft) const
{
    const int n = model.count();
    group dark;
    double word_light = 0;
    std::vector<group> lit_before(1); // each of idle's lit symbols, and its end
    std::vector<int> edges;
    for (int i = 0; i < n; ++i) {
        const group symbol{ 1, x[i], soft.value[i] };
        word_light += x[i] * soft.value[i];
        if (d_idle[i] == 0) {
            dark = dark + symbol;
        } else {
            lit_before.push_back(lit_before.back() + symbol);
            edges.push_back(i);
        }
    }
    edges.push_back(n);
    const group lit = lit_before.back();
    const auto nearest_with = [&](const group& inside) {
        return nearest_shadow(dark, { inside, lit - inside }, word_light, dark.lit + lit.lit);
    };
    nearest_shadow nearest = nearest_with({});
    stretch hidden;
    for (size_t from = 0; from < edges.size(); ++from) {
        for (size_t to = from + 1; to < edges.size(); ++to) {
            const nearest_shadow tried = nearest_with(lit_before[to] - lit_before[from]);
            if (tried.rank() < nearest.rank()) {
                nearest = tried;
                hidden = { edges[from], edges[to] };
            }
        }
    }
    std::vector<symbol_values> parts;
    for (const bool is_inside : { true, false }) {
        if (!nearest.is_lit[is_inside ? 0 : 1])
            continue;
        symbol_values& part = parts.emplace_back();
        for (int i = 0; i < n; ++i)
            part[i] = hidden.holds(i) == is_inside ? d_idle[i] : 0;
    }
    return model.test_freely(parts, x, fit);
}

shadow_test shadow_guard::weigh(const segment_model& model,
                                const double* x,
                                const segment_fit& fit,
                                const segment_model::soft_symbols& soft) const
{
    const ratio_test test =
        is_wary() ? warily(model, x, fit, soft) : in_open_beam(model, x, fit, soft);
    return { test.departure(), test.lead, is_wary() ? 1 : std::max(d_savings, 1.0) };
}

} // namespace gr::uep::format1

// NOLINTEND(*-member-init)
