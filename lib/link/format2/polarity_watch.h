// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/rx/decide/evidence.h"

namespace gr::uep::format2 {

//! Which way up the light is. No slot can tell, since a word may be another's inverse.
class polarity_watch
{
public:
    //! With the match of a header's part, in nats.
    void note_part(bool is_first, double match) { d_match = (is_first ? 0 : d_match) + match; }

    void end_header()
    {
        d_is_steady = is_upright();
        if (!is_upright())
            d_upright_slots = d_steady_slots = 0;
    }

    //! Light cannot turn over without a fade, unless something switches it.
    void note_gain(double tracked, double own)
    {
        d_peak_gain = std::max(kept_peak * d_peak_gain, tracked);
        if (own < d_peak_gain / 2) {
            d_is_steady = false;
            d_steady_slots = 0;
        }
    }

    void note_slot()
    {
        d_upright_slots = is_upright() ? std::min(d_upright_slots + 1, most_slots) : 0;
        d_steady_slots = d_is_steady ? std::min(d_steady_slots + 1, most_slots) : 0;
    }

    //! These two are of the last header.
    double match() const { return d_match; }
    bool is_upright() const { return d_match >= least_match; }
    //! As running_sums::demands has them.
    int upright_slots() const { return d_upright_slots; }
    int steady_slots() const { return d_steady_slots; }

private:
    //! Nats. At -6 dB a header falls short once in 100, and a blocked one nearly always.
    static constexpr double least_match = 4;
    static constexpr double kept_peak = 0.97; //!< a segment; it halves in about two frames
    static constexpr int most_slots = 1000;   //!< more than any sum has

    double d_match = segment_evidence::ample; //!< the search has judged the first one's fixed part
    double d_peak_gain = 0;
    bool d_is_steady = true;
    int d_upright_slots = 0;
    int d_steady_slots = 0;
};

} // namespace gr::uep::format2
