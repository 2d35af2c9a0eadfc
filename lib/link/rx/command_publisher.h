// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_lock.h"
#include "lamp_roster.h"

namespace gr::uep {

/*!
 * Gives out the commands that one follower's rule has passed, and counts the slots that gave none.
 *
 * It also knows which slots could hold a new press. Once a word has given a command, the same word
 * is a copy of it for as many slots as its level has copies, unless idle or another command comes
 * between. press_memory says how a gap in the light lengthens that.
 */
class command_publisher
{
public:
    command_publisher(double samples_a_second, double symbol_rate)
        : d_samples_a_second(samples_a_second), d_symbol_rate(symbol_rate)
    {
    }

    const slot_tally& tally() const { return d_tally; }
    double seconds(double sample) const { return sample / d_samples_a_second; }

    //! These must last until end().
    void begin(const air_format& format, const frame_lock& lock, known_lamp& lamp);
    void end();

    //! The lamp's last command; null if it has given none.
    const press* last() const;
    double copies_until(const press& each) const { return d_lamp->presses.copies_until(each); }
    //! The time, in seconds, after which a slot with this word is a new press, if `last` came last.
    double new_from(int32_t id, const press* last) const;
    //! Whether the lamp has given a command from the slot that starts at this sample, or from a
    //! later one. Another follower may have had it then.
    bool is_published(double start) const
    {
        return last() != nullptr && seconds(start) < last()->time + slot_seconds() / 2;
    }
    //! `start` is the first sample of the slot with this number in its frame.
    press press_of(int32_t id, double start, int slot, double lead) const;

    //! Each segment comes here before the rule decides it.
    void note_segment(const segment& heard);
    //! How often the last slot's light had been read before, by locks since lost: 0, 1, or 2 if
    //! more.
    int earlier_readings() const { return d_earlier_readings; }
    //! A header has come just when the lock expected it.
    void note_header();

    //! For the rule to add its commands to, in order.
    std::vector<press>& passed() { return d_passed; }
    //! The slot with its middle at this sample surely held idle, or a copy of a command.
    void note_read(double middle) { d_tally.note_read(middle); }
    //! Copies come in a row, so they are over once the lamp is idle beyond all doubt.
    void note_idle(const segment& slot) { d_lamp->presses.end_copies(seconds(slot.start)); }

    //! Comes before release(). Returns whether some slots have turned out unreadable.
    bool count_slots(bool are_settled);
    //! The commands that have passed since the last call.
    std::vector<press> release();

private:
    double slot_seconds() const { return d_format->shape().slot / d_symbol_rate; }

    double d_samples_a_second;
    double d_symbol_rate;
    const air_format* d_format = nullptr;
    const frame_lock* d_lock = nullptr;
    known_lamp* d_lamp = nullptr;
    slot_tally d_tally;
    std::vector<press> d_passed;
    bool d_last_was_clear = false;
    std::array<double, 2> d_read_until{ -INFINITY, -INFINITY }; //!< once and twice, in samples
    int d_earlier_readings = 0;
    double d_published_seconds = -INFINITY; //!< the end of the last command that went out
};

} // namespace gr::uep
