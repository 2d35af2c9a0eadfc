// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air_format.h"

#include <optional>

namespace gr::uep {

//! A header of ours, or of another codebook.
struct header_sighting {
    double start;  //!< in samples
    double period; //!< likewise
    int polarity;
    //! The log-likelihood ratio of our link id against any other, in nats. See header_judge.
    double own_id;
    limb id;         //!< the likeliest one
    size_t code = 0; //!< which of ours it is, or is most like
    int frames = 1;  //!< whose headers were added up to find it; it is the first of them
};

//! The likeliest link id, and its correlation with the 48 symbols of `y`.
std::pair<limb, double> best_id(const double* y);

//! ln of the mean of exp(scale * correlation), over what four symbols of a link id may be.
double any_group_likelihood(const double* y, double scale);

/*!
 * Whether some symbols are a header, and whose.
 *
 * They are judged through a three-tap equaliser, which undoes the tail of a slow photodiode. If a
 * fit to n symbols leaves a share 1 - R^2 of their variance, -(n / 2) ln(1 - R^2) is its
 * log-likelihood ratio against Gaussian noise of any power. A header needs so much that noise gives
 * one less than once in 1e9 symbols. Another codebook's needs more, for the 6^12 ids that it might
 * have; no periodic light comes near that, as the sync word has no period.
 *
 * With several codebooks a header is judged as the one that it is most like. A lock on the wrong
 * one of them would read the idle word as a command, so that one must also lead the others by more
 * than it leads an unknown id: 21 nats at a lock, which the wrong one reaches less than once in
 * 1e9.
 */
class header_judge
{
public:
    static constexpr int length = air_format::header_length;
    //! The `own_id` that a lock needs. Another id gets there once in exp(13).
    static constexpr double certain = 13;
    using symbols = std::array<double, length + 2>; //!< with one more on each side
    using signs = std::array<double, length>;       //!< of a header: 1 for lit and -1 for dark

    explicit header_judge(const std::vector<air_format>& formats);

    const std::vector<signs>& headers() const { return d_headers; }
    //! Leaves the start and the period to the caller.
    std::optional<header_sighting> judge(const symbols& y, bool as_ours) const;

private:
    std::vector<signs> d_headers;
};

} // namespace gr::uep
