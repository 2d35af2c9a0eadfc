// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/rx/decide/word_detector.h"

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
 * A shadow lies nearer to a word than idle does, so to ask as much of it would cost an open beam
 * over half a decibel. But each slot of open beam leaves some of its budget unspent. The guard
 * watches every segment for a sign of a shadow, and the next shadow may spend what has been saved
 * since the last. Over any long run the shadows then spend no more than was saved.
 *
 * While shadows come and go, or once the gain has fallen far, the trackers may have followed a
 * shadow down, and darkness may sit at the level of half-lit symbols. Then the guard is wary.
 * Nothing is saved or spent, and a shadow may have any level and any two gains, inside its stretch
 * and outside, so long as neither is negative. Those shadows form a convex cone. If d leads from
 * its nearest point to the word, no shadow in it has a positive part along d, so the light's part
 * along d is the departure from them all.
 */
class shadow_guard
{
public:
    //! Slots' worth of the budget that count as saved before the first lock, as after 15 minutes at
    //! 6 kBd. They are spent once, so they add nothing in the long run.
    static constexpr double first_savings = 3e4;

    explicit shadow_guard(const air_format& format);

    //! Each segment comes here in turn, with the symbols that it is taken to hold.
    void watch(const channel_estimate& channel,
               const segment_model& model,
               const double* x,
               const segment_evidence& evidence);
    bool is_wary() const;

    //! For the slot that was last watched. `soft` is of the word `x`, which has this fit.
    shadow_test weigh(const segment_model& model,
                      const double* x,
                      const segment_fit& fit,
                      const segment_model::soft_symbols& soft) const;

private:
    bool adds_up(double of_lit, double of_dark);
    void watch_gain(const channel_estimate& channel);
    ratio_test in_open_beam(const segment_model& model,
                            const double* x,
                            const segment_fit& fit,
                            const segment_model::soft_symbols& soft) const;
    ratio_test warily(const segment_model& model,
                      const double* x,
                      const segment_fit& fit,
                      const segment_model::soft_symbols& soft) const;

    symbol_values d_idle{};
    int d_length; //!< of a word
    double d_saved_a_segment;
    double d_faint_power;    //!< the gain squared over the noise, under which the light is faint
    double d_over_faint = 1; //!< how many times that it has been of late
    double d_peak_gain = 0;  //!< of late
    bool d_was_bright = false;
    bool d_has_fallen = false;        //!< steeply, or from bright to faint
    double d_savings = first_savings; //!< since the last sign of a shadow
    double d_suspicion = 0;           //!< nats, that shadows have been coming of late
    double d_chance_ratio = 0;
    double d_trouble = 0; //!< the recent dark segments, each counting less as it ages
};

} // namespace gr::uep::format1
