// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>

namespace gr::uep {

//! The variances that a value and its rate gain in one symbol.
struct process_noise {
    double value;
    double rate;
};

/*!
 * Follows a value that drifts at an unknown pace: a clock, a gain, a noise level.
 *
 * No one loop bandwidth suits both a crystal and an RC clock, or both a still lamp and a swaying
 * one. So five Kalman filters of (value, rate) run side by side, from the steadiest to one that
 * expects jumps, each weighted by how well it has predicted. Before each step a filter takes in a
 * little of their common estimate, so that a steady one can take over again after a jump.
 *
 * This is the interacting multiple model estimator (Bar-Shalom, Li and Kirubarajan, "Estimation
 * with Applications to Tracking and Navigation", chapter 11), with equal chances for every switch.
 */
class drift_tracker
{
public:
    //! Two or three decades of process noise apart, so many span every pace.
    static constexpr size_t models = 5;
    using model_set = std::array<process_noise, models>;

    struct estimate {
        double value = 0;
        double variance = 0;
        double rate = 0;
        double rate_variance = 0;
        double covariance = 0;
    };

    //! `rate_decay`, per symbol, suits a value that cannot run on for ever.
    drift_tracker(const model_set& noises, const estimate& start, double rate_decay = 0);

    const estimate& now() const { return d_common; }

    //! Moves on by `symbols`, or back if they are negative.
    void advance(double symbols);
    void observe(double value, double variance);
    //! Changes the units: the value becomes scale * value + offset.
    void convert(double scale, double offset);

private:
    void combine();

    model_set d_process_noise;
    double d_rate_decay;
    std::array<estimate, models> d_estimates;
    //! Each model's probability. At first the steadier ones are likelier, as most lamps are steady.
    std::array<double, models> d_weights{ 0.55, 0.25, 0.12, 0.07, 0.01 };
    estimate d_common;
};

//! For time kept by an oscillator, in symbols: from a crystal to an RC clock, and dropped samples.
inline constexpr drift_tracker::model_set clock_models{
    { { 0, 1e-18 }, { 1e-9, 2e-15 }, { 3e-8, 2e-12 }, { 2e-6, 1e-9 }, { 2e-3, 0 } }
};

} // namespace gr::uep
