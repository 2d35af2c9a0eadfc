// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/rx/estimate/channel_estimate.h"

namespace gr::uep::format2 {

using bit_values = std::array<double, max_length>;

//! What the pairs of one segment say, in the order of the air. Positive is for 1.
struct pair_readings {
    int count;
    double amplitude; //!< that a bit should have, in deviations of the noise
    bit_values heard; //!< in deviations too, and less where the light was rough
    bit_values soft;  //!< half log-likelihood ratios
};

/*!
 * Turns symbols into soft values, without a look at which word they hold.
 *
 * A pair's difference holds its bit, and its sum only other light. The bit is read by a Wiener
 * filter over the pair and its two neighbours. That is the plain difference, unless the channel
 * smears the symbols or the sums show a slope. A pair counts for less if its sum stands out from
 * its neighbours', as under a click or at a shadow's edge.
 *
 * So the filter, the gain and the weights come from earlier segments and from sums alone, as the
 * proof in evidence_rule.h needs.
 */
class pair_reader
{
public:
    //! `y` has pair_margin more symbols on each side. `channel` has yet to learn from them.
    void
    read(const channel_estimate& channel, const double* y, int pairs, pair_readings& out) const;
    //! Learns for later segments, from one whose symbols `x` are now known.
    void learn(const pair_readings& read, const double* x);

private:
    //! The noise in the differences, over what white noise would give. Other lamps' light lies
    //! there more than in the sums.
    double d_colour = 1;
};

} // namespace gr::uep::format2
