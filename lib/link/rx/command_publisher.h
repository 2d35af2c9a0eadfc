// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_lock.h"
#include "lamp_roster.h"
#include "receiver_input.h"

namespace gr::uep {

/*!
 * Turns the slots that one follower reads into commands, each press once, and counts the rest.
 *
 * Once a word has given a command, the same word is a copy of it for as many slots as its level has
 * copies, unless idle or another command comes between. A command that waits counts likewise, and
 * if it is dropped, its later copies get their chance.
 */
class command_publisher
{
public:
    command_publisher(const air_format& format, const receiver_input& input)
        : d_input(input), d_format(&format), d_rule(tests_of(format))
    {
    }

    publishing_rule& rule() { return d_rule; }
    const publishing_rule& rule() const { return d_rule; }
    const slot_tally& tally() const { return d_tally; }

    //! These must last until end(). `copies` is null if the codebook has none.
    void
    begin(const air_format& format, const frame_lock& lock, known_lamp& lamp, copy_sum* copies);
    void end();

    void take(const segment& heard, bool confirming, bool is_from_our_lamp);
    //! Follows take() for a slot that the sum has taken, which has this number in its frame.
    void add_up(int slot);
    //! The lock was in step up to this sample.
    void confirm(double until = INFINITY) { d_rule.confirm(d_commands, seconds(until)); }
    void drop_waiting();
    //! No more will come, so what waits goes out or is dropped.
    void finish(bool in_doubt) { d_rule.finish(in_doubt, d_commands); }

    //! Comes before release(). Returns whether some slots have turned out unreadable.
    bool count_slots(bool confirmed);
    //! The commands that are ready.
    std::vector<press> release();

private:
    double seconds(double sample) const { return d_input.seconds(sample); }
    double slot_seconds() const { return d_format->code().length() / d_input.symbol_rate(); }
    const press* last_press() const;
    bool needs_sum(const segment& heard) const;
    double new_from(int32_t id) const;
    press press_of(int32_t id, double start, int slot, double lead) const;

    const receiver_input& d_input;
    const air_format* d_format;
    const frame_lock* d_lock = nullptr;
    known_lamp* d_lamp = nullptr;
    copy_sum* d_copies = nullptr;
    publishing_rule d_rule;
    slot_tally d_tally;
    std::vector<press> d_commands;          //!< that are ready
    double d_published_seconds = -INFINITY; //!< the end of the last command that went out
};

} // namespace gr::uep
