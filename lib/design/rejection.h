// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <functional>
#include <utility>
#include <vector>

namespace gr::uep {

/*!
 * What the link's two rules against noise ask of a word; link/format1/publishing_rule.h has them.
 *
 * A lead of c nats over the runner-up is 2 sigma^2 c in squared distance. So a rival spoils a frame
 * as if it had that much more favour, and is taken for the command as if it had that much less.
 *
 * A command must also depart from idle by z standard deviations. One whose image lies D from idle's
 * departs by D / sigma on average, so it is held back with the chance Q(D / sigma - z).
 */
struct rejection {
    double least_lead = 0;      //!< c
    double least_departure = 0; //!< z
    //! By level: each D, and the share of the level's commands that lie there. May be empty.
    std::vector<std::vector<std::pair<double, double>>> from_idle;
    //! The share of any level that a further rule loses, given sigma. May be empty.
    std::function<double(double)> further_loss;
};

} // namespace gr::uep
