// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame_shape.h"
#include "link/rx/estimate/drift_tracker.h"

#include <cmath>

namespace gr::uep {

/*!
 * Where the lamp's symbols lie among the samples.
 *
 * Sampled late by t symbols, the first half of symbol j less its second half is 2 t (x[j] -
 * x[j+1]), and sampled early it is 2 t (x[j] - x[j-1]). Regressing that tilt on 2 x[j] - x[j-1] -
 * x[j+1], over symbols that have been decoded, measures t. It looks only at the edges, where the
 * timing shows, so it has a third of the variance of a detector on whole symbols, and a sloping
 * baseline cancels.
 */
class symbol_clock
{
public:
    //! `start` and `period` are in samples, as the headers of so many `frames` gave them. `nominal`
    //! is the stated period.
    symbol_clock(
        double start, double period, double nominal, const frame_shape& shape, int frames = 1);

    double start() const;
    double period() const { return d_nominal * d_time.now().rate; }
    double after(int symbols) const { return start() + symbols * period(); }
    //! Positive if the receiver takes more samples a symbol than it was told.
    double ppm() const { return 1e6 * (d_time.now().rate - 1); }
    //! As a share of the period.
    double rate_deviation() const { return std::sqrt(d_time.now().rate_variance); }

    //! Moves start() on, or back.
    void advance(int symbols) { d_offset += symbols; }

    //! The `count` symbols from start().
    struct observation {
        const double* halves; //!< the mean of each half of each
        const double* x;
        const double* shape; //!< of x through the pulse, times the gain
        int count;
        double noise; //!< the variance of a whole symbol's mean
    };
    //! Returns the squared lateness less what noise explains: on average, what jitter has added.
    double correct(const observation& seen);

private:
    double d_nominal;
    drift_tracker d_time; //!< in nominal symbols, against the lamp's
    double d_offset = 0;  //!< symbols from where the tracker stands to start()
};

} // namespace gr::uep
