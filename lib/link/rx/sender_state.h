// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/link_events.h>

#include <array>

namespace gr::uep {

/*!
 * What the receiver believes of one sender. Users see the last three as `locked`.
 *
 * | state     | searches for headers | reads slots | doubtful words, if the stream ends |
 * | --------- | -------------------- | ----------- | ---------------------------------- |
 * | searching | yes                  |             |                                    |
 * | mismatch  | yes                  |             |                                    |
 * | tracking  |                      | yes         | go out                             |
 * | in_doubt  | yes                  | yes         | are dropped                        |
 * | relocked  |                      | yes         | are dropped                        |
 */
enum class sender_state : uint8_t {
    searching, //!< no sender is heard
    mismatch,  //!< the sender has another codebook
    tracking,  //!< the lock is in step, as far as anything shows
    in_doubt,  //!< the light may be blocked, or the lock out of step
    relocked,  //!< a new lock has replaced one that failed, and has yet to prove itself
};

enum class sender_event : uint8_t {
    own_header,      //!< the search finds one that is surely ours, and that the lock did not read
    foreign_header,  //!< it finds one with another link id
    other_codebook,  //!< that is the third with much the same id
    foreign_silence, //!< no such header has come for eight frames
    confirmation,    //!< the lock reads a clear word or our header, or with copies a sum of them
    doubt,           //!< it reads a broken segment, or a header that does not confirm it
    timeout,         //!< nothing has confirmed it for two and a half frames, or eight with copies
};

struct sender_move {
    sender_state from;
    sender_event on;
    sender_state to;
};

//! An event that has no row for the present state changes nothing.
inline constexpr std::array<sender_move, 11> sender_moves{ {
    { sender_state::searching, sender_event::own_header, sender_state::tracking },
    { sender_state::searching, sender_event::other_codebook, sender_state::mismatch },
    { sender_state::mismatch, sender_event::own_header, sender_state::tracking },
    { sender_state::mismatch, sender_event::foreign_silence, sender_state::searching },
    { sender_state::tracking, sender_event::doubt, sender_state::in_doubt },
    { sender_state::in_doubt, sender_event::confirmation, sender_state::tracking },
    { sender_state::in_doubt, sender_event::own_header, sender_state::relocked },
    { sender_state::in_doubt, sender_event::foreign_header, sender_state::searching },
    { sender_state::in_doubt, sender_event::timeout, sender_state::searching },
    { sender_state::relocked, sender_event::confirmation, sender_state::tracking },
    { sender_state::relocked, sender_event::doubt, sender_state::in_doubt },
} };

constexpr link_state as_reported(sender_state state)
{
    if (state == sender_state::searching)
        return link_state::searching;
    return state == sender_state::mismatch ? link_state::mismatch : link_state::locked;
}

} // namespace gr::uep
