// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "lamp_roster.h"
#include "link/rx/sync/lamp_search.h"

namespace gr::uep {

//! Looks now and then for the header of a lamp that the receiver has no follower for.
class lookout
{
public:
    lookout(const std::vector<air_format>& formats, double samples_per_symbol)
        : d_search(formats, samples_per_symbol),
          d_frame(longest_frame_of(formats) * samples_per_symbol)
    {
    }

    bool sees_another(double now) const { return now < d_seen_at + frames_in_view * d_frame; }

    //! The lamps that are followed have changed, so what it saw and what came before are void.
    void restart(double now)
    {
        d_seen_at = -INFINITY;
        d_next_look = now + d_search.reach() + 2 * d_frame;
    }

    //! `rest` is the input less the light of the lamps that are followed.
    void look(const sample_history& rest, const lamp_roster& roster)
    {
        const auto now = static_cast<double>(rest.end());
        if (now < d_next_look)
            return;
        d_next_look = now + frames_a_look * d_frame;
        const double to = now - d_search.reach();
        double from = to - longest_frame_share * d_frame;
        while (const auto seen = d_search.next(rest, from, to))
            d_seen_at = roster.is_taken(*seen) || roster.may_be_echo(*seen) ? d_seen_at : now;
    }

private:
    static constexpr double longest_frame_share = 1.04; // with the slowest clock
    static constexpr double frames_a_look = 6;          // a search costs as much as all the rest
    static constexpr double frames_in_view = 3.5 * frames_a_look; // two looks in a row may miss

    lamp_search d_search;
    double d_frame; //!< in samples
    double d_next_look = 0;
    double d_seen_at = -INFINITY;
};

} // namespace gr::uep
