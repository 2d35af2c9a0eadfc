// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "evidence.h"

#include <gnuradio/uep/link_events.h>

#include <vector>

namespace gr::uep {

//! The departure from idle, in known deviations, that noise passes with a chance of budget / M.
double gaussian_departure(double false_budget, int32_t commands);

/*!
 * The most of all commands that noise costs by passing for a blocked beam, if words lie
 * `separation` deviations from steady light. A broken slot may take a doubtful word on each side
 * with it.
 */
double beam_guard_loss(double separation);

/*!
 * Which decoded words become commands, and when.
 *
 * Noise. While the lamp is idle, the departure of a slot toward any one of the M commands is
 * Student's t, whatever the SNR. A word must depart so far that the chance is budget / M, and so by
 * the union bound an idle slot gives a command with a chance under the budget. It is the
 * Neyman-Pearson test of each command against idle, so no rule with that bound loses fewer. It also
 * has to lead the runner-up by the least confidence, which keeps one command from passing for
 * another.
 *
 * Shadows. A word must beat the idle word with any stretch of it dark or dimmed.
 *
 * Slips. Noise is not the only thing that can fill a slot. A clear word is too good a match to be
 * anything else, and goes out at once. A doubtful one waits until a clear word or a header shows
 * that the receiver was still in step, and is dropped if a segment next to it is broken. The words
 * of a short code are never clear, since random bits match them too often.
 */
class publishing_rule
{
public:
    explicit publishing_rule(int32_t commands) : d_commands(commands)
    {
        set_budget(default_false_budget);
    }

    //! accept_all turns every rule off.
    void set_min_confidence(float nats);
    void set_budget(double false_commands_an_idle_slot);
    //! M, of the codebook that the lock now reads. A slot is read by one, so the budget covers all.
    void set_commands(int32_t commands);
    uint64_t rejected() const { return d_rejected; }

    //! The least departure, if the noise is known from `dof` samples.
    double least_departure(double dof) const;

    //! Whether a slot that was decoded as idle can have held no command.
    bool is_surely_idle(const segment_evidence& evidence, const slot_decision& decision) const
    {
        return !evidence.is_broken() && decision.lead >= d_min_confidence;
    }

    //! Each segment comes here in turn. `command` is null for a header and for the idle word.
    struct heard {
        const segment_evidence& evidence;
        bool confirms;
        const slot_decision* decision;
        const received_command* command;
        bool is_from_our_lamp = true; //!< surely; see identity_guard
    };
    void take(const heard& segment, std::vector<received_command>& published);
    //! A header was found just where the lock expected it.
    void confirm(std::vector<received_command>& published);
    //! The lock is lost, or has moved.
    void drop_waiting();
    //! No header will come. What waits goes out, unless something has cast doubt on it.
    void finish(bool in_doubt, std::vector<received_command>& published);

private:
    bool passes(const slot_decision& decision) const;

    int32_t d_commands;
    float d_min_confidence = default_link_confidence;
    double d_budget = default_false_budget;
    double d_gaussian_departure = 0;
    std::vector<received_command> d_waiting;
    bool d_last_waits = false;
    bool d_last_broken = false;
    uint64_t d_rejected = 0;
};

} // namespace gr::uep
