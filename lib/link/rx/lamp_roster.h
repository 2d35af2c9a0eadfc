// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_grid.h"
#include "link/air_format.h"
#include "press_memory.h"

#include <deque>
#include <list>

namespace gr::uep {

//! What outlasts a lock.
struct known_lamp {
    int32_t number;
    size_t code;
    frame_grid grid;
    std::optional<int> address = {}; // NOLINT(*-member-init)
    bool is_followed = true;
    double heard_until = 0;    //!< the sample up to which its lock is confirmed
    double swing = 0;          //!< then
    double header_at = 0;      //!< the start of the last header that confirmed it
    press_memory presses = {}; // NOLINT(*-member-init)
    //! It was found just beside a stronger lamp's frames, and has said nothing of its own so far.
    bool may_be_echo = false;
    int own_commands = 0; //!< up to the number that proves it to be no echo
    //! The starts of its last slots, in samples, and their words.
    std::deque<std::pair<double, int32_t>> words = {}; // NOLINT(*-member-init)

    //! Whether the codebook and the address, which are all that the air says of a lamp, agree.
    bool is_named_in(const header_sighting& seen) const
    {
        return code == seen.code && address == seen.address();
    }
    bool is_named_like(const known_lamp& other) const
    {
        return code == other.code && address == other.address;
    }
};

/*!
 * Tells lamps apart: by codebook, by address if their format has one, and by the timing of their
 * frames. One with no address gets a new number after dropped samples or a long absence.
 *
 * An amplifier that rings, or a steep filter, adds an echo: the lamp's own light again, weaker and
 * a few symbols off. While two lamps send the same words, nothing can tell the weaker from an echo.
 * So if it is that near, it counts only for the commands that the stronger did not send too, until
 * a few of those have shown it to be a lamp.
 */
class lamp_roster
{
public:
    lamp_roster(size_t followers, double samples_a_second)
        : d_followers(followers), d_samples_a_second(samples_a_second)
    {
    }

    bool has_room() const;
    //! Whether a lamp that is followed, other than `own`, accounts for this header.
    bool is_taken(const header_sighting& seen, const known_lamp* own = nullptr) const;
    //! Whether it may be the echo of such a lamp.
    bool may_be_echo(const header_sighting& seen, const known_lamp* own = nullptr) const;
    //! That of the strongest such lamp that may send the same symbols from there on; 0 if none.
    double coinciding_swing(double sample, const known_lamp* own) const;

    //! The lamp that this header is from. It is kept at least until `is_followed` is cleared.
    known_lamp& follow(const header_sighting& header, const air_format& format);

    //! The lamp's slot that starts at this sample is taken to hold this word.
    void note_word(known_lamp& lamp, double start, int32_t id) const;
    //! Whether a lamp that this one may be the echo of sent that command too, or may have.
    bool is_echo(known_lamp& lamp, const press& command) const;
    //! Whether another lock, which may be on this same lamp, has given that press.
    bool is_read_twice(const known_lamp& lamp, const press& command) const;

private:
    known_lamp& find_or_add(const header_sighting& header, const air_format& format);
    press_memory::header_timing timing_of(const header_sighting& header,
                                          const known_lamp& lamp) const;

    size_t d_followers;
    double d_samples_a_second;
    std::list<known_lamp> d_lamps; //!< the last to be found first
    int32_t d_next_number = 0;
};

} // namespace gr::uep
