// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air_format.h"

#include <algorithm>
#include <array>

namespace gr::uep {

//! The fixed parts that a search looks for, all of one format, and the codec that judges what it
//! finds.
class header_judge
{
public:
    using symbols =
        std::array<double, max_length + 2>; //!< a fixed part's, with one more on each side

    explicit header_judge(const std::vector<air_format>& formats) : d_format(formats[0])
    {
        for (const air_format& format : formats)
            for (double& sign : d_headers.emplace_back(format.header().symbols()))
                sign = 2 * sign - 1;
    }

    const header_codec& codec() const { return d_format.header(); }
    int length() const { return d_format.shape().fixed; }
    int sync_length() const { return d_format.shape().sync; }
    const std::vector<header_signs>& headers() const { return d_headers; }

    std::optional<header_sighting> judge(const symbols& y, bool as_ours) const
    {
        return codec().judge(y.data(), d_headers, as_ours);
    }

private:
    air_format d_format; //!< any of them, as their headers differ only in the link id
    std::vector<header_signs> d_headers;
};

} // namespace gr::uep
