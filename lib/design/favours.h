// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pair_spectrum.h"
#include "rejection.h"

#include <optional>

namespace gr::uep {

//! A limit on the share of one level's frames that go to wrong messages of a level, or of any.
struct rate_target {
    size_t sent;
    std::optional<size_t> rivals;
    double limit;

    bool covers(size_t level) const { return !rivals || *rivals == level; }
};

//! The most of any word's lead that favours may take. Targets are means over a level, so they
//! alone would let a few words of a large level be lost even without noise.
inline constexpr double most_lead_taken = 0.5;

//! The union bound on the target's rate. A frame that fails in two ways counts twice.
double bound_on(const rate_target& target,
                const pair_spectrum& spectrum,
                const std::vector<double>& favours,
                double sigma,
                const rejection& rules = {});

//! The sigma up to which the bound meets the target: 0 if none does, infinite if all do.
double most_noise(const rate_target& target,
                  const pair_spectrum& spectrum,
                  const std::vector<double>& favours,
                  const rejection& rules = {});

/*!
 * The favours that meet all the targets in the most noise; the least of them is 0.
 *
 * A level's rates fall with its own favour and rise with every other's. So at a given noise,
 * raising each favour just as far as its level's targets ask climbs to the least favours that meet
 * them all. Only differences matter, so once every favour has had to rise, there are none.
 * Bisection finds the noise at which that begins.
 */
std::vector<double> best_favours(const std::vector<rate_target>& targets,
                                 const pair_spectrum& spectrum);

//! Raises the favours that lie so far under another that most_lead_taken is broken.
void keep_leads(std::vector<double>& favours, const pair_spectrum& spectrum);

} // namespace gr::uep
