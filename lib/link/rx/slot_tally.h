// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

namespace gr::uep {

//! A boundary between two segments. Times are in samples.
struct frame_position {
    double frame_start;
    double frame_length;
    int slots_before; //!< in this frame
    int slots;        //!< in all of it
};

/*!
 * Counts the slots that went by, and those that could not be read.
 *
 * A slot is read if it gave a command, or was surely idle. The slots that went by are counted from
 * one confirmation of the lock to the next, by the frames' timing. So the count takes in what
 * passed with no lock at all, and leaves out the darkness after a lamp's last frame.
 */
class slot_tally
{
public:
    //! A lamp that is unheard for more frames, 5 s at 6 kBd, had gone, and lost nothing meanwhile.
    static constexpr int longest_outage = 64;

    //! The slots that a lamp sent meanwhile; none if that is longer than an outage.
    static std::optional<int64_t> slots_between(const frame_position& from,
                                                const frame_position& to)
    {
        // The whole frames in between; -1 within one frame. Another codebook's may differ in
        // length.
        const int64_t frames =
            std::llround((to.frame_start - from.frame_start - from.frame_length) / to.frame_length);
        if (frames >= longest_outage)
            return {};
        return from.slots - from.slots_before + frames * to.slots + to.slots_before;
    }

    uint64_t slots() const { return d_slots; }
    uint64_t unreadable() const { return d_unreadable; }
    double settled_until() const { return std::max(d_settled_until, 0.0); }

    //! `middle` is the slot's, in samples. After a rewind it may have been counted already.
    void note_read(double middle) { d_read += middle > d_settled_until ? 1 : 0; }
    //! The lock is lost or has moved, so what it read since its last confirmation is in doubt.
    void forget_unsettled() { d_read = 0; }

    //! The lock is confirmed up to `reached`, at `sample`. Returns the slots newly found
    //! unreadable.
    int64_t settle(const frame_position& reached, double sample)
    {
        if (sample <= d_settled_until)
            return 0;
        d_settled_until = sample;
        const int64_t read = std::exchange(d_read, 0);
        const frame_position before = d_settled.value_or(reached);
        d_settled = reached;
        const int64_t lost =
            std::max<int64_t>(slots_between(before, reached).value_or(0) - read, 0);
        d_slots += read + lost;
        d_unreadable += lost;
        return lost;
    }

    //! The slots up to here are no lamp's own, and do not count.
    void pass_over(const frame_position& reached)
    {
        d_settled = reached;
        d_read = 0;
    }

private:
    std::optional<frame_position> d_settled;
    double d_settled_until = -INFINITY;
    int64_t d_read = 0; //!< since then
    uint64_t d_slots = 0;
    uint64_t d_unreadable = 0;
};

} // namespace gr::uep
