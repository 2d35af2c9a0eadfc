// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/codebook.h>

namespace gr::uep {

//! A rate and its 95% interval; NaN where it is undefined.
struct estimate {
    double value;
    double low;
    double high;
};

//! What became of one level's frames.
struct level_counts {
    int level = 0;
    int index_bits = 0; //!< k = ceil(log2 size), the bits a frame that BER counts
    uint64_t frames = 0;
    uint64_t errors = 0;           //!< frames whose id was wrong or rejected
    uint64_t half_bit_errors = 0;  //!< in halves, since a rejection counts k / 2
    uint64_t half_bit_squares = 0; //!< the same squared frame by frame, for the BER's interval
    //! Wrong ids by the level they fell in; the last entry counts rejections.
    std::vector<uint64_t> wrong;

    level_counts& operator+=(const level_counts& other);
    double bit_errors() const { return static_cast<double>(half_bit_errors) / 2; }
    uint64_t level_errors() const { return errors - wrong[level]; }
    estimate ber() const;
    estimate mer() const;
    estimate gca() const;
};

//! Counts with nothing counted yet.
level_counts empty_counts(const codebook& code, int level);

//! Twice the bit errors of one frame. Any `decoded` out of range counts as a rejection.
int half_bit_errors(const codebook& code, int32_t sent, int32_t decoded);

//! Counts one frame whose id came out wrong. The caller counts it among `frames`.
void count_error(const codebook& code, int32_t sent, int32_t decoded, level_counts& counts);

//! Wilson's score interval.
estimate proportion(double events, double trials);

} // namespace gr::uep
