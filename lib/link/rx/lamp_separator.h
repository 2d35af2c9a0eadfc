// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_lock.h"
#include "link/rx/interference/light_model.h"
#include "receiver_input.h"

namespace gr::uep {

/*!
 * Gives each lamp's follower the input less the other lamps' light, as far as they have been read:
 * successive interference cancellation (Verdu, "Multiuser Detection", chapter 7). It also tells the
 * canceller what light is theirs. With one place it costs nothing.
 */
class lamp_separator
{
public:
    lamp_separator(receiver_input& input, size_t places);

    const sample_history& view(size_t place) const;

    //! Takes in what the input has cleaned since the last call.
    void catch_up() { redo_from(INT64_MAX); }
    //! For when the canceller's lamps have changed.
    void clean_again(double from);
    //! As the canceller's, but it then cleans again from `redo_from`.
    bool drop_own_echoes(double header_start, double header_end, double redo_from);

    //! A new lock has read its header.
    void begin(size_t place, const frame_lock& lock);
    struct reading {
        const segment& heard;
        const frame_lock& lock;
        bool is_sure;    //!< of the lock
        bool is_in_step; //!< with a segment of another lamp
    };
    void take_out(size_t place, const reading& read);
    //! The lock has ended.
    void end(size_t place);
    //! Gives the canceller all that every lock has read.
    void explain();

private:
    struct lamp {
        sample_history view;
        sample_history light;
        std::optional<light_model> model; //!< while it has a lock
        double swing = 0;                 //!< of its last segments that stood alone
        double power = 0;
        int64_t read_until = 0;
    };

    void redo_from(int64_t from);
    void set_light(size_t place, const sample_span& light);

    receiver_input& d_input;
    std::vector<lamp> d_lamps; //!< empty if there is one place
    bool d_has_lock = false;   //!< in that case
    std::vector<float> d_scratch;
};

} // namespace gr::uep
