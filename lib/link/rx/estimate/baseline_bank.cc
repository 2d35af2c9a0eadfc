// SPDX-License-Identifier: GPL-3.0-or-later
#include "baseline_bank.h"

#include <algorithm>

namespace gr::uep {
namespace {

constexpr double most_penalty = 8; // nats: the odds against a sudden change of pace
// A loop that loses this many nats to the best in one segment takes over that one's state, or a
// slow one would need thousands of symbols to catch up with a step.
constexpr double restart_deficit = 12;
constexpr double quicker_alpha = 0.1; // by this much over the best's, a loop recovers unaided
constexpr double least_beta_for_slope = 0.005; // a slower loop would keep a borrowed slope too long

} // namespace

double baseline_loop::colour() const
{
    const double at_nyquist = 4 / (4 - 2 * alpha - beta);
    const double mean =
        1 + (2 * alpha * alpha + 2 * beta + alpha * beta) / (alpha * (4 - 2 * alpha - beta));
    return std::max(at_nyquist * at_nyquist / mean, 1.0);
}

void baseline_bank::prime(const double* baseline, int count, double level)
{
    d_levels.fill(level);
    d_slopes.fill(0);
    per_loop errors{};
    for (int i = count - 1; i >= 0; --i)
        step(baseline[i], errors);
    for (size_t loop = 0; loop < loop_count; ++loop) {
        d_slopes[loop] = -d_slopes[loop];
        d_levels[loop] += d_slopes[loop];
    }
}

void baseline_bank::follow(const double* baseline, int count, double noise)
{
    per_loop squares{};
    per_loop errors{};
    for (int i = 0; i < count; ++i) {
        step(baseline[i], errors);
        for (size_t loop = 0; loop < loop_count; ++loop)
            squares[loop] += errors[loop] * errors[loop];
    }
    const auto least = [](const per_loop& values) {
        return static_cast<size_t>(std::min_element(values.begin(), values.end()) - values.begin());
    };
    const size_t best = least(squares);
    const double variance = std::max(noise, squares[best] / count);
    for (size_t loop = 0; loop < loop_count; ++loop) {
        const double deficit = (squares[loop] - squares[best]) / (2 * variance);
        d_penalties[loop] += deficit;
        if (deficit > restart_deficit && loops[loop].alpha < loops[best].alpha + quicker_alpha) {
            d_levels[loop] = d_levels[best];
            d_slopes[loop] = loops[loop].beta > least_beta_for_slope ? d_slopes[best] : 0;
        }
    }
    d_likeliest = least(d_penalties);
    const double lowest = d_penalties[d_likeliest];
    for (double& penalty : d_penalties)
        penalty = std::min(penalty - lowest, most_penalty);
}

void baseline_bank::shift(double by)
{
    for (double& level : d_levels)
        level += by;
}

} // namespace gr::uep
