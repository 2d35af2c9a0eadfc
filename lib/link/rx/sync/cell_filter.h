// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sample_history.h"

namespace gr::uep {

//! The phases tried in a symbol. The worst is then an eighth off, which costs a match about 1 dB.
inline constexpr int cells_a_symbol = 4;

//! The matched filter's output less its local mean, for the symbol that starts at each cell.
class cell_filter
{
public:
    //! Cells that the mean takes on each side: past a header's runs, yet quick beside hum.
    static constexpr int reach = 4 * cells_a_symbol;

    //! `start` and `cell`, a cell's length, are in samples.
    void run(const sample_history& samples,
             double start,
             double cell,
             int cells,
             std::vector<float>& out)
    {
        constexpr int wide = 2 * reach + cells_a_symbol;
        d_sums.resize(cells + wide + 1);
        samples.means(start - reach * cell, cell, cells + wide, d_sums.data() + 1);
        const double first = d_sums[1];
        d_sums[0] = 0;
        for (int i = 1; i <= cells + wide; ++i)
            d_sums[i] += d_sums[i - 1] - first;
        out.resize(cells);
        for (int i = 0; i < cells; ++i) {
            const double* sum = &d_sums[i];
            out[i] = static_cast<float>((sum[reach + cells_a_symbol] - sum[reach]) *
                                            (1.0 / cells_a_symbol) -
                                        (sum[wide] - sum[0]) * (1.0 / wide));
        }
    }

private:
    std::vector<double> d_sums;
};

} // namespace gr::uep
