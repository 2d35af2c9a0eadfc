// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air_format.h"
#include "link/rx/decide/evidence.h"

namespace gr::uep::format1 {

/*!
 * Watches every segment for signs of a shadow, and keeps account of the budget for the next.
 *
 * A shadow lies nearer to a word than idle does, so to ask as much of it would cost an open beam
 * over half a decibel. But each slot of open beam leaves some of its budget unspent, and the next
 * shadow may spend what has been saved since the last. Over any long run the shadows then spend no
 * more than was saved. That rests on shadows being noticed, so slight ones are added up, and
 * bench/shadows.py counts what still gets through.
 *
 * While shadows come and go, or once the gain has fallen far, the trackers may have followed a
 * shadow down, and darkness may sit at the level of half-lit symbols. Then the watch is wary, and
 * nothing is saved or spent.
 */
class shadow_watch
{
public:
    //! Slots' worth of the budget that count as saved before the first lock, as after 15 minutes at
    //! 6 kBd. They are spent once, so they add nothing in the long run.
    static constexpr double first_savings = 3e4;

    explicit shadow_watch(const air_format& format);

    //! Each segment comes here in turn, with the symbols that it is taken to hold.
    void watch(const channel_estimate& channel,
               const segment_model& model,
               const double* x,
               const segment_evidence& evidence);
    bool is_wary() const;

    //! The slots' worth of the budget that a shadow in the last segment may spend.
    double allowance() const;

private:
    bool adds_up(double of_lit, double of_dark);
    void watch_gain(const channel_estimate& channel);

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
