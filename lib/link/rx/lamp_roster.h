// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_grid.h"
#include "link/air_format.h"

#include <gnuradio/uep/link_events.h>

#include <list>

namespace gr::uep {

struct press : received_command {
    bool is_late = false; //!< it was found only after its slot
};

//! What outlasts a lock.
struct known_lamp {
    int32_t number;
    size_t code;
    frame_grid grid;
    bool is_followed = true;
    double heard_until = 0; //!< the sample up to which its lock is confirmed
    double swing = 0;       //!< then
    //! Its last command.
    std::optional<press> last = {}; // NOLINT(*-member-init)
    //! The last commands of the lamps that it may be, with its timing changed by dropped samples.
    std::vector<press> inherited = {}; // NOLINT(*-member-init)

    //! No copy of those comes after this time, in seconds.
    void end_copies(double time);
};

/*!
 * Tells lamps apart. Nothing on the air names a lamp, so one is known by its codebook and by the
 * timing of its frames. After dropped samples or a long absence it gets a new number.
 */
class lamp_roster
{
public:
    explicit lamp_roster(size_t followers) : d_followers(followers) {}

    bool has_room() const;
    //! Whether a lamp that is followed, other than `own`, accounts for this header.
    bool is_taken(const header_sighting& seen, const known_lamp* own = nullptr) const;
    //! That of the strongest such lamp that starts a segment there too; 0 if none does.
    double coinciding_swing(double sample, const known_lamp* own) const;

    //! The lamp that this header is from. It is kept at least until `is_followed` is cleared.
    known_lamp& follow(const header_sighting& header, const air_format& format);

private:
    known_lamp& find_or_add(const header_sighting& header, const air_format& format);

    size_t d_followers;
    std::list<known_lamp> d_lamps; //!< the last to be found first
    int32_t d_next_number = 0;
};

} // namespace gr::uep
