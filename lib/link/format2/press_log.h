// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/slot_map.h"

#include <algorithm>
#include <deque>

namespace gr::uep::format2 {

//! A slot, and when it was heard.
struct timed_slot {
    slot_name name;
    double start;  //!< in samples
    double period; //!< likewise
};

/*!
 * The presses that were reported of late, and which slots hold the rest of their copies.
 *
 * Slots are counted by the lamp's own frame counter, so a pause in its samples changes nothing. One
 * log serves all followers, since another may find the lamp after the pause.
 */
class press_log
{
public:
    explicit press_log(const frame_shape& shape) : d_shape(shape) {}

    void add(int32_t id, const timed_slot& first, int copies)
    {
        end_at(first);
        if (copies > 1)
            d_presses.push_back({ id, first, copies });
        if (d_presses.size() > most_presses)
            d_presses.pop_front();
    }

    void clear() { d_presses.clear(); }

    //! The command that this slot may be a further copy of; -1 if there is none.
    int32_t copied_in(const timed_slot& slot) const
    {
        const auto found = std::find_if(d_presses.rbegin(), d_presses.rend(),
                                        [&](const logged& each) { return covers(each, slot); });
        return found == d_presses.rend() ? -1 : found->id;
    }

    //! This slot holds something else, and copies come in a row. The press stays in the log, as
    //! its slots may be read again.
    void end_at(const timed_slot& slot)
    {
        for (logged& press : d_presses)
            if (covers(press, slot))
                press.copies = slots_into(press, slot);
    }

private:
    static constexpr size_t most_presses = 16;
    //! In frames. After longer, the lamp has rather been restarted, and counts from 0 again.
    static constexpr int longest_pause = 8;

    struct logged {
        int32_t id;
        timed_slot first;
        int copies;
    };

    int slots_into(const logged& press, const timed_slot& slot) const
    {
        const slot_name& first = press.first.name;
        const int frames = slot.name.frame.after(-first.frame.counter).counter;
        return frames * d_shape.slots + slot.name.number - first.number;
    }

    bool covers(const logged& press, const timed_slot& slot) const
    {
        const slot_name& first = press.first.name;
        const int later = slots_into(press, slot);
        const double symbols = (slot.start - press.first.start) / slot.period;
        return slot.name.frame.address == first.frame.address && later > 0 &&
               later < press.copies && symbols > 0 &&
               symbols < d_shape.span(first.number, later) + longest_pause * d_shape.longest;
    }

    frame_shape d_shape;
    std::deque<logged> d_presses;
};

} // namespace gr::uep::format2
