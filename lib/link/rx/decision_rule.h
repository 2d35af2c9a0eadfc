// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "command_publisher.h"

namespace gr::uep {

//! Frames without a confirmation, after which a lock is overdue. Two headers get their chance.
inline constexpr double lock_patience = 2.5;

//! What a segment says of the lock that read it.
struct verdict {
    //! The sample up to which the lock is now known to be aligned with its lamp's frames, if that
    //! has moved on.
    std::optional<double> confirmed_until;
    bool is_settled = false;  //!< and the slots so far have given all the commands that they will
    bool casts_doubt = false; //!< the light may be blocked, or the lock may have slipped
    bool is_foreign = false;  //!< the lamp has another codebook
    bool gives_up = false;    //!< nothing has confirmed the lock for too long
};

/*!
 * The part of an on-air format that says which words become commands.
 *
 * A follower has one for each codebook, and it serves that codebook's locks in turn. Each segment
 * comes to read() while the lock hears it, and then to decide(). Commands go to the follower's
 * command_publisher.
 */
class decision_rule : public segment_reader
{
public:
    //! accept_all turns every check off.
    virtual void set_min_confidence(float nats) = 0;
    virtual void set_budget(double false_commands_an_idle_slot) = 0;
    //! The slots that were too doubtful to give a command.
    virtual uint64_t rejected() const = 0;

    //! A lock has read its first header. Both must last until end().
    virtual void begin(const frame_lock& lock, const known_lamp& lamp) = 0;
    //! May follow begin(). Decides the slots before that header, and returns those, in order.
    virtual std::vector<segment> look_back(const sample_history& samples,
                                           const header_sighting& header) = 0;
    virtual verdict decide(const segment& heard) = 0;

    //! The search has found a header just where the lock has one. Whether that leaves the lock be.
    virtual bool keeps_lock_despite(const header_sighting& /*seen*/) const { return false; }
    //! If not, and the header is of this codebook, a new lock will start from it.
    virtual void hand_over_at(const header_sighting& /*seen*/) {}

    //! The interferers have been learnt anew, so the samples ahead are cleaned in another way.
    virtual void note_new_interferers() {}

    //! The lock is lost or has moved.
    virtual void end() = 0;
    //! The stream has ended. Returns whether the slots so far are settled.
    virtual bool finish(bool is_in_doubt) = 0;
};

} // namespace gr::uep
