// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame_shape.h"
#include "link/header_codec.h"

namespace gr::uep::format1 {

// In symbols. Deployed links depend on every detail of the format: never change it.
inline constexpr int sync_length = 48;
inline constexpr int id_length = 48;
inline constexpr int header_length = sync_length + id_length;
inline constexpr int most_payload = 360;
inline constexpr int longest_frame = header_length + most_payload;

inline frame_shape shape_for(int word_length)
{
    return { sync_length,  header_length, header_length, word_length, most_payload / word_length,
             longest_frame };
}

//! ln of the mean of exp(scale * correlation), over what four symbols of a link id may be.
double any_group_likelihood(const double* y, double scale);

/*!
 * Format 1's header codec: a sync word, then a link id of 12 groups, each with two of four lit.
 *
 * Symbols are judged through a three-tap equaliser, which undoes the tail of a slow photodiode. If
 * a fit to n symbols leaves a share 1 - R^2 of their variance, -(n / 2) ln(1 - R^2) is its
 * log-likelihood ratio against Gaussian noise of any power. A header needs so much that noise gives
 * one less than once in 1e9 symbols. Another codebook's needs more, for the 6^12 ids that it might
 * have; no periodic light comes near that, as the sync word has no period.
 *
 * With several codebooks a header is judged as the one that it is most like. A lock on the wrong
 * one of them would read the idle word as a command, so that one must also lead the others by more
 * than it leads an unknown id: 21 nats at a lock, which the wrong one reaches less than once in
 * 1e9.
 */
class link_id_header final : public header_codec
{
public:
    link_id_header(uint64_t fingerprint, int32_t idle);

    const std::vector<double>& symbols() const override { return d_symbols; }
    limb id() const override { return d_id; }
    bool is_same_id(limb heard, limb id) const override;
    std::pair<limb, double> likeliest_id(const double* y) const override;
    std::optional<header_sighting>
    judge(const double* y, const std::vector<header_signs>& ours, bool as_ours) const override;

private:
    limb d_id;
    std::vector<double> d_symbols;
};

} // namespace gr::uep::format1
