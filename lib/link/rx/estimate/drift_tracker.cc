// SPDX-License-Identifier: GPL-3.0-or-later
#include "drift_tracker.h"

#include <algorithm>
#include <cmath>

namespace gr::uep {
namespace {

constexpr double switches_a_symbol = 1e-5;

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

drift_tracker::drift_tracker(const wanders& paces, const estimate& start, double rate_decay)
    : d_paces(paces), d_rate_decay(rate_decay), d_common(start)
{
    d_estimates.fill(start);
}

void drift_tracker::advance(double symbols)
{
    const double span = std::abs(symbols);
    const double switched = std::min(switches_a_symbol * span, 0.5);
    const double kept = 1 / (1 + d_rate_decay * span);
    const double reach = symbols * (1 + kept) / 2;
    for (size_t m = 0; m < models; ++m) {
        d_weights[m] += switched * (1.0 / models - d_weights[m]);
        const double share = switched / models / (d_weights[m] + 1e-300);
        const estimate own = d_estimates[m];
        estimate& e = d_estimates[m];
        e = { own.value + share * (d_common.value - own.value), 0,
              own.rate + share * (d_common.rate - own.rate) };
        add_spread(e, own, 1 - share);
        add_spread(e, d_common, share);

        const double added = d_paces[m].rate * span;
        e.value += reach * e.rate;
        e.rate *= kept;
        e.variance += reach * (2 * e.covariance + reach * (e.rate_variance + added / 3)) +
                      d_paces[m].value * span;
        e.covariance = kept * (e.covariance + reach * (e.rate_variance + added / 2));
        e.rate_variance = kept * kept * (e.rate_variance + added);
    }
    combine();
}

void drift_tracker::observe(double value, double variance)
{
    if (!std::isfinite(value) || !std::isfinite(variance) || variance <= 0)
        return;
    std::array<double, models> surprise{};
    for (size_t m = 0; m < models; ++m) {
        estimate& e = d_estimates[m];
        const double total = e.variance + variance;
        const double error = value - e.value;
        surprise[m] = error * error / (2 * total);
        d_weights[m] /= std::sqrt(total);
        e.value += error * e.variance / total;
        e.rate += error * e.covariance / total;
        e.rate_variance = std::max(e.rate_variance - e.covariance * e.covariance / total, 0.0);
        e.covariance *= variance / total;
        e.variance *= variance / total;
    }
    const double least = *std::min_element(surprise.begin(), surprise.end());
    double sum = 0;
    for (size_t m = 0; m < models; ++m)
        sum += d_weights[m] *= std::exp(std::max(least - surprise[m], -60.0));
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
