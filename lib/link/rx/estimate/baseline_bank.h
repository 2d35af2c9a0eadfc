// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>

namespace gr::uep {

//! An alpha-beta filter that predicts the light under our own from its past.
struct baseline_loop {
    double alpha;
    double beta;

    //! Returns the error of the prediction, and moves the state on.
    double step(double sample, double& level, double& slope) const
    {
        const double error = sample - level;
        slope += beta * error;
        level += slope + alpha * error;
        return error;
    }

    //! The errors from a state of zero. This is the linear filter that the loop applies.
    void filter(const double* in, int count, double* out) const
    {
        double level = 0;
        double slope = 0;
        for (int i = 0; i < count; ++i)
            out[i] = step(in[i], level, slope);
    }

    //! The filter's greatest power gain over its mean one. White noise along the worst direction
    //! is that much stronger than the errors' variance suggests.
    double colour() const;
};

/*!
 * Eight predictors of the baseline, from one for steady daylight to ones for a shadow's edge.
 *
 * Each is the steady-state Kalman filter for some pace of change, so the squared errors of one are
 * the likelihood of a word under that pace. A fast one costs signal and a slow one lags, so every
 * slot is judged by the one that fits it, with a handicap for those that have lately fitted worse.
 */
class baseline_bank
{
public:
    static constexpr size_t lanes = 8;
    using by_lane = std::array<double, lanes>;
    static constexpr std::array<baseline_loop, lanes> loops{ { { 0.003, 0 },
                                                               { 0.02, 1e-4 },
                                                               { 0.06, 1.2e-3 },
                                                               { 0.16, 0.01 },
                                                               { 0.38, 0.06 },
                                                               { 0.7, 0.28 },
                                                               { 0.45, 0 },
                                                               { 1, 0 } } };

    //! In nats.
    const by_lane& handicaps() const { return d_handicaps; }
    size_t favourite() const { return d_favourite; }

    //! Every lane's error for the next sample.
    void step(double sample, by_lane& errors)
    {
        for (size_t lane = 0; lane < lanes; ++lane)
            errors[lane] = loops[lane].step(sample, d_levels[lane], d_slopes[lane]);
    }

    //! The same for one lane alone.
    double step(double sample, size_t lane)
    {
        return loops[lane].step(sample, d_levels[lane], d_slopes[lane]);
    }

    //! Sets the state for the start of these samples, by running back over them from `level`.
    void prime(const double* baseline, int count, double level);
    //! Moves on over the baseline as it turned out. A lane that fell far behind restarts.
    void follow(const double* baseline, int count, double noise);
    void shift(double by);
    double level() const { return d_levels[d_favourite]; }

private:
    by_lane d_levels{};
    by_lane d_slopes{};
    by_lane d_handicaps{ 0, 1, 2, 3, 4, 5, 5, 6 };
    size_t d_favourite = 0;
};

} // namespace gr::uep
