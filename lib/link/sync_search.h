// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air_format.h"
#include "matched_filter.h"

namespace gr::uep {

//! Watches for the sync word at four phases a symbol, whatever the gain, offset and polarity.
class sync_search
{
public:
    //! The least correlation coefficient that counts as a sync word.
    static constexpr float threshold = 0.6F;

    sync_search();

    //! Call after each bin. Returns the start of a header that has just gone by, if it sees one.
    std::optional<double> step(const matched_filter& filter)
    {
        return filter.bins() % 2 == 0 ? look(filter) : std::nullopt;
    }

    //! The correlation coefficient of sync_length symbols with the sync word.
    float correlation(const float* symbols) const;

private:
    static constexpr int span = air_format::header_length;

    std::optional<double> look(const matched_filter& filter);
    double refine(const matched_filter& filter, double start) const;

    std::array<float, air_format::sync_length> d_pattern{};
    //! By phase; each symbol is stored twice, so the last `span` are always contiguous.
    std::array<std::array<float, static_cast<size_t>(2) * span>, bins_per_symbol / 2> d_recent{};
    float d_peak = 0;
    int64_t d_peak_bin = 0;
};

} // namespace gr::uep
