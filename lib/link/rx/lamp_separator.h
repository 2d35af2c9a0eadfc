// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_lock.h"
#include "receiver_input.h"

namespace gr::uep {

/*!
 * Keeps each lamp's light from those that it would mislead: the followers of the other lamps, and
 * the canceller, which must not learn it as an interferer. Followers are numbered from 0.
 */
class lamp_separator
{
public:
    //! With one follower there is nothing to separate but the canceller's input, which is quicker.
    static std::unique_ptr<lamp_separator> make(receiver_input& input, size_t followers);
    virtual ~lamp_separator() = default;

    //! The input less the interferers, and less the other followers' lamps as far as they are read.
    virtual const sample_history& view(size_t follower) const = 0;

    //! Takes in what the input has cleaned since the last call.
    virtual void catch_up() = 0;
    //! For when the interferers have changed.
    virtual void clean_again(double from) = 0;
    //! As the canceller's, but it then cleans again from `redo_from`.
    bool drop_phantoms(double header_start, double header_end, double redo_from);

    //! A new lock has read its header.
    virtual void begin(size_t follower, const frame_lock& lock) = 0;
    struct reading {
        const segment& heard;
        const frame_lock& lock;
        bool is_sure;   //!< of the lock
        bool coincides; //!< with a segment of another lamp
    };
    virtual void take_out(size_t follower, const reading& read) = 0;
    //! The lock has ended.
    virtual void end(size_t follower) = 0;
    //! Gives the canceller all that every lock has read.
    virtual void explain() = 0;

protected:
    explicit lamp_separator(receiver_input& input) : d_input(input) {}
    //! How much of a header that ends there the canceller has been given.
    virtual double explained_part(double header_end) const = 0;

    receiver_input& d_input;
};

} // namespace gr::uep
