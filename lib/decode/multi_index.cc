// SPDX-License-Identifier: GPL-3.0-or-later
#include "multi_index.h"

#include "bit_sliced_scan.h"
#include "core/bits.h"
#include "lone_scan.h"
#include "scan.h"

namespace gr::uep {
namespace {

constexpr int bucket_cost = 12; // in comparisons of one word, as are all costs here
constexpr size_t prefetch_ahead = 6;

} // namespace

multi_index::multi_index(const codebook& code) : d_code(code), d_keys(code.length(), code.size())
{
    for (int key = 0; key < d_keys.count; ++key)
        d_tables.emplace_back(code, 0, code.size(), d_keys, key);
}

template <class Limbs>
bool multi_index::probe(
    const limb* frame, Limbs limbs, int64_t budget, int32_t& id, int32_t& best) const
{
    const int64_t usual_bucket = bucket_cost + (d_code.size() >> d_keys.bits);
    int level = -1;
    int all_seen_within = -1;
    best = max_length + 1;
    for (const auto& flips : d_keys.flips) {
        for (const key_table& table : d_tables) {
            if (static_cast<int64_t>(flips.size()) * usual_bucket > budget)
                return false;
            const auto key = static_cast<uint32_t>(extract(frame, table.position, d_keys.bits));
            for (size_t i = 0; i < flips.size(); ++i) {
                if (i + prefetch_ahead < flips.size())
                    __builtin_prefetch(table.heads.data() +
                                       table.starts[key ^ flips[i + prefetch_ahead]]);
                const uint32_t begin = table.starts[key ^ flips[i]];
                const uint32_t end = table.starts[(key ^ flips[i]) + 1];
                budget -= bucket_cost + static_cast<int64_t>(end - begin) * limbs * limbs;
                if (budget < 0)
                    return false;
                for (uint32_t entry = begin; entry < end; ++entry) {
                    int distance = popcount(table.heads[entry] ^ frame[0]);
                    if (__builtin_expect(distance > best, 1))
                        continue;
                    const int32_t other = table.ids[entry];
                    distance += hamming(d_code.word_of(other) + 1, frame + 1, limbs - 1);
                    if (distance > best)
                        continue;
                    const int other_level = d_code.level_of(other);
                    if (distance == best &&
                        (other_level < level || (other_level == level && other > id)))
                        continue;
                    best = distance;
                    id = other;
                    level = other_level;
                    if (2 * best < d_code.levels()[level].distance)
                        return true;
                }
            }
            if (best <= ++all_seen_within)
                return true;
        }
    }
    return true;
}

void multi_index::decide(const limb* frames, size_t count, int32_t* ids, int32_t* distances) const
{
    const size_t limbs = d_code.limbs();
    const int64_t batch_cost = static_cast<int64_t>(d_code.size()) * d_code.slices().slices();
    const size_t sharing = std::max(count, lone_frames_a_pass(d_code.size()));
    // Beside a bit-sliced scan, longer probes than this make noise far slower than scanning it.
    const bool sliced = bit_sliced_frames(d_code, count) > 0;
    const size_t frames_a_pass = sliced ? 4 * hard_batch : std::min(sharing, hard_batch);
    const int64_t budget = batch_cost / static_cast<int64_t>(frames_a_pass) / 2;

    std::vector<size_t> open;
    std::vector<limb> open_frames;
    int misses = 0;
    for (size_t f = 0; f < count; ++f) {
        const limb* frame = frames + f * limbs;
        // Where probing keeps failing, only try now and then, in case the channel has cleared.
        if (misses < 8 || f % 128 == 0) {
            const bool proven = with_popcount(d_code.limbs(), [&](auto used) {
                return probe(frame, used, budget, ids[f], distances[f]);
            });
            misses = proven ? std::max(misses - 1, 0) : std::min(misses + 1, 8);
            if (proven)
                continue;
        }
        open.push_back(f);
        open_frames.insert(open_frames.end(), frame, frame + limbs);
    }

    std::vector<int32_t> open_ids(open.size());
    std::vector<int32_t> open_distances(open.size());
    d_code.scan(open_frames.data(), open.size(), open_ids.data(), open_distances.data());
    for (size_t i = 0; i < open.size(); ++i) {
        ids[open[i]] = open_ids[i];
        distances[open[i]] = open_distances[i];
    }
}

} // namespace gr::uep
