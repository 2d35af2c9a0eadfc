// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air_format.h"

namespace gr::uep::format2 {

//! The most that a soft value may be. A wrong bit then costs nine times what a right one gives.
inline constexpr double surest_value = 3.5;

//! Of the budget, what a slot's first reading may spend. A second gets the rest, and a third none.
inline constexpr double first_reading_share = 0.9;

/*!
 * A bit's soft value: half the log-likelihood ratio of 1 against 0. `heard` and `amplitude` are in
 * deviations of the noise. It rises with `heard`, as the proof in evidence_rule.h needs.
 */
double soft_value(double heard, double amplitude);

//! ln F for words of `length` bits, by their distance from idle. evidence_rule.h defines F.
std::vector<double> charges_for(int length);

//! The evidence at which a command is reported, if so many locks read the light at once.
double threshold_for(double false_budget, int32_t commands, int readers = 1);

//! How one level stands to the rule.
struct level_reach {
    int nearest;          //!< the distance from idle of its nearest command; 0 if it has none
    double charge;        //!< that command's ln F
    double most_evidence; //!< that one slot can give for it
    int least_copies;     //!< with which that reaches the threshold
};
std::vector<level_reach> reach_of_levels(const air_format& format, double threshold);

//! Names the levels with too few copies, and how many would do; empty if there is none.
std::string describe_unreachable(const air_format& format, double false_budget, int readers = 1);

} // namespace gr::uep::format2
