// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_shape.h"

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
    //! If it is ours, and its format has labels.
    std::optional<frame_label> label = {}; // NOLINT(*-member-init)

    std::optional<int> address() const
    {
        return label ? std::optional(label->address) : std::nullopt;
    }
};

struct label_reading {
    frame_label label;
    double presence; //!< in nats, against noise
};

//! The symbols of a header's fixed part, as 1 for lit and -1 for dark.
using header_signs = std::vector<double>;

//! The part of an on-air format that writes one codebook's headers, and judges anyone's.
class header_codec
{
public:
    virtual ~header_codec() = default;

    //! Of the fixed part: 1 is lit and 0 dark.
    virtual const std::vector<double>& symbols() const = 0;
    //! The symbols that follow those, if the format has labels.
    virtual void write_label(const frame_label& /*label*/, double* /*symbols*/) const {}
    //! The link id: the bits by which the header names its codebook.
    virtual limb id() const = 0;
    //! Allows for a few misheard bits.
    virtual bool is_same_id(limb heard, limb id) const = 0;

    //! The likeliest link id, and its correlation with `y`, the symbols after a sync word.
    virtual std::pair<limb, double> likeliest_id(const double* y) const = 0;
    /*!
     * Whether `y` is one of the headers `ours` or, unless `as_ours`, another codebook's. It holds a
     * fixed part's symbols, or the sum of several, with one more on each side. The start and the
     * period are left to the caller.
     */
    virtual std::optional<header_sighting>
    judge(const double* y, const std::vector<header_signs>& ours, bool as_ours) const = 0;
    //! The first of the labels of so many frames in a row, whose symbols `y` holds, if it shows.
    virtual std::optional<label_reading> read_label(const double* /*y*/, int /*frames*/) const
    {
        return {};
    }
};

} // namespace gr::uep
