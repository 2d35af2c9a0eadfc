// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/link_events.h>

#include <algorithm>
#include <cmath>
#include <deque>

namespace gr::uep {

struct press : received_command {
    //! Seconds. After a longer gap the same word is rather a new press, and must not be lost.
    static constexpr double longest_pause = 0.25;

    bool is_late = false;              //!< it was found only after its slot
    double pause_left = longest_pause; //!< by how much more its end may move
};

/*!
 * A lamp's last press, and how long its copies may go on. Times are in seconds.
 *
 * A sender's samples may pause, as in an underrun, and go on where they stopped. The rest of the
 * copies then come late. So a gap in which the lamp is not heard does not count toward a press.
 *
 * The gap may as well be a blocked beam, and the next header tells: a pause moves the frames by
 * its own length. Of the gap, only the longest pause that fits the header is then kept.
 */
class press_memory
{
public:
    //! Null if there is none.
    const press* last() const { return d_last ? &*d_last : nullptr; }
    //! The last presses of the lamps that this one may be, with its frames moved.
    const std::vector<press>& inherited() const { return d_inherited; }

    //! A slot that starts before this and holds its word is one of its copies.
    double copies_until(const press& each) const
    {
        return each.press_end + std::min(longest_gap_in(each), each.pause_left);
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

    //! It joins the last gap, if that ended no more than `bridge` before it.
    void note_gap(double start, double end, double bridge)
    {
        if (d_gaps.empty() || start - d_gaps.back().end > bridge)
            d_gaps.push_back({ start, end });
        d_gaps.back().end = end;
        if (d_gaps.size() > most_gaps)
            d_gaps.pop_front();
    }

    struct header_timing {
        double frame;         //!< the length of one
        double late = 0;      //!< by how much it came after a header was due; under a frame
        double unchecked = 0; //!< since the lock was confirmed, if that lock is lost
    };
    void note_header(const header_timing& header)
    {
        const double slack = header.frame / 4; // the slots at a gap's ends may pass as heard
        for_each([&](press& each) {
            const double most = std::max(longest_gap_in(each), header.unchecked);
            const double frames = std::floor((most + slack - header.late) / header.frame);
            const double pause =
                std::clamp(header.late + frames * header.frame, 0.0, each.pause_left);
            each.press_end += pause;
            each.pause_left -= pause;
        });
        d_gaps.clear();
    }

    void forget_inherited() { d_inherited.clear(); }
    //! This lamp may be `other`, whose frames have moved to that header.
    void inherit(press_memory other, const header_timing& header)
    {
        other.note_header(header);
        if (other.d_last)
            d_inherited.push_back(*other.d_last);
    }

private:
    static constexpr size_t most_gaps = 64; // in case no header ever comes
    struct gap {
        double start;
        double end;
    };

    double longest_gap_in(const press& each) const
    {
        double longest = 0;
        for (const auto& [start, end] : d_gaps)
            if (start < each.press_end)
                longest = std::max(longest, end - std::max(start, each.time));
        return longest;
    }

    template <class Change>
    void for_each(Change change)
    {
        std::for_each(d_inherited.begin(), d_inherited.end(), change);
        if (d_last)
            change(*d_last);
    }

    std::optional<press> d_last;
    std::vector<press> d_inherited;
    std::deque<gap> d_gaps; //!< since the last header
};

} // namespace gr::uep
