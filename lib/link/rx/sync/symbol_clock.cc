// SPDX-License-Identifier: GPL-3.0-or-later
#include "symbol_clock.h"

#include <algorithm>
#include <cmath>

namespace gr::uep {
namespace {

// How well the search times a weak header: about half of its steps in time and in rate.
constexpr double found_time_deviation = 0.15;  // symbols
constexpr double found_rate_deviation = 0.003; // of the period
constexpr double frame_over_header = 4;  // in length; each further frame gives the rate that much
constexpr double most_rate_error = 0.05; // of the period; past the search's 3.2%, it has run away
constexpr double least_deviation = 0.01; // symbols; the edges of real pulses are not ideal
constexpr double most_lateness = 0.7;    // symbols; the tilt tells of little more than half of one
// A tilt's variance over a symbol's: it is the difference of two means of half as many samples.
constexpr double tilt_noise = 4;

} // namespace

//! The tracker starts at the middle of the header, which the search has timed best.
symbol_clock::symbol_clock(
    double start, double period, double nominal, const frame_shape& shape, int frames)
    : d_nominal(nominal),
      d_time(clock_models,
             { (start + shape.fixed / 2.0 * period) / nominal,
               found_time_deviation * found_time_deviation, period / nominal,
               std::pow(found_rate_deviation / (1 + frame_over_header * (frames - 1)), 2) }),
      d_offset(-shape.fixed / 2.0)
{
}

double symbol_clock::start() const
{
    return d_nominal * (d_time.now().value + d_offset * d_time.now().rate);
}

double symbol_clock::correct(const observation& seen)
{
    double match = 0;
    double slope = 0;
    double energy = 0;
    double bends = 0;
    double tilts = 0;
    double squares = 0;
    const int used = seen.count - 2;
    for (int j = 1; j <= used; ++j) {
        const double tilt = seen.halves[2 * static_cast<size_t>(j)] - seen.halves[2 * j + 1];
        const double bend = 2 * seen.x[j] - seen.x[j - 1] - seen.x[j + 1];
        match += tilt * bend;
        slope += bend * (2 * seen.shape[j] - seen.shape[j - 1] - seen.shape[j + 1]);
        energy += bend * bend;
        bends += bend;
        tilts += tilt;
        squares += tilt * tilt;
    }
    if (used < 1 || !(slope > 0))
        return 0;
    match -= tilts * bends / used;
    const double scatter = (squares - tilts * tilts / used - match * match / energy) / used;
    const double variance = std::max(scatter, tilt_noise * seen.noise) * energy / (slope * slope);
    const double lateness = std::clamp(match / slope, -most_lateness, most_lateness);

    const double excess = lateness * lateness - variance - d_time.now().variance;

    const double middle = seen.count / 2.0;
    drift_tracker moved = d_time;
    moved.advance(d_offset + middle);
    moved.observe(moved.now().value - lateness, variance + least_deviation * least_deviation);
    if (std::abs(moved.now().rate - 1) < most_rate_error) {
        d_time = moved;
        d_offset = -middle;
    }
    return excess;
}

} // namespace gr::uep
