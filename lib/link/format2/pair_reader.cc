// SPDX-License-Identifier: GPL-3.0-or-later
#include "pair_reader.h"

#include "evidence_bound.h"
#include "labelled_header.h"

#include <cmath>

// NOLINTBEGIN(*-member-init): arrays of pairs are filled as far as they are read

namespace gr::uep::format2 {
namespace {

constexpr int span = 2 + 2 * pair_margin; // symbols that one bit is read from
using filter = std::array<double, span>;

constexpr int earlier_pairs =
    6; // whose tails count; a pair's is short even where a symbol's is long
constexpr double least_noise = 2e-3;  // over the gain squared; the pulse is known no better
constexpr double unknown_level = 100; // the variance of the light under ours, over the noise's

// These two see nothing of a pair that is not smeared.
constexpr filter roughness{ -0.5, -0.5, 1, 1, -0.5, -0.5 };
constexpr filter slope{ -0.125, -0.125, 0, 0, 0.125, 0.125 };
constexpr filter ramp{ -2.5, -1.5, -0.5, 0.5, 1.5, 2.5 };

// Of the roughness squared, over its variance. Noise passes the first once in 400 pairs, and a
// segment's mean seldom passes the second.
constexpr double lone_roughness = 9;
constexpr double mean_roughness = 1.8;
// What one symbol's error adds to a difference, over what it adds to the roughness, in variances.
constexpr double error_in_roughness = 1.5;

constexpr double colour_pairs = 700; // the time constant
constexpr double most_colour = 2;    // when all of the noise is in the differences

double through(const filter& taps, const double* y) { return inner(taps.data(), y, span); }

double variance_of(const filter& taps, const square_matrix<span>& covariance)
{
    double sum = 0;
    for (int row = 0; row < span; ++row)
        sum += taps[row] * through(taps, covariance[row].data());
    return sum;
}

void add_outer(square_matrix<span>& covariance, const double* shape, double variance)
{
    for (int row = 0; row < span; ++row)
        for (int column = 0; column < span; ++column)
            covariance[row][column] += variance * shape[row] * shape[column];
}

//! What is in the symbols about a pair, over the gain.
struct surroundings {
    filter own;                 //!< for a 1
    square_matrix<span> others; //!< the covariance of the other pairs and the noise
};

surroundings surroundings_of(const pulse_shape& pulse, double noise)
{
    constexpr int first = 2 * pair_margin; // the pair's place, with room for the next pair's view
    std::array<double, first + 2 * earlier_pairs + span> response{};
    response[first] = 0.5;
    response[first + 1] = -0.5;
    pulse.respond(response.data(), response.size(), response.data());
    surroundings found{};
    std::copy_n(&response[first - pair_margin], span, found.own.begin());
    for (int ago = -1; ago <= earlier_pairs; ++ago)
        if (ago != 0)
            add_outer(found.others, &response[first - pair_margin + 2 * ago], 1);
    for (int i = 0; i < span; ++i)
        found.others[i][i] += noise;
    return found;
}

} // namespace

void pair_reader::read(const channel_estimate& channel,
                       const double* y,
                       int pairs,
                       pair_readings& out) const
{
    const double scale = 1 / channel.gain();
    const double noise = std::max(channel.measured_noise() * scale * scale, least_noise);
    auto [own, others] = surroundings_of(channel.pulse(), noise);
    const auto calm_variance = [&, &own = own, &others = others](const filter& taps) {
        return variance_of(taps, others) + std::pow(through(taps, own.data()), 2);
    };
    const auto around = [&](int pair) { return y + ptrdiff_t{ 2 } * pair - pair_margin; };

    bit_values rough;
    double rough_sum = 0;
    double slope_sum = 0;
    const double rough_scale = scale * scale / calm_variance(roughness);
    for (int pair = 0; pair < pairs; ++pair) {
        rough[pair] = rough_scale * std::pow(through(roughness, around(pair)), 2);
        rough_sum += std::min(rough[pair], lone_roughness);
        slope_sum += std::pow(scale * through(slope, around(pair)), 2);
    }
    const double slope_variance = slope_sum / pairs - calm_variance(slope);
    const double all_pairs = std::max(rough_sum / pairs / mean_roughness, 1.0);

    const filter level{ 1, 1, 1, 1, 1, 1 };
    add_outer(others, level.data(), unknown_level * noise);
    add_outer(others, ramp.data(), std::clamp(slope_variance, 0.0, most_ratio * noise));
    filter taps = solve(others, own);
    const double mean = through(level, taps.data()) / span;
    for (double& tap : taps)
        tap -= mean;
    const double deviation = std::sqrt(d_colour * variance_of(taps, others)) + tiny;

    out.count = pairs;
    out.amplitude = through(taps, own.data()) / deviation;
    for (int pair = 0; pair < pairs; ++pair) {
        const double excess = error_in_roughness * (rough[pair] - lone_roughness);
        const double weight = 1 / std::sqrt(std::max(all_pairs, excess));
        out.heard[pair] = bounded(weight * scale * through(taps, around(pair)) / deviation);
        out.soft[pair] = soft_value(out.heard[pair], weight * out.amplitude);
    }
}

void pair_reader::learn(const pair_readings& read, const double* x)
{
    double match = 0;
    for (int pair = 0; pair < read.count; ++pair)
        match += read.heard[pair] * (2 * x[ptrdiff_t{ 2 } * pair] - 1);
    const double squares =
        inner(read.heard.data(), read.heard.data(), read.count) - match * match / read.count;
    const int freedom = read.count - 1;
    d_colour *= 1 + (std::min(squares, most_colour * freedom) - freedom) / colour_pairs;
    d_colour = std::clamp(d_colour, 1.0, most_colour);
}

} // namespace gr::uep::format2

// NOLINTEND(*-member-init)
