// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "evidence.h"

#include <utility>

namespace gr::uep {

/*!
 * Whether the words that the lock reads are still from a lamp with its codebook.
 *
 * Two codebooks may share words and differ in what they mean, so a clear word does not say whose it
 * is. If one lamp takes over from another, its slots fall on the lock's about once in 45 times.
 * Only a header tells them apart, so after any break in the light, commands wait for the next
 * header.
 *
 * A lone codebook whose fingerprint covers just its words does not wait, as its link id would not
 * tell such a lamp from its own anyway. It takes two foreign ids in a row to end its lock, since
 * jitter and bursts can spoil one.
 */
class identity_guard
{
public:
    /*!
     * Nats by which the likeliest link id may lead ours. Noise lifts the best of 6^12 about 4 above
     * ours at 1 dB, with a deviation of 3, while another codebook's leads by about 34 there.
     */
    static constexpr double doubtful_lead = 10;
    static constexpr double foreign_lead = 18;
    //! Frames that commands may wait. Two or three headers in a row may be blocked.
    static constexpr double patience = 4;

    //! For a lock that begins. With `waits`, breaks count.
    explicit identity_guard(bool waits = false) : d_waits(waits) {}

    bool is_sure() const { return !(d_unsure_since < INFINITY); }
    //! The sample at which the light broke; infinity if it has not.
    double unsure_since() const { return d_unsure_since; }

    void note_slot(const segment_evidence& evidence, double start)
    {
        if (evidence.is_broken() || evidence.fit.changed)
            doubt(start);
    }

    //! Takes each link id's lead, or 0 if the sync word before it is not trusted.
    bool ends_lock(double rival_lead)
    {
        const bool was_foreign = std::exchange(d_is_foreign, rival_lead > foreign_lead);
        return d_is_foreign && (d_waits || was_foreign);
    }

    //! `is_in_step` if either half of the header was surely there.
    void note_header(bool is_in_step, double rival_lead, double start)
    {
        if (is_in_step && rival_lead < doubtful_lead)
            d_unsure_since = INFINITY;
        else
            doubt(start);
    }

private:
    void doubt(double start)
    {
        if (d_waits)
            d_unsure_since = std::min(d_unsure_since, start);
    }

    bool d_waits;
    bool d_is_foreign = false; //!< the last link id
    double d_unsure_since = INFINITY;
};

} // namespace gr::uep
