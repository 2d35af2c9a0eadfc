// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>

namespace gr::uep {

inline constexpr int max_length = 256;
inline constexpr int max_levels = 64;
inline constexpr int max_messages = 1 << 20;

//! The id, and the level, of a frame that a decoder refused.
inline constexpr int32_t rejected = -1;

/*!
 * A packed word is its bit string read as a binary number, least significant limb first, so the
 * first bit sent is bit length - 1. Arrays of words take limbs_for(length) limbs a word.
 */
using limb = uint64_t;
using word = std::array<limb, max_length / 64>;

constexpr int limbs_for(int length) { return (length + 63) / 64; }

//! Packs `count` frames of `length` bytes each. Only a byte's lowest bit counts.
void pack(const uint8_t* bits, int length, size_t count, limb* packed);

//! Writes one packed word as `length` bytes of 0 or 1.
void unpack(const limb* packed, int length, uint8_t* bits);

std::string to_string(const limb* packed, int length);

} // namespace gr::uep
