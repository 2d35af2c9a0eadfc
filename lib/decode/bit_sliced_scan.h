// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/codebook.h>

/*
 * The hard scan with a frame in each bit of a 512-bit vector.
 *
 * A number is held as planes: one vector for each of its binary digits. A block of frames is turned
 * into a plane for each bit, and the distance to every value of every three bits is tabulated, in
 * two planes. A word's distance is then the sum of one entry a group, by carry-save adders. AVX-512
 * does any function of three bits in one instruction, so a full adder takes two, and a word costs
 * under half of what it does with a frame in each byte. Without that instruction it costs no less.
 */
namespace gr::uep {

inline constexpr size_t block_frames = 512;

/*!
 * How many of `count` frames are quicker scanned this way: whole blocks, and a last one that is at
 * least half full. None where the CPU lacks the scan, or the code's words are too long for it.
 */
size_t bit_sliced_frames(const codebook& code, size_t count);

//! As scan_hard over all words, for a count from bit_sliced_frames that is not 0.
void scan_bit_sliced(
    const codebook& code, const limb* frames, size_t count, int32_t* ids, int32_t* distances);

} // namespace gr::uep
