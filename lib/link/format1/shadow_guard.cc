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
// Nats by which a segment is likelier with a stretch of it dimmed.
constexpr double sign_of_shadow = 14; // in weak light, noise gives it to one in 100,000
constexpr double plain_shadow = 18;   // and this next to never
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
        now = now.gain > 0 ? stretch{ now.from, i + 1, now.gain + gain_of(i) }
                           : stretch{ i, i + 1, gain_of(i) };
        best = now.gain > best.gain ? now : best;
    }
    return best;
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
    : d_saved_a_segment(saved_share * format.slots() / (format.slots() + 2.0))
{
    format.map().write(format.slot_code()->word_of(format.idle()), d_idle.data());
}

void shadow_guard::watch(const channel_estimate& channel,
                         const segment_model& model,
                         const double* x,
                         const segment_evidence& evidence)
{
    // By what was foretold, since a fit would take a shadow for a change of the baseline.
    symbol_values errors;
    model.foretold_errors(x, errors.data());
    const double darkest = -1 - darkness_deviations * std::sqrt(channel.noise()) / channel.gain();
    double most = 0;
    for (const double lost : { 1.0, 0.5 })
        most = std::max(most, best_stretch(model.count(), [&](int i) {
                                  return -x[i] * lost * (std::max(errors[i], darkest) + lost / 2);
                              }).gain);
    // A burst of noise must not pass for one.
    const double noise = std::max(channel.noise(), evidence.fit.noise);
    const double nats = most * channel.gain() * channel.gain() / noise;
    const double gain = channel.gain();
    const bool is_dark = evidence.is_broken() && evidence.fit.own_gain < dark_gain * gain &&
                         evidence.fit.noise < channel.noise() + gain * gain / 4;
    d_trouble *= kept_trouble;
    if (nats > plain_shadow)
        d_trouble += trouble_of_shadow;
    else if (is_dark)
        d_trouble += 1;
    // A quick baseline hides a shadow from that test, but the segment is still broken.
    const bool is_hidden =
        is_dark && baseline_bank::loops[channel.baseline().likeliest()].alpha * model.count() > 1;
    const bool is_open = nats < sign_of_shadow && !is_hidden && !is_wary();
    d_savings = is_open ? d_savings + d_saved_a_segment : 0;
}

bool shadow_guard::is_wary() const { return d_trouble > wary_trouble; }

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
    stretch best;
    double best_left = 0;
    for (const double left : shadow_depths) {
        const stretch found = best_stretch(n, [&](int i) {
            const auto margin = [&](double rival) {
                return (x[i] - rival) * (soft.value[i] - rival - slope * (x[i] - rival));
            };
            return d_idle[i] * soft.energy[i] * (margin(1) - margin(left));
        });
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
    return { test.departure(), test.lead, std::max(d_savings, 1.0) };
}

} // namespace gr::uep::format1

// NOLINTEND(*-member-init)
