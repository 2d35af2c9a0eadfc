// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "drift_tracker.h"
#include "numerics.h"
#include "pulse_shape.h"

#include <gnuradio/uep/word.h>

namespace gr::uep {

//! In symbols: a slot of the longest words, as pairs.
inline constexpr int longest_segment = 2 * max_length;

//! A value for each symbol of a slot, or of part of a header.
using symbol_values = std::array<double, longest_segment>;

//! How well some symbols explain a segment.
struct segment_fit {
    double likelihood; //!< its logarithm, give or take a constant of the segment
    double gain;
    double own_gain; //!< from this segment alone
    double energy;   //!< of the symbols' shape, as the baseline's predictor leaves it
    double noise;    //!< the variance of what is left
    size_t loop;     //!< of the baseline
    //! The gain or the noise is not what the past foretold.
    bool changed;
    //! It changed for the worse: something else is in the light, or these are not the symbols.
    bool disturbed;
};

/*!
 * The channel as the matched filter sees it: y = gain * pulse(x) + baseline + noise.
 *
 * The gain and the noise are tracked as logarithms, each with its uncertainty, which the likelihood
 * of a word takes into account. So a fading lamp is decoded with a nearly free gain, and a steady
 * one with no loss to a gain that it knows. Symbols come with their polarity put right.
 */
class channel_estimate
{
public:
    //! Learns all of it from symbols `x` that are known, and stands at their end.
    channel_estimate(const double* y, const double* x, int count);

    const pulse_shape& pulse() const { return d_pulse; }
    const baseline_bank& baseline() const { return d_baseline; }
    double gain() const { return d_expected_gain; }
    double gain_variance() const { return d_gain.now().variance * gain() * gain(); }
    double measured_noise() const { return d_expected_noise; }
    //! The same, but never so small that a flaw in the model would outweigh a whole word.
    double noise() const;
    static double least_noise(double gain) { return model_error * gain * gain + tiny_power; }
    //! The number of samples that the noise's estimate is worth.
    double noise_dof() const;
    //! False if steady light is plainly likelier than the symbols with this fit.
    bool may_be_lit(const segment_fit& fit) const;

    //! It was made from the mean of so many headers, of which `y` is the one that it stands after.
    void single_out(int headers, const double* y, const double* x, int count);
    //! Foretells the channel for the next `count` symbols.
    void expect(int count);
    //! The same for the segment `y`, which lies just before the last one, and is not yet decoded.
    void expect_earlier(const double* y, int count);
    //! What the gain, the noise and the pulse learn from a segment.
    enum class lesson : uint8_t {
        none,
        usual,
        faint, //!< its own gain is mostly noise, and may well be negative
    };
    //! Moves on past the segment. `u` is the shape of `x`, which the caller has at hand.
    void absorb(const double* y,
                const double* x,
                const double* u,
                int count,
                const segment_fit& fit,
                lesson learnt);

private:
    //! A variance over the gain squared: Es/N0 of 16 dB, where no word is lost to noise anyway.
    static constexpr double model_error = 0.012;

    void advance(double symbols);
    double noise_in(const segment_fit& fit) const;
    double learn_pulse(const double* x, const double* baseline, int count, const segment_fit& fit);
    void observe_noise(double squares, int count, bool at_once);

    pulse_shape d_pulse;
    baseline_bank d_baseline;
    drift_tracker d_gain;
    drift_tracker d_noise;
    double d_expected_gain = 1;
    double d_expected_noise = 1;
    int d_last_count = 0;
    double d_noise_squares = 0;
    int d_noise_count = 0;
};

} // namespace gr::uep
