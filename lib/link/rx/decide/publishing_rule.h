// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "evidence.h"
#include "link/air_format.h"

#include <gnuradio/uep/link_events.h>

#include <vector>

namespace gr::uep {

//! M, or twice that with copies: the tests that an idle slot gets, which share the budget.
inline int32_t tests_of(const air_format& format)
{
    return format.commands() * (format.has_copies() ? 2 : 1);
}

//! What a sum of copies needs, in nats; copy_sum derives it.
double summed_lead(double false_budget, int32_t tests, double min_confidence);

//! The departure from idle, in known deviations, that noise passes with a chance of budget / M.
double gaussian_departure(double false_budget, int32_t commands);

/*!
 * The most of all commands that noise costs by passing for a blocked beam, if words lie
 * `separation` deviations from steady light. A broken slot may take a doubtful word on each side
 * with it.
 */
double beam_guard_loss(double separation);

struct press : received_command {
    bool is_late = false; //!< it was found only after its slot
};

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
 *
 * Copies. A command that copy_sum finds is doubtful, and waits likewise. Single slots and sums
 * each get half of the budget. Every copy is a further chance to be misread, and a lock with copies
 * lasts where misreading is likeliest. So a word that is not clear must meet the stricter test of a
 * sum if it falls among another command's copies, if the light is very faint, or if it is blocked
 * again and again. That leaves a press the one chance that it has without copies.
 */
class publishing_rule
{
public:
    explicit publishing_rule(int32_t tests) : d_tests(tests) { set_budget(default_false_budget); }

    //! accept_all turns every rule off.
    void set_min_confidence(float nats);
    void set_budget(double false_commands_an_idle_slot);
    //! The one that the lock now reads by. A slot is read by one, so the budget covers all.
    void set_format(const air_format& format);
    uint64_t rejected() const { return d_rejected; }

    //! The least departure, if the noise is known from `dof` samples.
    double least_departure(double dof) const;

    double least_summed_lead() const { return summed_lead(d_budget, d_tests, d_min_confidence); }

    //! Whether a slot that was decoded as idle, or as a further copy, can have held nothing else.
    bool is_sure(const segment_evidence& evidence, const slot_decision& decision) const
    {
        return !evidence.is_broken() && decision.lead >= d_min_confidence;
    }

    //! Each segment comes here in turn. `command` is null unless its word would be a new command.
    struct heard {
        const segment_evidence& evidence;
        bool confirms;
        const slot_decision* decision;
        const press* command;
        bool is_from_our_lamp = true; //!< surely; see identity_guard
        bool needs_sum = false;       //!< unless it is clear
    };
    void take(const heard& segment, std::vector<press>& published);
    void take_sum(const press& command);
    //! The last command that waits; null if none does.
    const press* last_waiting() const { return d_waiting.empty() ? nullptr : &d_waiting.back(); }
    //! The lock was in step up to the time `until`, in seconds.
    void confirm(std::vector<press>& published, double until = INFINITY);
    //! The lock is lost, or has moved.
    void drop_waiting();
    //! No header will come. What waits goes out, unless something has cast doubt on it.
    void finish(bool in_doubt, std::vector<press>& published);

private:
    bool passes(const slot_decision& decision) const;

    int32_t d_tests;
    float d_min_confidence = default_link_confidence;
    double d_budget = default_false_budget;
    double d_gaussian_departure = 0;
    std::vector<press> d_waiting;
    bool d_last_waits = false;
    bool d_last_broken = false;
    bool d_has_copies = false;
    double d_recent_breaks = 0;
    uint64_t d_rejected = 0;
};

} // namespace gr::uep
