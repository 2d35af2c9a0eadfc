// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "evidence_bound.h"
#include "labelled_header.h"
#include "link/rx/decision_rule.h"
#include "polarity_watch.h"
#include "running_sums.h"

namespace gr::uep::format2 {

/*!
 * Format 2's decision rule. It holds the false-command budget in any light.
 *
 * THE RULE. Let l be a slot's soft values in the word's order, and c a word as +1 and -1. The
 * evidence for c is the sum over its bits of c l - ln cosh l, less ln F. For a word of n bits at
 * distance d from idle, F is the greatest 2^k C(n - d, k) / C(n, k) over k. Each command keeps a
 * running sum of its evidence, which never goes below 0. It is reported when that passes
 * T = ln(commands / budget), and it leads every other word by the least confidence.
 *
 * THE PROOF. Fix any light that does not depend on the slot's disguise, and add our idle lamp at
 * any gain g >= 0, which may differ from pair to pair. Take the disguise as drawn at random.
 *
 * 1. F exp(evidence) is the product over the pairs of 1 + c tanh l.
 * 2. The mask makes idle's bits s on the air fair coins. A pair's l rises with its own s and
 *    depends on no other. So the factors are independent, and m, the mean of s tanh l, lies in
 *    [0, 1].
 * 3. The shuffle makes the d pairs in which c differs from idle a uniform choice D. Over the mask,
 *    the product's mean is that of 1 - m in D and of 1 + m outside it.
 * 4. Its mean over D is linear in each m, so it is greatest where k of them are 1 and the rest 0.
 *    It is then 2^k if D misses all those k, and else 0: at most F.
 *
 * So exp(evidence) has a mean of at most 1, whatever came before. The product over the slots from
 * any one on is a supermartingale, and by Ville's inequality ever reaches exp(T) with a chance of
 * at most exp(-T). A running sum is the greatest of those. Each slot starts one for each command,
 * so false commands come at most `budget` a slot. Light with no lamp of ours in it is the case of
 * no gain. So is a lock on the wrong time, address, counter or codebook, as its disguises are not
 * the lamp's.
 *
 * THE CONDITIONS, and where they are kept.
 *
 * - Nothing that makes a slot's l is fitted to its word. pair_reader uses earlier segments and the
 *   pairs' sums. The clock, the estimate and the canceller learn from a slot only after read().
 * - Whatever reads one slot in several ways shares the budget. T is raised for the number of
 *   followers, and handicap_of() pays for a slot that is read again after a rewind.
 * - The gain is not negative. It is if the light turns upside down, and in effect if the lock slips
 *   by one symbol. Then m lies from -1 to 0, and the same steps give the F of n - d. That is larger
 *   only for a word nearer to idle's inverse than to idle. If such a word passes by the one F and
 *   not by the other, the headers on both sides must show the light the right way up. Only light
 *   that turns over and back between those gets past. The same is asked of a word that is another's
 *   inverse, if the light has been dim since the last header, as when the phase of I and Q turns.
 * - A pair's l depends on no other bit of ours. ISI breaks that, by what the filter leaves of it.
 *   The proof does not cover this, so bench/random_scenes.py counts it.
 *
 * The rest of this class keeps the lock. That may be as hopeful as it likes, and may look at the
 * word, since it decides only which light the later slots' rule is tried on.
 */
class evidence_rule final : public decision_rule
{
public:
    evidence_rule(const air_format& format,
                  command_publisher& out,
                  std::shared_ptr<press_log> presses,
                  int followers);

    void set_min_confidence(float nats) override;
    void set_budget(double false_commands_an_idle_slot) override;
    uint64_t rejected() const override { return d_rejected; }

    void begin(const frame_lock& lock, const known_lamp& lamp) override;
    std::vector<segment> look_back(const sample_history& samples,
                                   const header_sighting& header) override;
    segment_evidence read(const hearing& heard, segment& out) override;
    verdict decide(const segment& heard) override;
    void end() override;
    bool finish(bool is_in_doubt) override;

private:
    struct waiting_command {
        press command;
        running_sums::command found;
        double doubt; //!< nats that headers must yet give for the polarity
    };

    void read_slot(const hearing& heard, segment& out);
    void judge(const hearing& heard, segment& out);
    void take_slot(int earlier_readings);
    bool is_readable() const;
    void report(const running_sums::command& found);
    void note_read(const timed_slot& slot);
    void weigh_waiting();
    void log_press(const running_sums::command& found, press_log& log) const;
    void release();
    bool accepts_all() const { return d_min_confidence == accept_all; }

    const air_format& d_format;
    command_publisher& d_out;
    std::shared_ptr<press_log> d_presses;
    int d_followers;
    float d_min_confidence = default_link_confidence;
    double d_threshold;
    int d_least_copies = max_copies;
    uint64_t d_rejected = 0;
    const frame_lock* d_lock = nullptr;
    const known_lamp* d_lamp = nullptr;

    pair_reader d_reader;
    running_sums d_sums;
    std::deque<waiting_command> d_waiting;
    press_log d_waiting_presses; //!< apart, since one that is dropped must leave no trace
    int32_t d_last_word = 0;
    bool d_may_be_in_press = false; //!< one that has yet to be reported

    // Of the last segment.
    pair_readings d_pairs{};
    soft_slot d_slot{};
    running_sums::guess d_guess{}; //!< for a header, just its match

    polarity_watch d_polarity;

    // Running sums, in nats.
    double d_for_lock = 0;     //!< since it was last confirmed
    double d_against_lock = 0; //!< likewise
};

} // namespace gr::uep::format2
