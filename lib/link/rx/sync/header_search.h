// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air_format.h"
#include "sample_history.h"

#include <optional>

namespace gr::uep {

//! A header of ours, or of another codebook.
struct header_sighting {
    double start;  //!< in samples
    double period; //!< likewise
    int polarity;
    //! The log-likelihood ratio of our link id against any other, in nats. See header_search.
    double own_id;
    limb id;         //!< the likeliest one
    size_t code = 0; //!< which of ours it is, or is most like
};

//! The likeliest link id, and its correlation with the 48 symbols of `y`.
std::pair<limb, double> best_id(const double* y);

/*!
 * Finds headers, whatever the gain, offset and polarity, with the sender's clock up to 3.2% off.
 *
 * The matched filter's output, less its local mean, is correlated with the sync word at four phases
 * a symbol and five clock rates. Each peak is then placed more finely, on the whole header, and
 * judged through a three-tap equaliser, which undoes the tail of a slow photodiode. If a fit to n
 * symbols leaves a share 1 - R^2 of their variance, -(n / 2) ln(1 - R^2) is its log-likelihood
 * ratio against Gaussian noise of any power. A header needs so much that noise gives one less than
 * once in 1e9 symbols. Another codebook's needs more, for the 6^12 ids that it might have; no
 * periodic light comes near that, as the sync word has no period.
 *
 * With several codebooks a header is judged as the one that it is most like. A lock on the wrong
 * one of them would read the idle word as a command, so that one must also lead the others by more
 * than it leads an unknown id: 21 nats at a lock, which the wrong one reaches less than once in
 * 1e9.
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
    static constexpr int length = air_format::header_length;
    using symbols = std::array<double, length + 2>; //!< with one more on each side
    using signs = std::array<double, length>;       //!< of a header: 1 for lit and -1 for dark
    struct placement {
        double middle; //!< of the sync word, in cells
        double rate;
    };

    void filter(const sample_history& samples, double start, int cells);
    void correlate(int count);
    void read(const placement& where, symbols& y) const;
    template <class Score>
    placement best_placement(double middle, Score score) const;
    std::optional<header_sighting> examine(int cell) const;
    std::optional<header_sighting> judge(const placement& where, bool as_ours) const;

    double d_cell; //!< a quarter of a symbol, in samples
    std::vector<signs> d_headers;
    std::vector<double> d_sums;
    std::vector<float> d_filtered; //!< for the symbol that starts at each cell
    std::vector<float> d_match;    //!< the squared correlation of a sync word that starts there
};

} // namespace gr::uep
