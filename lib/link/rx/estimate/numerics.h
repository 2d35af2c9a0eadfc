// SPDX-License-Identifier: GPL-3.0-or-later
// Guards that keep arithmetic finite on any input. None is tuned: each lies far from real values.
#pragma once

#include <algorithm>
#include <numeric>

namespace gr::uep {

//! Added to a divisor that is about 1, such as the energy of some symbols, if it can be 0.
inline constexpr double tiny = 1e-9;
//! The same for one in input units squared, where a real signal may be as faint as 1e-25.
inline constexpr double tiny_power = 1e-60;
//! The furthest from 1 that a ratio of gains or of variances is taken to be.
inline constexpr double most_ratio = 1e6;

inline float bounded(double ratio)
{
    return static_cast<float>(std::clamp(ratio, -most_ratio, most_ratio));
}

inline double inner(const double* a, const double* b, int count)
{
    return std::inner_product(a, a + count, b, 0.0);
}

} // namespace gr::uep
