// SPDX-License-Identifier: GPL-3.0-or-later
#include "pulse_shape.h"

#include "numerics.h"

#include <algorithm>
#include <cmath>

namespace gr::uep {
namespace {

// What each tail keeps from one symbol to the next. Their time constants lie about 3 times apart.
constexpr std::array<double, 4> tail_poles{ 0.2, 0.6, 0.8, 0.93 };
// One over the variance of each tap before any is measured. Light leaks back less than forward.
constexpr std::array<double, pulse_shape::taps> prior_precision{ 16, 6, 6, 3, 3, 4 };
constexpr double most_tap = 12;    // times a symbol's own output; it bounds a fit that runs away
constexpr int energy_symbols = 24; // they hold nearly all of the slowest tail's energy
constexpr double against_denormals = 1e-30; // of a lit symbol; a dark run would decay into them

//! In symbols. The noisier the link, the longer: the taps then stay good to about 1%.
double memory(double relative_noise)
{
    constexpr double symbols_a_unit_of_noise = 4e4;
    constexpr double shortest = 400; // about a frame, so that it always holds a header
    constexpr double longest = 6000; // so that the pulse still follows a path that changes
    return std::clamp(symbols_a_unit_of_noise * relative_noise, shortest, longest);
}

} // namespace

void pulse_shape::past::push(double symbol)
{
    for (size_t k = 0; k < tails; ++k)
        tail[k] = tail_poles[k] * tail[k] + (1 - tail_poles[k]) * (last + against_denormals);
    last = symbol;
}

void pulse_shape::run(const double* x, int count, past state, double next, double* u) const
{
    for (int i = 0; i < count; ++i) {
        const double own = x[i];
        const auto& t = state.tail;
        u[i] = own + d_taps[0] * (i + 1 < count ? x[i + 1] : next) + d_taps[1] * state.last +
               ((d_taps[2] * t[0] + d_taps[4] * t[2]) + (d_taps[3] * t[1] + d_taps[5] * t[3]));
        state.push(own);
    }
}

double pulse_shape::energy() const
{
    std::array<double, energy_symbols> response{ 0, 1 };
    respond(response.data(), response.size(), response.data());
    return inner(response.data(), response.data(), energy_symbols);
}

void pulse_shape::remember(const double* x, int count)
{
    for (int i = 0; i < count; ++i)
        d_past.push(x[i]);
}

void pulse_shape::reset_information() { d_information = {}; }

double pulse_shape::learn(const observation& seen)
{
    constexpr size_t width = std::tuple_size_v<regressors>;
    constexpr size_t output = taps;
    constexpr size_t error = taps + 1;
    if (seen.loop.beta == 0)
        d_slopes = {};
    square_matrix<width> sums{};
    past state = d_past;
    for (int i = 0; i < seen.count; ++i) {
        const auto& t = state.tail;
        regressors r{
            i + 1 < seen.count ? seen.x[i + 1] : 0.5, state.last, t[0], t[1], t[2], t[3], seen.x[i]
        };
        for (size_t k = 0; k < taps; ++k)
            r[output] += d_taps[k] * r[k];
        state.push(seen.x[i]);
        for (size_t k = 0; k < width; ++k)
            r[k] = seen.loop.step(r[k], d_levels[k], d_slopes[k]);
        r[error] = seen.errors[i];
        for (size_t row = 0; row <= output; ++row)
            for (size_t column = row & ~size_t{ 1 }; column < width; ++column)
                sums[row][column] += r[row] * r[column];
    }

    const double precision = seen.gain * seen.gain / seen.noise;
    const double kept = std::exp(-seen.count / memory(1 / precision));
    const double of_output = 1 / (sums[output][output] + tiny);
    const auto without_gain = [&](size_t row, size_t column) {
        const double shared = column == error ? sums[output][error] : sums[column][output];
        return sums[row][column] - sums[row][output] * shared * of_output;
    };
    square_matrix<taps> total{};
    std::array<double, taps> correlation{};
    for (size_t row = 0; row < taps; ++row) {
        for (size_t column = row; column < taps; ++column) {
            double& known = d_information[row][column];
            known = kept * known + precision * without_gain(row, column);
            total[row][column] = total[column][row] = known;
        }
        total[row][row] += prior_precision[row];
        correlation[row] = seen.gain / seen.noise * without_gain(row, error);
    }
    const auto steps = solve(total, correlation);
    double rise = 0;
    for (size_t k = 0; k < taps; ++k) {
        const double before = d_taps[k];
        d_taps[k] =
            std::isfinite(steps[k]) ? std::clamp(before + steps[k], -most_tap, most_tap) : before;
        rise += (d_taps[k] - before) * d_levels[k];
    }
    d_levels[output] += rise;
    return rise;
}

} // namespace gr::uep
