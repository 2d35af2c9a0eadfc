// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/header_codec.h"

namespace gr::uep::format2 {

// In symbols. Deployed links depend on every detail of the format: never change it.
inline constexpr int field_length = 64;
inline constexpr int fixed_length = 2 * field_length;
inline constexpr int header_length = 4 * field_length;
inline constexpr int most_payload = 720;

//! The symbols on each side of a pair that the receiver reads it with: one pair.
inline constexpr int pair_margin = 2;

inline frame_shape shape_for(int word_length)
{
    const int slot = 2 * word_length;
    return { field_length, fixed_length,        header_length,
             slot,         most_payload / slot, header_length + most_payload,
             pair_margin };
}

//! All 64 bits. Each goes into the disguises, and the header shows the upper half.
uint64_t link_id_of(uint64_t fingerprint, int32_t idle);

/*!
 * Format 2's header codec: four fields of 32 pairs. They hold a sync word, the link id, the lamp's
 * address and its frame counter. The last two are the label. Each is a byte in a code whose words
 * are nearly orthogonal, under a mask, so the labels of two lamps can be told apart in their sum.
 *
 * A header is judged by its pairs' differences. If a fit to n of them leaves a share 1 - R^2 of
 * their power, -(n / 2) ln(1 - R^2) is its log-likelihood ratio against noise of any power. The
 * limits only keep noise from showing as a lamp: a wrong lock can cause no command.
 */
class labelled_header final : public header_codec
{
public:
    labelled_header(uint64_t fingerprint, int32_t idle);

    const std::vector<double>& symbols() const override { return d_symbols; }
    void write_label(const frame_label& label, double* symbols) const override;
    limb id() const override { return d_id; }
    bool is_same_id(limb heard, limb id) const override;
    std::pair<limb, double> likeliest_id(const double* y) const override;
    std::optional<header_sighting>
    judge(const double* y, const std::vector<header_signs>& ours, bool as_ours) const override;
    std::optional<label_reading> read_label(const double* y, int frames) const override;

private:
    uint64_t d_link_id;
    limb d_id; //!< the link id's field, a bit for each symbol
    std::vector<double> d_symbols;
};

} // namespace gr::uep::format2
