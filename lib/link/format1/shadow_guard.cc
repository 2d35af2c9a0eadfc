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

shadow_guard::shadow_guard(const air_format& format) : shadow_watch(format)
{
    format.map().write(format.slot_code()->word_of(format.idle()), {}, d_idle.data());
}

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
    return { test.departure(), test.lead, allowance() };
}

} // namespace gr::uep::format1

// NOLINTEND(*-member-init)
