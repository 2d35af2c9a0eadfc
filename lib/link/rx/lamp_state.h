// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/link_events.h>

#include <array>

namespace gr::uep {

/*!
 * What the receiver believes of one lamp. Users see the last three as `locked`.
 *
 * | state     | searches for headers | reads slots | doubtful words, if the stream ends |
 * | --------- | -------------------- | ----------- | ---------------------------------- |
 * | searching | yes                  |             |                                    |
 * | mismatch  | yes                  |             |                                    |
 * | tracking  |                      | yes         | go out                             |
 * | in_doubt  | yes                  | yes         | are dropped                        |
 * | relocked  |                      | yes         | are dropped                        |
 */
enum class lamp_state : uint8_t {
    searching, //!< no lamp is heard
    mismatch,  //!< the lamp has another codebook
    tracking,  //!< the lock is aligned, as far as anything shows
    in_doubt,  //!< the light may be blocked, or the lock may have slipped
    relocked,  //!< a new lock has replaced one that failed, and has yet to prove itself
};

enum class lamp_event : uint8_t {
    own_header,      //!< the search finds one that is surely ours, and that the lock did not read
    foreign_header,  //!< it finds one with another link id
    other_codebook,  //!< that is the third with much the same id
    foreign_silence, //!< no such header has come for eight frames
    confirmation,    //!< the lock reads a clear word or our header, or with copies a sum of them
    doubt,           //!< it reads a broken segment, or a header that does not confirm it
    timeout,         //!< nothing has confirmed it for two and a half frames, or eight with copies
};

struct lamp_move {
    lamp_state from;
    lamp_event on;
    lamp_state to;
};

//! An event that has no row for the present state changes nothing.
inline constexpr std::array<lamp_move, 11> lamp_moves{ {
    { lamp_state::searching, lamp_event::own_header, lamp_state::tracking },
    { lamp_state::searching, lamp_event::other_codebook, lamp_state::mismatch },
    { lamp_state::mismatch, lamp_event::own_header, lamp_state::tracking },
    { lamp_state::mismatch, lamp_event::foreign_silence, lamp_state::searching },
    { lamp_state::tracking, lamp_event::doubt, lamp_state::in_doubt },
    { lamp_state::in_doubt, lamp_event::confirmation, lamp_state::tracking },
    { lamp_state::in_doubt, lamp_event::own_header, lamp_state::relocked },
    { lamp_state::in_doubt, lamp_event::foreign_header, lamp_state::searching },
    { lamp_state::in_doubt, lamp_event::timeout, lamp_state::searching },
    { lamp_state::relocked, lamp_event::confirmation, lamp_state::tracking },
    { lamp_state::relocked, lamp_event::doubt, lamp_state::in_doubt },
} };

constexpr link_state as_reported(lamp_state state)
{
    if (state == lamp_state::searching)
        return link_state::searching;
    return state == lamp_state::mismatch ? link_state::mismatch : link_state::locked;
}

} // namespace gr::uep
