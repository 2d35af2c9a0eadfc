// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "publishing_rule.h"
#include "slip_guard.h"

#include <deque>

namespace gr::uep::format1 {

/*!
 * Adds up the evidence of a command's copies, where one alone is too weak.
 *
 * False commands. A command's lead over some slots is its log-likelihood ratio against the best
 * story without it: idle, no light, or other words, with a penalty for each change. While the lamp
 * is idle or dark, the true story is among those. So from any one slot on, exp(lead) is at most a
 * martingale of mean 1, and by Ville's inequality it ever reaches exp(T) with a chance under
 * exp(-T), however long the sum runs and at any SNR. Each slot starts one sum for each of the M
 * commands, so T = ln(M / budget) holds false commands to the budget. This is Page's cumulative sum
 * test ("Continuous inspection schemes", Biometrika 41, 1954). Slots that straddle two words cannot
 * favour a third, as the story of those two is a rival.
 *
 * Wrong commands. The true word is among the rivals too, so a sum gives a wrong command no more
 * often than a false one.
 *
 * Light that repeats. Another lamp's idle word passes for noise in one slot, but adds up as a
 * copy does. Then the sum scatters more about the word than independent noise would let it, and the
 * lead is divided by that excess, as in a quasi-likelihood test.
 *
 * The exact likelihoods are too dear for every word. So the symbols' ratios, summed over the last
 * 2, 4, 8 ... slots, name the likeliest word and its rivals, and only those are weighed.
 */
class copy_sum
{
public:
    copy_sum(const air_format& format, word_detector& detector, slip_guard& slips);

    //! The most copies that are added up.
    static int most_slots(const air_format& format);

    //! Takes the slot that the detector has just decided, whose word is `x`.
    void add(const channel_estimate& channel,
             const double* y,
             const double* x,
             const slot_decision& decision,
             const segment_evidence& evidence,
             double start);

    //! The slots so far are to give no command.
    void forget() { d_slots.clear(); }

    //! The word that the last slot held, by it and those before it.
    int32_t likeliest() const { return d_likeliest; }
    //! The same for the slot before.
    int32_t earlier() const { return d_earlier; }
    //! The start of the fewest last slots in which the likeliest word is clear, if it is in any.
    std::optional<double> clear_since() const { return d_clear_since; }

    struct finding {
        double start; //!< of the first slot that surely held it
        int slots_ago;
        double lead;
    };
    //! Whether the slots that start after `free_from` give the likeliest word a lead of
    //! `least_lead`.
    std::optional<finding> find(double free_from, double least_lead);

private:
    //! Likelihoods are logarithms, over that of steady light.
    struct slot {
        slot(channel_estimate estimate, const double* y, int count);
        slot(const slot&) = delete;
        slot& operator=(const slot&) = delete;

        channel_estimate channel;
        segment_model model; //!< refers to `channel`
        double start = 0;
        bool is_spoilt = false; //!< then it says nothing
        symbol_ratios ratios;
        double story_before = 0; //!< the likelihood of the best story up to here, by the ratios
        double steady = 0;       //!< the model's own likelihood of steady light
        int32_t best = 0;
        double best_likelihood = 0;
        double runner_up = 0; //!< another word, or idle in a shadow
        std::vector<std::pair<int32_t, double>> known;
    };

    void follow_story();
    double likelihood(slot& heard, int32_t id) const;
    double excess_scatter(size_t first) const;
    std::vector<double> leads_back_from(size_t last, size_t first);

    const air_format* d_format;
    word_detector* d_detector;
    slip_guard* d_slips;
    size_t d_most_slots;
    std::deque<slot> d_slots;
    int32_t d_likeliest;
    int32_t d_earlier;
    double d_story = 0;
    std::vector<int32_t> d_rivals;
    std::optional<double> d_clear_since;
};

} // namespace gr::uep::format1
