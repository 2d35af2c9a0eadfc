// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "copy_sum.h"
#include "header_sum.h"
#include "word_rule.h"

namespace gr::uep::format1 {

//! Format 1's rule for this codebook: a copy_rule if it has copies, or else a word_rule.
std::unique_ptr<decision_rule>
make_rule(const air_format& format, command_publisher& out, bool is_only_codebook);

//! The tests that an idle slot gets, which share the budget: each command alone, and as a sum.
int32_t tests_of(const air_format& format);

/*!
 * Format 1's decision rule for a codebook with copies. All that copies change is here.
 *
 * Sums. A command that copy_sum finds is doubtful, and waits as a doubtful word does. Single slots
 * and sums each get half of the budget. Sums of slots, and of headers, also confirm the lock.
 *
 * Wrong commands. Every copy is a further chance to be misread, and this lock lasts where
 * misreading is likeliest. So a word that is not clear must meet the stricter test of a sum if it
 * falls among another command's copies, if the light is very faint, or if it is blocked again and
 * again. That leaves a press the one chance that it has without copies.
 *
 * Faint light. The lock must hold where most single slots are misread. There it learns from the
 * word that the last slots agree on, and from every segment but those that are plainly dark: to
 * pick the ones that fit well would be to learn the noise.
 *
 * A blocked beam. Copies are made for one, so the lock is more patient, and a spoilt header does
 * not end it. It may also follow the light down to what an interferer leaves once the lamp has
 * gone, so a sum counts only near the gain at which headers last showed the lamp.
 */
class copy_rule final : public word_rule
{
public:
    copy_rule(const air_format& format, command_publisher& out, bool is_only_codebook);

    void begin(const frame_lock& lock, const known_lamp& lamp) override;
    segment_evidence read(const hearing& heard, segment& out) override;
    bool keeps_lock_despite(const header_sighting& seen) const override;
    void hand_over_at(const header_sighting& seen) override;

private:
    channel_estimate::lesson lesson_of(const frame_lock& lock,
                                       const segment_evidence& evidence) const override;
    bool may_be_leftover(const hearing& heard, const segment_fit& fit) const override;
    void note_link_id(const segment_model& model, const double* x, const segment_fit& fit) override;
    bool is_foreign(const segment& link_id, bool by_guard) override;
    void tell_guard(const segment& heard, bool confirms) override;
    bool must_be_clear(const segment& heard) override;
    std::optional<double> confirmed_until(const segment& heard, bool confirms) override;
    double patience(double usual) const override;

    std::optional<double> slots_clear_since() const;
    std::optional<double> headers_aligned_since() const;
    void add_up(const segment& slot);

    copy_sum d_slots;
    header_sum d_headers;
    symbol_ratios d_id_ratios; //!< of the last link id
    double d_header_gain = 0;  //!< when headers last showed the lamp
    double d_recent_breaks = 0;
};

} // namespace gr::uep::format1
