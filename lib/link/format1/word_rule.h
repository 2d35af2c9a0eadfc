// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "identity_guard.h"
#include "interferer_guard.h"
#include "link/rx/decision_rule.h"
#include "publishing_rule.h"
#include "slip_guard.h"

namespace gr::uep::format1 {

/*!
 * Format 1's decision rule, for a codebook whose commands are each sent once.
 *
 * The format sends words as they are, so other things can pass for one, and each kind has a guard:
 *
 * | what could pass for a command   | guard                                  |
 * | ------------------------------- | -------------------------------------- |
 * | idle, under noise               | publishing_rule                        |
 * | idle, in a shadow               | shadow_guard                           |
 * | idle, inverted                  | weigh_inversion()                      |
 * | light that repeats as words do  | interferer_guard                       |
 * | the stream, after a slip        | slip_guard, and publishing_rule's wait |
 * | another codebook's word         | identity_guard                         |
 *
 * copy_rule builds on it, through the protected functions.
 */
class word_rule : public decision_rule
{
public:
    //! `tests` is the number of ways in which an idle slot could give a command.
    word_rule(const air_format& format,
              command_publisher& out,
              bool is_only_codebook,
              int32_t tests);

    void set_min_confidence(float nats) override { d_rule.set_min_confidence(nats); }
    void set_budget(double budget) override { d_rule.set_budget(budget); }
    uint64_t rejected() const override { return d_rule.rejected(); }

    void begin(const frame_lock& lock, const known_lamp& lamp) override;
    std::vector<segment> look_back(const sample_history& samples,
                                   const header_sighting& header) override;
    segment_evidence read(const hearing& heard, segment& out) override;
    verdict decide(const segment& heard) override;
    void note_new_interferers() override { d_interferers.note_new_interferers(); }
    void end() override { d_rule.drop_waiting(); }
    bool finish(bool is_in_doubt) override;

protected:
    //! What the lock should learn from symbols with this evidence.
    virtual channel_estimate::lesson lesson_of(const frame_lock& lock,
                                               const segment_evidence& evidence) const;
    //! Whether what is left of a lamp that was taken out could fit so.
    virtual bool may_be_leftover(const hearing& heard, const segment_fit& fit) const;
    //! The likeliest link id, whoever's it is, has these symbols.
    virtual void
    note_link_id(const segment_model& /*model*/, const double* /*x*/, const segment_fit& /*fit*/)
    {
    }
    //! Follows identity_guard's answer to the same question.
    virtual bool is_foreign(const segment& /*link_id*/, bool by_guard) { return by_guard; }
    virtual void tell_guard(const segment& heard, bool confirms);
    //! Whether the segment can give a command only if it is clear. It is asked once of each.
    virtual bool must_be_clear(const segment& /*heard*/) { return false; }
    //! Gives the sample up to which the lock is now confirmed, if that has moved on.
    virtual std::optional<double> confirmed_until(const segment& heard, bool confirms);
    //! The frames that it waits for something, where a word that is sent once would wait `usual`.
    virtual double patience(double usual) const { return usual; }

    //! The last command that has passed the rule, though it may still wait; null if none has.
    const press* last_press() const;
    //! Whether no guard waits for a header.
    bool is_sure() const { return d_guard.is_sure() && !d_interferers.waits(); }
    //! Whether the header before `slot` lets this word pass. It may have to wait for the next too.
    bool is_unlike_interferer(int32_t id, const segment& slot);
    void confirm(double until = INFINITY) { d_rule.confirm(d_out.passed(), d_out.seconds(until)); }

    const air_format& d_format;
    command_publisher& d_out;
    const frame_lock* d_lock = nullptr;
    const known_lamp* d_lamp = nullptr;
    word_detector d_detector;
    slip_guard d_slips;
    shadow_guard d_shadows;
    interferer_guard d_interferers;
    identity_guard d_guard;
    publishing_rule d_rule;
    slot_decision d_word{};               //!< in the last slot
    interferer_guard::light d_slot_light; //!< likewise
    bool d_may_be_inverted = false; //!< the gain has dropped or jumped since the last good header
    segment_evidence d_sync{};      //!< of the last sync word

private:
    void read_slot(const hearing& heard, segment& out);
    void weigh_inversion(const segment_model& model, segment_evidence& evidence) const;
    void weigh_rival(const hearing& heard, const segment& link_id);
    bool confirms(const segment& heard) const;
    bool is_new_press(int32_t id, const segment& slot) const;
    void offer(const segment& heard, bool confirms);

    //! Whether a lamp with another codebook could use the same words; see identity_guard.
    bool d_guards_identity;
    symbol_values d_idle{};
    interferer_guard::light d_command_light; //!< of the last one that passed
    double d_first_slot = 0;                 //!< the sample at which the lock began to read
    double d_rival_lead = 0; //!< nats by which another link id was likelier than ours, or 0
};

} // namespace gr::uep::format1
