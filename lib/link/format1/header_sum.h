// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air_format.h"
#include "link/rx/decide/evidence.h"
#include "link_id_header.h"

#include <deque>

namespace gr::uep::format1 {

//! What the last headers say together, where each alone is too weak to confirm or end a lock.
class header_sum
{
public:
    struct header {
        double start; //!< in samples
        double sync_match;
        double id_match;
        symbol_ratios id;
        double gain; //!< as it was tracked then
    };

    void add(const header& heard)
    {
        if (d_headers.size() == most_headers)
            d_headers.pop_back();
        d_headers.push_front(heard);
    }

    //! Of the last header alone; 0 if there is none.
    double last_match() const
    {
        return d_headers.empty() ? 0 : d_headers[0].sync_match + d_headers[0].id_match;
    }

    //! The first of the fewest last headers that show the lock to be aligned; null if none do.
    const header* aligned_since() const
    {
        double sync = 0;
        double id = 0;
        for (const header& heard : d_headers) {
            sync += heard.sync_match;
            id += heard.id_match;
            if (id > 0 && sync + id >= segment_evidence::ample)
                return &heard;
        }
        return nullptr;
    }

    //! Whether the last few have some link id, and surely not that of `format`.
    bool are_foreign(const air_format& format) const
    {
        return worst_for(format).over_blocked >= header_sighting::certain;
    }

    //! Whether they may have. It takes longer to tell an unknown id from a blocked one.
    bool cast_doubt_on(const air_format& format) const
    {
        const id_likelihoods worst = worst_for(format);
        return worst.sync > 0 && worst.any - worst.ours >= doubtful && worst.any > -doubtful;
    }

private:
    static constexpr size_t most_headers = 16; // as many as it takes to find the weakest lamp
    static constexpr double doubtful = 4;      // nats; our own headers give it once in 50

    //! Logarithms, over that of steady light.
    struct id_likelihoods {
        double sync = 0;
        double ours = INFINITY;
        double any = 0;
        double over_blocked = 0; //!< the lead of any id over ours with any parts of it blocked
    };

    //! Of so many last headers that our own link id does worst.
    id_likelihoods worst_for(const air_format& format) const
    {
        constexpr int count = id_length;
        constexpr int group = 4;
        const double* ours = &format.header().symbols()[sync_length];
        id_likelihoods worst;
        symbol_ratios sum;
        symbol_ratios worst_sum;
        double sync = 0;
        for (const header& heard : d_headers) {
            sum.add(heard.id, count);
            sync += heard.sync_match;
            if (const double lead = sum.lead(ours, count); lead < worst.ours) {
                worst = { sync, lead };
                worst_sum = sum;
            }
        }
        const double steady = worst_sum.no_signal * group / count;
        for (int at = 0; at < count; at += group) {
            const double* lit = &worst_sum.lit[at];
            const double own = inner(lit, &ours[at], group) - std::reduce(lit, lit + group) / 2;
            const double any = any_group_likelihood(lit, 0.5);
            worst.any += any - steady;
            worst.over_blocked += any - std::max(own, steady);
        }
        return worst;
    }

    std::deque<header> d_headers; //!< the latest first
};

} // namespace gr::uep::format1
