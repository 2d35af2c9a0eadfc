// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "shadow_watch.h"

namespace gr::uep::format1 {

//! How a word stands against the shadow that could best have made it.
struct shadow_test {
    double departure = INFINITY; //!< from that shadow toward the word, in deviations of the noise
    double lead = INFINITY;      //!< the log-likelihood ratio, in nats
    double allowance = 1;        //!< the slots' worth of the budget that the test may spend
};

/*!
 * Weighs a word against shadows: the idle word with any stretch of it dark or dimmed.
 *
 * If the slot holds some shadow, its departure from that shadow toward a word is Student's t, as it
 * is from idle in an open beam. A word must depart far enough from every shadow, so also from the
 * true one, and the budget need not be shared among them. Only the least departure is worked out.
 *
 * shadow_watch says how much of the budget the test may spend, and when to be wary. A shadow may
 * then have any level and any two gains, inside its stretch and outside, so long as neither is
 * negative. Those shadows form a convex cone. If d leads from its nearest point to the word, no
 * shadow in it has a positive part along d, so the light's part along d is the departure from all.
 */
class shadow_guard : public shadow_watch
{
public:
    explicit shadow_guard(const air_format& format);

    //! For the slot that was last watched. `soft` is of the word `x`, which has this fit.
    shadow_test weigh(const segment_model& model,
                      const double* x,
                      const segment_fit& fit,
                      const segment_model::soft_symbols& soft) const;

private:
    ratio_test in_open_beam(const segment_model& model,
                            const double* x,
                            const segment_fit& fit,
                            const segment_model::soft_symbols& soft) const;
    ratio_test warily(const segment_model& model,
                      const double* x,
                      const segment_fit& fit,
                      const segment_model::soft_symbols& soft) const;

    symbol_values d_idle{};
};

} // namespace gr::uep::format1
