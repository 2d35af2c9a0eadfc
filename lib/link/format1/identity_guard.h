// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/rx/decide/evidence.h"

#include <utility>

namespace gr::uep::format1 {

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
 *
 * Copies are made for a beam that is often blocked, perhaps at every header. So with them the wait
 * also ends at a clear word that is as bright as the lamp was before the break.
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

    //! Of the lamp's gain. A slot gives that to 13% at 4 dB, where words begin to be clear.
    static constexpr double most_gain_change = 0.25;

    enum class wait : uint8_t { never, for_header, for_same_gain };
    //! For a lock that begins with this gain.
    explicit identity_guard(wait rule = wait::never, double gain = 0) : d_rule(rule), d_gain(gain)
    {
    }

    bool is_sure() const { return !(d_unsure_since < INFINITY); }
    //! The sample at which the light broke; infinity if it has not.
    double unsure_since() const { return d_unsure_since; }

    void note_slot(const segment_evidence& evidence, double start)
    {
        if (evidence.is_broken() || evidence.fit.changed)
            doubt(start);
        else if (d_rule == wait::for_same_gain && evidence.is_clear())
            note_gain(evidence.fit.own_gain);
    }

    //! Takes each link id's lead, or 0 if the sync word before it is not trusted.
    bool ends_lock(double rival_lead)
    {
        const bool was_foreign = std::exchange(d_is_foreign, rival_lead > foreign_lead);
        return d_is_foreign && (d_rule != wait::never || was_foreign);
    }

    //! `is_aligned` if either part of the header was surely there.
    void note_header(bool is_aligned, double rival_lead, double start)
    {
        if (is_aligned && rival_lead < doubtful_lead)
            d_unsure_since = INFINITY;
        else
            doubt(start);
    }

private:
    void note_gain(double gain)
    {
        constexpr double share = 0.1; // of the mean; a partly blocked word must count little
        if (!d_is_foreign && std::abs(gain / d_gain - 1) < most_gain_change)
            d_unsure_since = INFINITY;
        d_gain += is_sure() ? share * (gain - d_gain) : 0;
    }

    void doubt(double start)
    {
        if (d_rule != wait::never)
            d_unsure_since = std::min(d_unsure_since, start);
    }

    wait d_rule;
    double d_gain;             //!< the mean of the last clear words that were surely our lamp's
    bool d_is_foreign = false; //!< the last link id
    double d_unsure_since = INFINITY;
};

} // namespace gr::uep::format1
