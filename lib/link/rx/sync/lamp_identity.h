// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/bits.h"
#include "link/frame_shape.h"
#include "link/header_codec.h"

#include <cmath>

namespace gr::uep {

/*!
 * Whose headers these are.
 *
 * A weak header leaves doubt whether its link id is ours or one that differs in a few groups, so
 * the evidence of headers that are whole frames apart adds up. Another codebook is reported only
 * after three headers with much the same id.
 */
class lamp_identity
{
public:
    //! Takes a header that leans to an id of ours. Returns the one to lock on, once that is
    //! certain.
    std::optional<header_sighting> note_ours(const header_sighting& seen, int frame_length)
    {
        d_foreign_count = 0;
        header_sighting earliest = seen;
        double total = seen.own_id;
        if (d_doubtful && d_doubtful->code == seen.code) {
            const double frames = (seen.start - d_doubtful->start) / (seen.period * frame_length);
            const double whole = std::round(frames);
            if (whole >= 1 && whole <= most_frames_apart &&
                std::abs(frames / whole - 1) < rate_tolerance) {
                total += d_doubtful->own_id;
                earliest = whole == 1 ? *d_doubtful : seen;
                // Two headers give the rate far better than one.
                earliest.period = (seen.start - d_doubtful->start) / (whole * frame_length);
            }
        }
        d_doubtful = seen;
        d_doubtful->own_id = total;
        if (total < header_sighting::certain)
            return {};
        d_doubtful.reset();
        return earliest;
    }

    //! Takes a header with another id. Returns whether another codebook is now certain.
    bool note_foreign(const header_sighting& seen, const frame_shape& shape)
    {
        d_shape = shape;
        d_doubtful.reset();
        const double gap = (seen.start - d_foreign.start) / seen.period;
        const bool same = d_foreign_count > 0 && gap < most_frames_apart * d_shape.longest &&
                          popcount(seen.id ^ d_foreign.id) <= most_id_errors();
        // A sighting too soon for a header is a repeated word that resembles one.
        if (!same || gap >= d_shape.longest / 2.0) {
            d_foreign_count = same ? std::min(d_foreign_count + 1, foreign_headers) : 1;
            d_foreign = seen;
        }
        return d_foreign_count == foreign_headers;
    }

    bool saw_foreign_since(double sample) const
    {
        return d_foreign.period > 0 && d_foreign.start > sample;
    }
    const header_sighting& foreign() const { return d_foreign; }

    //! The sample after which another codebook no longer counts as heard.
    double foreign_until() const
    {
        return d_foreign.start + most_frames_apart * d_shape.longest * d_foreign.period;
    }

private:
    //! Two headers belong together if no further apart; a weak link misses several in a row.
    static constexpr double most_frames_apart = 8;
    //! Of the period. A single header gives it to about 0.3%.
    static constexpr double rate_tolerance = 0.01;
    //! In a row. One or two may be ours, spoilt.
    static constexpr int foreign_headers = 3;

    //! Bits in which two readings of one id may differ; unrelated ids differ in twice as many.
    int most_id_errors() const { return (d_shape.fixed - d_shape.sync) / 4; }

    frame_shape d_shape{}; //!< of the last foreign header's format
    std::optional<header_sighting> d_doubtful;
    header_sighting d_foreign{};
    int d_foreign_count = 0;
};

} // namespace gr::uep
