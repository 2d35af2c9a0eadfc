// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/word.h>

#include <optional>
#include <vector>

namespace gr::uep {

//! A header of ours, or of another codebook.
struct header_sighting {
    //! The `own_id` that a lock needs. Another id gets there once in exp(13).
    static constexpr double certain = 13;

    double start;  //!< in samples
    double period; //!< likewise
    int polarity;
    //! The log-likelihood ratio of our link id against any other, in nats.
    double own_id;
    limb id;         //!< the likeliest one
    size_t code = 0; //!< which of ours it is, or is most like
    int frames = 1;  //!< whose headers were added up to find it; it is the first of them
};

//! A header's symbols as 1 for lit and -1 for dark.
using header_signs = std::vector<double>;

//! The part of an on-air format that writes one codebook's headers, and judges anyone's.
class header_codec
{
public:
    virtual ~header_codec() = default;

    //! 1 is lit and 0 dark.
    virtual const std::vector<double>& symbols() const = 0;
    //! The link id: the bits by which the header names its codebook.
    virtual limb id() const = 0;
    //! That of another codebook in this format.
    virtual limb id_of(uint64_t fingerprint, int32_t idle) const = 0;
    //! Allows for a few misheard bits.
    virtual bool is_same_id(limb heard, limb id) const = 0;

    //! The likeliest link id, and its correlation with `y`, the symbols after a sync word.
    virtual std::pair<limb, double> likeliest_id(const double* y) const = 0;
    /*!
     * Whether `y` is one of the headers `ours` or, unless `as_ours`, another codebook's. It holds a
     * header's symbols, or the sum of several, with one more on each side. The start and the period
     * are left to the caller.
     */
    virtual std::optional<header_sighting>
    judge(const double* y, const std::vector<header_signs>& ours, bool as_ours) const = 0;
};

} // namespace gr::uep
