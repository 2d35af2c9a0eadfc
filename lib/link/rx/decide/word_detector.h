// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decode/shortlist.h"
#include "evidence.h"
#include "link/air_format.h"
#include "link/rx/estimate/segment_model.h"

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

    struct choice {
        int32_t id;
        double lead; //!< over the runner-up, in nats
    };
    //! Writes the word's symbols to `x`.
    choice decide(const channel_estimate& channel,
                  const segment_model& model,
                  double* x,
                  segment_evidence& evidence);
    //! For symbols that are known, as a header's are.
    static segment_evidence weigh(const segment_model& model, const double* x);
    //! `fit` is that of `x`, which need only be near the truth.
    static symbol_ratios
    ratios(const segment_model& model, const double* x, const segment_fit& fit);

    //! For the sum of some slots that hold this word. It has no fit.
    segment_evidence weigh(int32_t id, const symbol_ratios& sum) const;

    void write_symbols(int32_t id, double* x) const { d_map->write(d_code->word_of(id), {}, x); }
    //! These two are of the slot that was last decided.
    const segment_model::soft_symbols& soft() const { return d_soft; }
    double runner_up_likelihood() const;

private:
    struct candidate {
        int32_t id;
        segment_fit fit;
        double merit; //!< the likelihood, with its level's favour
    };

    void scale_favours(const channel_estimate& channel);
    void consider(const segment_model& model, int32_t id);
    void consider_cheapest(const segment_model& model, int most = shortlist::most);
    double choice_of(int32_t id) const;

    codebook::sptr d_code;
    int32_t d_idle;
    const slot_map* d_map;
    std::vector<candidate> d_candidates; //!< the best first
    double d_favour_range = 0;
    std::vector<double> d_level_costs; //!< minus half of each favour, as the scan counts; or empty
    candidate d_reference{}; //!< the slot's first candidate, from which favours are counted
    segment_model::soft_symbols d_soft{};
};

} // namespace gr::uep
