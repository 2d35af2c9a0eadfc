// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cell_filter.h"
#include "header_judge.h"

namespace gr::uep {

/*!
 * Finds a lamp whose headers are too weak to be found one at a time, by adding them up. It looks
 * only for codebooks with copies, since no other's commands could be read there.
 *
 * The frames' length is known only to 3.2%, which over 16 frames is two thousand hypotheses. So
 * each peak of the header's correlation is first paired with the two frames before it, and the best
 * pairing is then refined as more frames are taken in. A wrong turn costs just a frame's wait. The
 * mean of the headers is judged as a single one is.
 *
 * A quarter of a header is short enough for any clock's error, so the correlation is kept by
 * quarters, and four of its values give it at any rate.
 */
class faint_search
{
public:
    //! They give the link id down to about -7 dB, where 24 copies also give out.
    static constexpr int most_frames = 16;

    //! Of the input's past, what the search needs kept.
    static int frames_needed(const std::vector<air_format>& formats);

    faint_search(const std::vector<air_format>& formats, double samples_per_symbol);

    //! The next lamp with headers from the sample `from` on, as far as the sample `to`.
    std::optional<header_sighting> next(const sample_history& samples, double from, double to);

private:
    static constexpr int quarters = 4;
    struct target {
        size_t code;
        double frame;                        //!< in cells
        std::vector<sample_history> matches; //!< of each quarter, by its first cell
        sample_history best_match;           //!< of a header at a few rates, by its middle
    };
    //! Headers `lag` apart, the last with its middle at `middle`. Both are in cells.
    struct track {
        double middle;
        double lag;
        int frames;
        double score; //!< in deviations of the noise
    };

    void extend(const sample_history& samples);
    void find_lamps(target& wanted);
    double match(const target& wanted, double middle, double rate) const;
    track grow(const target& wanted, int64_t peak, int sign) const;
    std::optional<header_sighting> judge(const target& wanted, const track& found) const;

    double d_cell; //!< in samples
    header_judge d_judge;
    int d_quarter; //!< of a header, in cells
    //! Cells from a header's middle to either end, with room for its rate, the equaliser and the
    //! refining.
    int d_half_span;
    cell_filter d_filter;
    std::vector<target> d_targets;
    sample_history d_cells; //!< filtered, over their local deviation
    double d_origin = 0;    //!< the sample at which cell 0 would start
    int64_t d_first = 0;    //!< no earlier cell counts
    std::vector<header_sighting> d_found;
    std::vector<float> d_block;
};

} // namespace gr::uep
