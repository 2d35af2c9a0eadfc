// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "baseline_bank.h"
#include "small_solver.h"

namespace gr::uep {

/*!
 * What one lit symbol leaves in the matched filter's outputs, with its own output as 1.
 *
 * u[i] = x[i] + a x[i+1] + b x[i-1] + four exponential tails of x[i-2] and earlier. The first two
 * taps are the ISI of a band limit or of late sampling. The tails have fixed time constants, from
 * 0.6 to 14 symbols, and a sum of them fits a slow photodiode's with few unknowns. The taps are
 * learnt by recursive least squares, on the errors that the baseline's predictor leaves.
 */
class pulse_shape
{
public:
    static constexpr size_t taps = 6; //!< the two neighbours and the four tails

    //! The outputs for symbols `x` that follow those remembered. The next is taken as half lit.
    void shape(const double* x, int count, double* u) const { run(x, count, d_past, 0.5, u); }
    //! The linear part of that: dark on both sides.
    void respond(const double* x, int count, double* u) const { run(x, count, {}, 0, u); }
    //! The mean of the two nearest taps: the h of the symmetric ISI model.
    double isi() const { return (d_taps[0] + d_taps[1]) / 2; }

    //! The sum of the squares of one lit symbol's outputs.
    double energy() const;

    void remember(const double* x, int count);
    void forget_past() { d_past = unknown_past; }
    //! Keeps the taps, but as a first guess only.
    void reset_information();

    //! The errors left when `gain` times the shape of `x` was subtracted, and `loop` then applied.
    struct observation {
        const double* x;
        const double* errors;
        int count;
        baseline_loop loop;
        double gain;
        double noise;
    };
    //! Returns how much the mean output rose. Call it before remember().
    double learn(const observation& seen);

private:
    static constexpr size_t tails = taps - 2;
    struct past {
        double last = 0;
        std::array<double, tails> tail{};

        void push(double symbol);
    };
    //! Half lit, as are the levels below.
    static constexpr past unknown_past{ 0.5, { 0.5, 0.5, 0.5, 0.5 } };
    //! The taps' inputs, and the output as one more, which stands for an error in the gain.
    using regressors = std::array<double, taps + 2>;

    void run(const double* x, int count, past state, double next, double* u) const;

    std::array<double, taps> d_taps{};
    past d_past = unknown_past;
    square_matrix<taps> d_information{};
    regressors d_levels{ 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5 };
    regressors d_slopes{};
};

} // namespace gr::uep
