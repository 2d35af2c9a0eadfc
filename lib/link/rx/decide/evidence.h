// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/rx/estimate/segment_model.h"

#include <algorithm>
#include <cmath>

namespace gr::uep {

//! What speaks for the symbols that a segment is taken to hold.
struct segment_evidence {
    segment_fit fit;
    /*!
     * Against symbols that have nothing to do with them. If each of those is as likely lit as
     * dark, exp(match) has a mean of 1, so the match exceeds t with a chance under exp(-t).
     */
    double match;
    ratio_test no_signal;
    //! What the choice among the words explains: minus the logarithm of this word's prior.
    double choice = 0;
    //! Over the likeliest thing that a slip would put in the slot, if the format has such things.
    double lead_over_slip = INFINITY;

    //! In nats. Unrelated symbols give this much less than once in 160,000 slots.
    static constexpr double ample = 12;

    /*!
     * The lead over steady light under which a segment counts as broken, if the two lie this many
     * deviations apart. If the light is steady, the lead is Gaussian with mean -s^2 / 2 and
     * deviation s, so a far word passes even with a lead below zero. A near one has to win.
     */
    static double least_lead(double separation)
    {
        constexpr double deviations = 3.3; // steady light passes for given symbols once in 2,000
        // In nats. Where the model is wrong, the lead is not Gaussian, so it may fall no lower than
        // the least. Symbols that all but equal steady light need lead by only the most.
        constexpr double least = -8;
        constexpr double most = 1;
        const double s = std::max(separation, deviations);
        return std::clamp(s * (deviations - s / 2), least, most);
    }

    //! Our lamp was there, and the lock aligned with it.
    bool is_clear() const { return match - choice >= ample && lead_over_slip >= ample; }
    //! The light was blocked or spoilt, or the lock has slipped.
    bool is_broken() const
    {
        return match - choice < ample &&
               (fit.disturbed || !(no_signal.lead > least_lead(no_signal.separation)));
    }
    //! Something else has been found to explain the segment.
    void spoil()
    {
        fit.disturbed = true;
        match = 0;
    }
    //! Likely enough to be right for the trackers to learn from it.
    bool is_trusted() const { return !is_broken() && match > 0; }
};

//! What a segment says of each symbol, in a form that adds up over copies.
struct symbol_ratios {
    std::array<double, max_length> lit{}; //!< log-likelihood ratios, of lit against dark
    double no_signal = 0; //!< what steady light gains over symbols that have nothing to do with it

    void add(const symbol_ratios& more, int count)
    {
        for (int i = 0; i < count; ++i)
            lit[i] += more.lit[i];
        no_signal += more.no_signal;
    }
    //! The log-likelihood ratio of the symbols `x` against steady light.
    double lead(const double* x, int count) const
    {
        double sum = -no_signal;
        for (int i = 0; i < count; ++i)
            sum += lit[i] * (x[i] - 0.5);
        return sum;
    }
};

} // namespace gr::uep
