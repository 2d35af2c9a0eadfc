// SPDX-License-Identifier: GPL-3.0-or-later
// The codebook's hard decoder: the nearest word, by the scan or the index, and its confidence.
//
// Lu, Lu and Yamazato (arXiv:2605.23390) pick the nearest group, then the nearest word in it. A
// group is as near as its nearest word, so one search over all words gives the same answer.
#include <gnuradio/uep/codebook.h>

#include "bit_sliced_scan.h"
#include "core/bits.h"
#include "core/interrupt.h"
#include "multi_index.h"
#include "scan.h"

namespace gr::uep {

void codebook::scan(const limb* frames, size_t count, int32_t* ids, int32_t* distances) const
{
    const size_t done = bit_sliced_frames(*this, count);
    if (done > 0)
        scan_bit_sliced(*this, frames, done, ids, distances);
    scan_hard(*d_slices, 0, size(), frames + done, count - done, ids + done, distances + done);
    if (d_length <= saturated_distance)
        return;
    // Only the frame's complement is 256 away. It may have won a false tie with a word 255 away.
    for (size_t f = 0; f < count; ++f) {
        const limb* frame = frames + f * limbs();
        if (distances[f] == saturated_distance &&
            hamming(frame, word_of(ids[f]), 4) == max_length) {
            if (size() == 1)
                distances[f] = max_length;
            else
                ids[f] = d_slices->id_at(size() - 2);
        }
    }
}

void codebook::decide(const limb* frames, size_t count, int32_t* ids, int32_t* distances) const
{
    if (!multi_index::pays_off(*this)) {
        scan(frames, count, ids, distances);
        return;
    }
    std::call_once(d_index_built, [&] { d_index = std::make_unique<multi_index>(*this); });
    d_index->decide(frames, count, ids, distances);
}

void codebook::decode_hard(const limb* frames,
                           size_t count,
                           const hard_output& out,
                           float min_confidence) const
{
    constexpr size_t chunk = 2048;
    const bool rejecting = require_confidence(min_confidence) != accept_all;
    std::array<int32_t, chunk> own_distances; // NOLINT(*-member-init): decide fills it
    const uint8_t* level_of = d_level_of.data();
    std::array<int, max_levels> reach{};
    for (size_t i = 0; i < d_levels.size(); ++i)
        reach[i] = d_levels[i].distance;

    for (size_t done = 0; done < count; done += chunk) {
        interruption_point();
        const size_t have = std::min(chunk, count - done);
        int32_t* ids = out.message + done;
        int32_t* distances = out.distance != nullptr ? out.distance + done : own_distances.data();
        decide(frames + done * limbs(), have, ids, distances);
        if (!rejecting && out.level == nullptr && out.confidence == nullptr)
            continue;
        for (size_t f = 0; f < have; ++f) {
            int32_t number = level_of[ids[f]];
            const auto confidence = static_cast<float>(reach[number] - 2 * distances[f]);
            if (confidence < min_confidence)
                ids[f] = number = rejected;
            if (out.level != nullptr)
                out.level[done + f] = number;
            if (out.confidence != nullptr)
                out.confidence[done + f] = confidence;
        }
    }
}

} // namespace gr::uep
