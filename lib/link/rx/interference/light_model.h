// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/rx/estimate/small_solver.h"
#include "link/rx/sync/sample_history.h"
#include "signal_band.h"

namespace gr::uep {

//! Symbols that a lamp is taken to have sent. Times are in samples.
struct keyed_light {
    const double* x;
    int count;
    double start;
    double period;
    double swing; //!< lit less dark; 0 if the symbols are not to be trusted
};

/*!
 * Rebuilds one lamp's light about its mean, sample by sample.
 *
 * The lock's own pulse holds only at its symbols' centres, and another lamp's fall between them. So
 * this is a weighted sum of the ideal keying at eight delays, for the edges, and through three
 * low-pass filters, for a slow photodiode. A lamp that can be dimmed also gets narrow pulses of two
 * widths. The weights are learnt by least squares, from
 * segments so old that the weaker lamps have been taken out of them too.
 */
class light_model
{
public:
    //! `period` is a symbol's, in samples.
    light_model(double period, bool is_dimmable);

    //! `heard` is the input less the other lamps; null if these symbols must not teach.
    sample_span rebuild(const keyed_light& sent, const sample_history* heard);

private:
    static constexpr size_t delays = 8;
    static constexpr size_t tails = 3;
    static constexpr size_t pulses = 2;
    static constexpr size_t shapes = delays + tails + pulses;

    //! The shapes of one segment.
    struct keying {
        int64_t first = 0;
        int count = 0;
        double swing = 0;
        std::vector<float> ideal; //!< with a margin on each side
        std::array<std::vector<float>, tails> filtered;
        std::array<std::vector<float>, pulses> pulsed;
    };

    void key(const keyed_light& sent);
    void key_pulses(const keyed_light& sent);
    const float* shape(const keying& of, size_t index) const;
    void learn(const keying& lesson, const sample_history& heard);
    void combine(const keying& of, double swing);

    size_t d_shapes; //!< that are used
    int d_margin;    //!< samples of keying on each side of a segment
    std::array<int, delays> d_delays;
    std::array<float, tails> d_tail_rates{};
    std::array<float, tails> d_tail_levels{};
    std::array<double, 3> d_last_symbols{}; //!< about their mean; enough to fill the margin
    keying d_latest;
    keying d_lesson; //!< an earlier one

    std::array<double, shapes> d_weights{ 1 };
    square_matrix<shapes> d_gram{};
    int d_segments = 0;
    std::vector<float> d_light;
};

} // namespace gr::uep
