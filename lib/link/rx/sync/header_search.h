// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cell_filter.h"
#include "header_judge.h"

namespace gr::uep {

/*!
 * Finds headers, whatever the gain, offset and polarity, with the lamp's clock up to 3.2% off.
 *
 * The filtered cells are correlated with the sync word at five clock rates. Each peak is then
 * placed more finely, on the whole header, and judged.
 */
class header_search
{
public:
    header_search(const std::vector<air_format>& formats, double samples_per_symbol);

    //! How far past its start a header may reach, with what the search needs around it, in samples.
    double reach() const;
    //! The next header that starts from `from` up to `to`. Moves `from` past what was searched.
    std::optional<header_sighting> next(const sample_history& samples, double& from, double to);

private:
    using symbols = header_judge::symbols;
    struct placement {
        double middle; //!< of the sync word, in cells
        double rate;
    };

    int header_cells() const;
    void correlate(int count);
    void read(const placement& where, symbols& y) const;
    template <class Score>
    placement best_placement(double middle, Score score) const;
    std::optional<header_sighting> examine(int cell) const;
    std::optional<header_sighting> judge(const placement& where, bool as_ours) const;

    double d_cell;               //!< a quarter of a symbol, in samples
    int d_peak = cells_a_symbol; //!< cells on each side that a peak must top
    int d_phases = 0;            //!< cells on each side whose energy a match is held against too
    header_judge d_judge;
    cell_filter d_filter;
    std::vector<double> d_sums;
    std::vector<float> d_filtered; //!< for the symbol that starts at each cell
    std::vector<float> d_match;    //!< the squared correlation of a sync word that starts there
};

} // namespace gr::uep
