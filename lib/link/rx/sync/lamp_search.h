// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "faint_search.h"
#include "header_search.h"

namespace gr::uep {

/*!
 * Finds the headers of all of a receiver's codebooks, and reads their labels.
 *
 * Codebooks of one format share a sync word, and so a header_search and a faint_search.
 */
class lamp_search
{
public:
    lamp_search(const std::vector<air_format>& formats, double samples_per_symbol);

    //! These two are as header_search's, for whichever format's header comes first.
    double reach() const { return d_reach; }
    std::optional<header_sighting> next(const sample_history& samples, double& from, double to);
    //! Of the shortest header.
    double header_samples() const { return d_header_samples; }
    //! As faint_search's.
    std::optional<header_sighting>
    next_faint(const sample_history& samples, double from, double to);

private:
    struct format_searches {
        std::vector<size_t> codes; //!< its codebooks' places among the receiver's
        header_search single;
        faint_search summed;
    };

    bool complete(header_sighting& seen,
                  const format_searches& found_by,
                  const sample_history& samples) const;
    bool read_label(header_sighting& seen, const sample_history& samples) const;

    const std::vector<air_format>& d_formats;
    std::vector<format_searches> d_searches;
    double d_reach = 0;
    double d_header_samples = INFINITY;
};

} // namespace gr::uep
