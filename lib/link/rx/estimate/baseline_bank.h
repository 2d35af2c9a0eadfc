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
 * slot is judged by the one that fits it, with a penalty for those that have lately fitted worse.
 */
class baseline_bank
{
public:
    static constexpr size_t loop_count = 8;
    using per_loop = std::array<double, loop_count>;
    //! Six whose memory falls from about 300 symbols to one, each with beta near alpha^2 / 2, which
    //! damps it well; then two with no slope, for steps.
    static constexpr std::array<baseline_loop, loop_count> loops{ { { 0.003, 0 },
                                                                    { 0.02, 1e-4 },
                                                                    { 0.06, 1.2e-3 },
                                                                    { 0.16, 0.01 },
                                                                    { 0.38, 0.06 },
                                                                    { 0.7, 0.28 },
                                                                    { 0.45, 0 },
                                                                    { 1, 0 } } };

    //! In nats.
    const per_loop& penalties() const { return d_penalties; }
    size_t likeliest() const { return d_likeliest; }

    //! Every loop's error for the next sample.
    void step(double sample, per_loop& errors)
    {
        for (size_t loop = 0; loop < loop_count; ++loop)
            errors[loop] = loops[loop].step(sample, d_levels[loop], d_slopes[loop]);
    }

    //! The same for one loop alone.
    double step(double sample, size_t loop)
    {
        return loops[loop].step(sample, d_levels[loop], d_slopes[loop]);
    }

    //! Sets the state for the start of these samples, by running back over them from `level`.
    void prime(const double* baseline, int count, double level);
    //! Moves on over the baseline as it turned out. A loop that fell far behind restarts.
    void follow(const double* baseline, int count, double noise);
    void shift(double by);
    double level() const { return d_levels[d_likeliest]; }

private:
    per_loop d_levels{};
    per_loop d_slopes{};
    //! At first, each faster loop is about a nat less likely, as most light is steady.
    per_loop d_penalties{ 0, 1, 2, 3, 4, 5, 5, 6 };
    size_t d_likeliest = 0;
};

} // namespace gr::uep
