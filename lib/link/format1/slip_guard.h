// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/rx/decide/word_detector.h"
#include "lookalikes.h"

#include <unordered_map>

namespace gr::uep::format1 {

//! Weighs a word against its lookalikes: what a slip of the lock would put in the slot instead.
class slip_guard
{
public:
    explicit slip_guard(const air_format& format);

    //! By how many nats the word, whose fit this is, leads the likeliest of them.
    double lead(const segment_model& model, int32_t id, const segment_fit& fit);
    //! The same for the sum of some slots, in which the word has this lead over steady light.
    double lead(const symbol_ratios& sum, int32_t id, double own_lead);

private:
    const std::vector<word>& lookalikes_of(int32_t id);
    template <class Likelihood>
    double least_lead(int32_t id, double own, Likelihood likelihood_of);

    const air_format* d_format;
    lookalike_finder d_finder;
    int d_radius;
    std::unordered_map<int32_t, std::vector<word>> d_lookalikes;
    std::vector<int32_t> d_recent; //!< the last different words, the latest first
};

} // namespace gr::uep::format1
