// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decode/shortlist.h"
#include "evidence.h"
#include "link/lookalikes.h"
#include "link/rx/estimate/segment_model.h"

#include <unordered_map>

namespace gr::uep {

/*!
 * Finds the likeliest word in a slot, and weighs it.
 *
 * The full likelihood is too dear for every word. So a scan on equalised symbols draws up a
 * shortlist, and a second scan, with the best word's interference cancelled, finds its near rivals.
 *
 * A level's favour comes off its words' sums of squares, as in ml_decoder. At SNRs far above the
 * designed one the favours shrink, so as never to be worth more than a set number of nats: they are
 * not needed there, and on a channel that shortens distances they could outweigh one.
 */
class word_detector
{
public:
    explicit word_detector(const air_format& format);

    //! Writes the word's symbols to `x`.
    slot_decision decide(const channel_estimate& channel,
                         const segment_model& model,
                         double* x,
                         segment_evidence& evidence);
    //! For symbols that are known, as a header's are.
    static segment_evidence weigh(const segment_model& model, const double* x);
    //! `fit` is that of `x`, which need only be near the truth.
    static symbol_ratios
    ratios(const segment_model& model, const double* x, const segment_fit& fit);

    void write_symbols(int32_t id, double* x) const { write_symbols(d_code->word_of(id), x); }
    //! Of the likeliest word but one, in the slot that was last decided.
    double runner_up_likelihood() const;
    //! segment_evidence::is_clear, for the sum of some slots that hold this word.
    bool is_clear(int32_t id, const symbol_ratios& sum);

private:
    struct candidate {
        int32_t id;
        segment_fit fit;
        double merit; //!< the likelihood, with its level's favour
    };

    void write_symbols(const limb* w, double* x) const;
    void scale_favours(const channel_estimate& channel);
    void consider(const segment_model& model, int32_t id);
    void consider_cheapest(const segment_model& model, int most = shortlist::most);
    ratio_test
    against_shadow(const segment_model& model, const double* x, const segment_fit& fit) const;
    double choice_of(int32_t id) const;
    const std::vector<word>& lookalikes_of(int32_t id);
    double lead_over_slip(const segment_model& model, const candidate& best);

    codebook::sptr d_code;
    int32_t d_idle;
    symbol_values d_idle_symbols{};
    lookalike_finder d_finder;
    int d_lookalike_radius;
    std::unordered_map<int32_t, std::vector<word>> d_lookalikes;
    std::vector<int32_t> d_recent;       //!< the last different words, the latest first
    std::vector<candidate> d_candidates; //!< the best first
    double d_favour_range = 0;
    std::vector<double> d_level_costs; //!< minus half of each favour, as the scan counts; or empty
    candidate d_reference{}; //!< the slot's first candidate, from which favours are counted
    segment_model::soft_symbols d_soft{};
};

} // namespace gr::uep
