// SPDX-License-Identifier: GPL-3.0-or-later
#include "shadow_guard.h"

namespace gr::uep::format1 {
namespace {

// The shares of the light that a shadow may leave. Any other lies within a quarter of one, or of
// idle.
constexpr std::array<double, 2> shadow_depths{ 0, 0.5 };

} // namespace

//! The stretch to darken is the one that gains the most, by Kadane's algorithm.
ratio_test against_shadow(const double* idle,
                          const segment_model& model,
                          const double* x,
                          const segment_fit& fit,
                          const segment_model::soft_symbols& soft)
{
    const int n = model.count();
    double most = -1;
    std::pair<int, int> stretch{ 0, 0 };
    double light = 0;
    for (const double left : shadow_depths) {
        double sum = 0;
        for (int from = 0, i = 0; i < n; ++i) {
            if (sum <= 0) {
                sum = 0;
                from = i;
            }
            sum += idle[i] * soft.energy[i] * (1 - left) * (1 + left - 2 * soft.value[i]);
            if (sum > most) {
                most = sum;
                stretch = { from, i + 1 };
                light = left;
            }
        }
    }
    symbol_values rival;
    for (int i = 0; i < n; ++i)
        rival[i] = idle[i] * (i >= stretch.first && i < stretch.second ? light : 1);
    return word_detector::test_against(rival.data(), model, x, fit, soft);
}

} // namespace gr::uep::format1
