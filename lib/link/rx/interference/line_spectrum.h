// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal_band.h"

#include <optional>
#include <vector>

namespace gr::uep {

/*!
 * The lines in a window's spectrum, and the fundamental of the one that matters most.
 *
 * A line is a peak of the Hann-windowed periodogram that stands out of the floor around it. Its
 * frequency comes from three bins (Duda, "Interpolation algorithms of DFT for parameters estimation
 * of sinusoidal and damped sinusoidal signals", 2012, equation 43).
 *
 * The strongest line of narrow pulses may be any harmonic, so it counts as the m-th if most of the
 * first multiples of f / m are lines too, and those beside it are nearly as strong. Weak ones may
 * be our own idle word's, which the interferer must not take in. A line may also be two
 * interferers' lines in one, so the fundamental is the one that most harmonics agree on.
 */
class line_spectrum
{
public:
    //! `count` is a power of two.
    line_spectrum(const float* samples, int count, const signal_band& band);

    //! In cycles a sample; nothing if no line has that much power within the signal's band.
    std::optional<double> fundamental(double least_power) const;

    //! An interferer is found only if the window holds this many of its cycles. Lines that lie
    //! closer together overlap, as the Hann window makes each four bins wide.
    static constexpr double least_cycles = 5.5;
    //! Times the power of the four beside it: no harmonic of one interferer is so much stronger.
    static constexpr double stands_alone = 9;

private:
    struct line {
        double bin;
        double power;
        double band_power; //!< the part that matters to the signal
        bool certain;
    };

    const line* line_at(double bin, double tolerance) const;
    int harmonic_number(const line& strongest) const;
    double agreed_spacing(double spacing) const;

    int d_count;
    std::vector<line> d_lines; //!< by frequency
};

} // namespace gr::uep
