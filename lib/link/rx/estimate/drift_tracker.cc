// SPDX-License-Identifier: GPL-3.0-or-later
#include "drift_tracker.h"

#include <algorithm>
#include <cmath>

namespace gr::uep {
namespace {

// The chance that the pace changes: rare enough that the jumpy models add little noise.
constexpr double switches_a_symbol = 1e-5;
constexpr double most_switched = 0.5;   // of the weight in one step, so a long gap forgets not all
constexpr double least_weight = 1e-300; // guards a division
constexpr double most_evidence = 60;    // nats against a model in one step; no weight may underflow

//! Adds `part` to a mixture whose mean is already in `total`.
void add_spread(drift_tracker::estimate& total, const drift_tracker::estimate& part, double weight)
{
    const double value = part.value - total.value;
    const double rate = part.rate - total.rate;
    total.variance += weight * (part.variance + value * value);
    total.rate_variance += weight * (part.rate_variance + rate * rate);
    total.covariance += weight * (part.covariance + value * rate);
}

} // namespace

drift_tracker::drift_tracker(const model_set& noises, const estimate& start, double rate_decay)
    : d_process_noise(noises), d_rate_decay(rate_decay), d_common(start)
{
    d_estimates.fill(start);
}

void drift_tracker::advance(double symbols)
{
    const double span = std::abs(symbols);
    const double switched = std::min(switches_a_symbol * span, most_switched);
    const double kept = 1 / (1 + d_rate_decay * span);
    const double reach = symbols * (1 + kept) / 2;
    for (size_t m = 0; m < models; ++m) {
        d_weights[m] += switched * (1.0 / models - d_weights[m]);
        const double share = switched / models / (d_weights[m] + least_weight);
        const estimate own = d_estimates[m];
        estimate& e = d_estimates[m];
        e = { own.value + share * (d_common.value - own.value), 0,
              own.rate + share * (d_common.rate - own.rate) };
        add_spread(e, own, 1 - share);
        add_spread(e, d_common, share);

        const double added = d_process_noise[m].rate * span;
        e.value += reach * e.rate;
        e.rate *= kept;
        e.variance += reach * (2 * e.covariance + reach * (e.rate_variance + added / 3)) +
                      d_process_noise[m].value * span;
        e.covariance = kept * (e.covariance + reach * (e.rate_variance + added / 2));
        e.rate_variance = kept * kept * (e.rate_variance + added);
    }
    combine();
}

void drift_tracker::observe(double value, double variance)
{
    if (!std::isfinite(value) || !std::isfinite(variance) || variance <= 0)
        return;
    std::array<double, models> innovation_cost{};
    for (size_t m = 0; m < models; ++m) {
        estimate& e = d_estimates[m];
        const double total = e.variance + variance;
        const double error = value - e.value;
        innovation_cost[m] = error * error / (2 * total);
        d_weights[m] /= std::sqrt(total);
        e.value += error * e.variance / total;
        e.rate += error * e.covariance / total;
        e.rate_variance = std::max(e.rate_variance - e.covariance * e.covariance / total, 0.0);
        e.covariance *= variance / total;
        e.variance *= variance / total;
    }
    const double least = *std::min_element(innovation_cost.begin(), innovation_cost.end());
    double sum = 0;
    for (size_t m = 0; m < models; ++m)
        sum += d_weights[m] *= std::exp(std::max(least - innovation_cost[m], -most_evidence));
    for (double& weight : d_weights)
        weight /= sum;
    combine();
}

void drift_tracker::convert(double scale, double offset)
{
    const double square = scale * scale;
    for (estimate& e : d_estimates)
        e = { scale * e.value + offset, square * e.variance, scale * e.rate,
              square * e.rate_variance, square * e.covariance };
    combine();
}

void drift_tracker::combine()
{
    // Summing differences keeps the digits of a value that is far from zero.
    const estimate& first = d_estimates[0];
    d_common = { first.value, 0, first.rate };
    for (size_t m = 1; m < models; ++m) {
        d_common.value += d_weights[m] * (d_estimates[m].value - first.value);
        d_common.rate += d_weights[m] * (d_estimates[m].rate - first.rate);
    }
    for (size_t m = 0; m < models; ++m)
        add_spread(d_common, d_estimates[m], d_weights[m]);
}

} // namespace gr::uep
