// SPDX-License-Identifier: GPL-3.0-or-later
#include "baseline_bank.h"

#include <algorithm>

namespace gr::uep {
namespace {

constexpr double most_handicap = 8;    // nats: the odds against a sudden change of pace
constexpr double restart_deficit = 12; // nats in one segment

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
    by_lane errors{};
    for (int i = count - 1; i >= 0; --i)
        step(baseline[i], errors);
    for (size_t lane = 0; lane < lanes; ++lane) {
        d_slopes[lane] = -d_slopes[lane];
        d_levels[lane] += d_slopes[lane];
    }
}

void baseline_bank::follow(const double* baseline, int count, double noise)
{
    by_lane squares{};
    by_lane errors{};
    for (int i = 0; i < count; ++i) {
        step(baseline[i], errors);
        for (size_t lane = 0; lane < lanes; ++lane)
            squares[lane] += errors[lane] * errors[lane];
    }
    const auto least = [](const by_lane& values) {
        return static_cast<size_t>(std::min_element(values.begin(), values.end()) - values.begin());
    };
    const size_t best = least(squares);
    const double variance = std::max(noise, squares[best] / count);
    for (size_t lane = 0; lane < lanes; ++lane) {
        const double deficit = (squares[lane] - squares[best]) / (2 * variance);
        d_handicaps[lane] += deficit;
        if (deficit > restart_deficit && loops[lane].alpha < loops[best].alpha + 0.1) {
            d_levels[lane] = d_levels[best];
            d_slopes[lane] = loops[lane].beta > 0.005 ? d_slopes[best] : 0;
        }
    }
    d_favourite = least(d_handicaps);
    const double lowest = d_handicaps[d_favourite];
    for (double& handicap : d_handicaps)
        handicap = std::min(handicap - lowest, most_handicap);
}

void baseline_bank::shift(double by)
{
    for (double& level : d_levels)
        level += by;
}

} // namespace gr::uep
