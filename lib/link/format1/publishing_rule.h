// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/rx/lamp_roster.h"
#include "shadow_guard.h"

#include <functional>
#include <vector>

namespace gr::uep::format1 {

//! The likeliest word of a slot, and how it stands against each way of being wrong.
struct slot_decision {
    int32_t id;
    double lead;      //!< over the runner-up
    double departure; //!< from the idle word; see segment_model
    double noise_dof;
    shadow_test shadow;
};

//! What a sum of copies needs, in nats; copy_sum derives it.
double summed_lead(double false_budget, int32_t tests, double min_confidence);

//! The departure from idle, in known deviations, that noise passes with a chance of budget / M.
double gaussian_departure(double false_budget, int32_t commands);

/*!
 * About how many of all commands the guards against a blocked beam cost, if words lie `separation`
 * deviations from steady light, and must depart from idle by `least_departure`. With `is_wary`,
 * it is of the slots that are lit while shadows come and go.
 */
double beam_guard_loss(double separation, double least_departure, bool is_wary);

//! Says so if the words are too short for this budget; empty if they are not.
std::string describe_short_words(const air_format& format, double false_budget);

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
 * Shadows. A word must depart likewise from the idle word with any stretch of it dark or dimmed.
 * shadow_guard says how much of the budget that test may spend.
 *
 * Slips. Noise is not the only thing that can fill a slot. A clear word is too good a match to be
 * anything else, and goes out at once. A doubtful one waits until a clear word or a header shows
 * that the lock was still aligned, and is dropped if a segment next to it is broken. The words
 * of a short code are never clear, since random bits match them too often.
 */
class publishing_rule
{
public:
    explicit publishing_rule(int32_t tests) : d_tests(tests) { set_budget(default_false_budget); }

    //! accept_all turns every rule off.
    void set_min_confidence(float nats);
    void set_budget(double false_commands_an_idle_slot);
    uint64_t rejected() const { return d_rejected; }

    //! The least departure, if the noise is known from `dof` samples.
    double least_departure(double dof) const;

    double least_summed_lead() const { return summed_lead(d_budget, d_tests, d_min_confidence); }

    //! Whether a slot that was decoded as idle, or as a further copy, can have held nothing else.
    bool is_sure(const segment_evidence& evidence, const slot_decision& decision) const
    {
        return !evidence.is_broken() && decision.lead >= d_min_confidence;
    }

    //! Whether a command passes the tests of its own slot.
    bool is_sound(const segment_evidence& evidence, const slot_decision& decision) const;

    //! Each segment comes here in turn. `command` is null unless its word would be a new command.
    struct heard {
        const segment_evidence& evidence;
        bool confirms;
        const slot_decision* decision;
        const press* command;
        bool may_go_out = true; //!< no other guard waits for a header
        bool must_be_clear = false;
        bool is_refused = false; //!< by another guard
    };
    void take(const heard& segment, std::vector<press>& published);
    void take_sum(const press& command);
    //! The last command that waits; null if none does.
    const press* last_waiting() const { return d_waiting.empty() ? nullptr : &d_waiting.back(); }
    //! The lock was aligned up to the time `until`, in seconds.
    void confirm(std::vector<press>& published, double until = INFINITY);
    //! The lock is lost, or has moved.
    void drop_waiting();
    void drop_waiting(const std::function<bool(int32_t id)>& is_refused);
    //! No header will come. What waits goes out, unless something has cast doubt on it.
    void finish(bool in_doubt, std::vector<press>& published);

private:
    int32_t d_tests;
    float d_min_confidence = default_link_confidence;
    double d_budget = default_false_budget;
    double d_gaussian_departure = 0;
    std::vector<press> d_waiting;
    bool d_last_waits = false;
    bool d_last_broken = false;
    uint64_t d_rejected = 0;
};

} // namespace gr::uep::format1
