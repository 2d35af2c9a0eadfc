// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/link_events.h>

#include <algorithm>
#include <cmath>

namespace gr::uep {

struct press : received_command {
    //! Seconds. After a longer gap the same word is rather a new press, and must not be lost.
    static constexpr double longest_pause = 0.25;

    bool is_late = false;              //!< it was found only after its slot
    double unheard_before = 0;         //!< press_memory::unheard(), when press_end was worked out
    double pause_left = longest_pause; //!< by how much more its end may move
};

/*!
 * A lamp's last press, and how long its copies may go on. Times are in seconds.
 *
 * A sender's samples may pause, as in an underrun, and go on where they stopped. The rest of the
 * copies then come late. So time in which the lamp is not heard does not count toward a press.
 *
 * That time may as well be a blocked beam, and the next header tells: a pause moves the frames by
 * its own length. Of the unheard time, only the longest pause that fits the header is then kept.
 */
class press_memory
{
public:
    //! Null if there is none.
    const press* last() const { return d_last ? &*d_last : nullptr; }
    //! The last presses of the lamps that this one may be, with its frames moved.
    const std::vector<press>& inherited() const { return d_inherited; }
    double unheard() const { return d_unheard; }

    //! A slot that starts before this and holds its word is one of its copies.
    double copies_until(const press& each) const
    {
        return each.press_end + std::min(d_unheard - each.unheard_before, each.pause_left);
    }

    void add(const press& given)
    {
        end_copies(given.time);
        d_last = given;
    }

    //! No copy of these presses comes after this time.
    void end_copies(double time)
    {
        for_each([&](press& earlier) {
            if (earlier.time < time) { // slots may be read again
                earlier.press_end = std::min(copies_until(earlier), time);
                earlier.pause_left = 0;
            }
        });
    }

    void note_unheard(double seconds) { d_unheard += seconds; }

    struct header_timing {
        double frame;         //!< the length of one
        double late = 0;      //!< by how much it came after a header was due; under a frame
        double unchecked = 0; //!< since the lock was confirmed, if that lock is lost
    };
    void note_header(const header_timing& header)
    {
        const double slack = header.frame / 4; // the slots at a gap's ends may pass as heard
        for_each([&](press& each) {
            const double gap = std::max(d_unheard - each.unheard_before, header.unchecked);
            const double frames = std::floor((gap + slack - header.late) / header.frame);
            const double pause =
                std::clamp(header.late + frames * header.frame, 0.0, each.pause_left);
            each.press_end += pause;
            each.pause_left -= pause;
            each.unheard_before = d_unheard;
        });
    }

    void forget_inherited() { d_inherited.clear(); }
    //! This lamp may be `other`, whose frames have moved to that header.
    void inherit(press_memory other, const header_timing& header)
    {
        other.note_header(header);
        if (other.d_last)
            d_inherited.emplace_back(*other.d_last).unheard_before = d_unheard;
    }

private:
    template <class Change>
    void for_each(Change change)
    {
        std::for_each(d_inherited.begin(), d_inherited.end(), change);
        if (d_last)
            change(*d_last);
    }

    std::optional<press> d_last;
    std::vector<press> d_inherited;
    double d_unheard = 0; //!< in all, since the lamp was found
};

} // namespace gr::uep
