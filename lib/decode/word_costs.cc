// SPDX-License-Identifier: GPL-3.0-or-later
#include "word_costs.h"

#include "simd_targets.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "decode/word_costs.cc"
#include <hwy/foreach_target.h> // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::uep::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t block_words = slice_table::block_words;

#if HWY_TARGET == HWY_SCALAR // one lane has no shuffle

class block_floors
{
public:
    explicit block_floors(uint8_t start) { d_sums.fill(start); }

    void add(const uint8_t* bytes, const uint8_t* low, const uint8_t* high)
    {
        for (size_t i = 0; i < block_words; ++i)
            d_sums[i] += low[bytes[i] & 15U] + high[bytes[i] >> 4];
    }

    uint64_t unsaturated() const
    {
        uint64_t words = 0;
        for (size_t i = 0; i < block_words; ++i)
            words |= static_cast<uint64_t>(d_sums[i] < 255) << i;
        return words;
    }

private:
    std::array<int, block_words> d_sums{};
};

#else

//! A saturating sum for each word of a block.
class block_floors
{
public:
    HWY_INLINE explicit block_floors(uint8_t start)
    {
        for (auto& sum : d_sums)
            sum = Set(tag(), start);
    }

    //! Looks one byte of each word up, a half in each table.
    HWY_INLINE void add(const uint8_t* bytes, const uint8_t* low, const uint8_t* high)
    {
        const auto lows = LoadDup128(tag(), low);
        const auto highs = LoadDup128(tag(), high);
        for (size_t v = 0; v < vectors; ++v) {
            const auto both = LoadU(tag(), bytes + v * lanes);
            const auto part = SaturatedAdd(TableLookupBytes(lows, And(both, Set(tag(), 15))),
                                           TableLookupBytes(highs, hn::ShiftRight<4>(both)));
            d_sums[v] = SaturatedAdd(d_sums[v], part);
        }
    }

    HWY_INLINE uint64_t unsaturated() const
    {
        const auto full = Set(tag(), 255);
        auto least = d_sums[0];
        for (size_t v = 1; v < vectors; ++v)
            least = Min(least, d_sums[v]);
        if (HWY_LIKELY(AllTrue(tag(), Eq(least, full))))
            return 0;
        uint8_t bits[2 * sizeof(uint64_t)] = {}; // each store may touch 8 bytes
        for (size_t v = 0; v < vectors; ++v)
            StoreMaskBits(tag(), Eq(d_sums[v], full), bits + v * lanes / 8);
        uint64_t saturated = 0;
        std::memcpy(&saturated, bits, sizeof saturated);
        return ~saturated;
    }

private:
    using tag = hn::CappedTag<uint8_t, block_words>;
    static constexpr size_t lanes = hn::MaxLanes(tag());
    static constexpr size_t vectors = block_words / lanes;

    hn::Vec<tag> d_sums[vectors];
};

#endif

//! Gathers words from [begin, end) whose floor is `most` or less, until there are enough.
void floor_kernel(const slice_table& table,
                  const uint8_t* ranks,
                  const word_costs::floor_tables& floors,
                  size_t begin,
                  size_t end,
                  int most,
                  word_costs::candidates& found)
{
    const size_t planes = table.planes();
    const uint8_t* bytes = table.block_at(begin / block_words);
    size_t count = 0;
    size_t first = begin - begin % block_words;
    for (; first < end && count < word_costs::candidates::enough; first += block_words) {
        block_floors sums(254 - most); // so that just the words over `most` saturate
        for (size_t p = 0; p < planes; ++p, bytes += block_words)
            sums.add(bytes, floors[2 * p], floors[2 * p + 1]);
        if (ranks != nullptr)
            sums.add(ranks + first, floors[2 * planes], floors[2 * planes + 1]);
        for (uint64_t words = sums.unsaturated(); words != 0; words &= words - 1) {
            if (const size_t at = first + __builtin_ctzll(words); at >= begin && at < end) {
                __builtin_prefetch(table.values_at(at));
                found.positions[count++] = static_cast<uint32_t>(at);
            }
        }
    }
    found.count = count;
    found.next = first;
}

} // namespace
} // namespace gr::uep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::uep {

HWY_EXPORT(floor_kernel);

namespace {

// The limit, in the floors' units, when they are tabulated, and when they are tabulated again. Each
// half byte rounds off up to a unit, so a limit of few units lets too many words through.
constexpr double fresh_limit = 250;
constexpr double stale_limit = 170;

//! A half byte's table: what each value costs over the cheapest, given its bits' costs in units.
void tabulate_half_byte(const std::array<double, 4>& costs, uint8_t* floors)
{
    constexpr int parts = 64; // of a unit, so that only the sum is rounded to whole ones
    std::array<uint16_t, 16> sums{};
    for (unsigned j = 0; j < 4; ++j) {
        const auto step = static_cast<uint16_t>(std::min(std::abs(costs[j]), 255.0) * parts);
        const uint16_t lit = costs[j] > 0 ? step : 0;
        const uint16_t dark = step - lit;
        for (unsigned value = 0; value < 16; ++value)
            sums[value] += (value >> j & 1U) != 0 ? lit : dark;
    }
    for (size_t value = 0; value < 16; ++value)
        floors[value] = static_cast<uint8_t>(std::min(sums[value] / parts, 255));
}

} // namespace

// NOLINTNEXTLINE(*-member-init): the tables are filled as far as they are read
word_costs::word_costs(const slice_table& table, const double* costs, const bias_floor& bias)
    : d_table(table), d_costs(costs), d_bias(bias)
{
    constexpr int bits = slice_table::slice_bits;
    const int n = table.length();
    for (int s = 0; s < table.slices(); ++s) {
        double* sums = d_sums[s];
        sums[0] = 0;
#pragma GCC unroll 5
        for (int j = 0; j < bits; ++j) {
            const int sample = n - 1 - s * bits - j;
            const double step = sample >= 0 ? costs[sample] : 0;
            for (int value = 0; value < 1 << j; ++value)
                sums[(1 << j) + value] = sums[value] + step;
        }
    }
}

void word_costs::survey()
{
    d_least = d_bias.least;
    d_magnitude = std::abs(d_bias.least) + 256 * d_bias.step;
    for (int i = 0; i < d_table.length(); ++i) {
        d_least += std::min(d_costs[i], 0.0);
        d_magnitude += std::abs(d_costs[i]);
    }
    d_surveyed = true;
}

void word_costs::tabulate_floors()
{
    const int n = d_table.length();
    const int word_bits = 8 * d_table.planes();
    const auto cost_of = [&](int position) {
        if (position >= word_bits)
            return d_bias.step * (1 << (position - word_bits)) * d_resolution;
        return position < n ? d_costs[n - 1 - position] * d_resolution : 0;
    };
    for (int at = 0; at < word_bits + (d_bias.ranks != nullptr ? 8 : 0); at += 4)
        tabulate_half_byte({ cost_of(at), cost_of(at + 1), cost_of(at + 2), cost_of(at + 3) },
                           d_floors[at / 4]);
}

void word_costs::find_candidates(
    size_t begin, size_t end, double limit, double surcharge, candidates& found)
{
    if (!d_surveyed)
        survey();
    // Far more than the sums' rounding, here and in of(), can come to.
    const double slack = 0x1p-40 * (d_magnitude + std::abs(limit) + std::abs(surcharge));
    const double room = limit - surcharge - d_least + slack;
    if (room < 0) {
        found.count = 0;
        found.next = end;
    } else if (room > 1e-300 && room < 1e300) {
        if (room * d_resolution < stale_limit || room * d_resolution > fresh_limit + 1) {
            d_resolution = fresh_limit / room;
            tabulate_floors();
        }
        const auto most = static_cast<int>(room * d_resolution);
        HWY_DYNAMIC_DISPATCH(floor_kernel)(d_table, d_bias.ranks, d_floors, begin, end, most,
                                           found);
    } else { // there is no limit yet, or no unit that fits
        found.next =
            std::min(end, (begin / slice_table::block_words + 1) * slice_table::block_words);
        found.count = found.next - begin;
        std::iota(found.positions.begin(), found.positions.begin() + found.count, begin);
    }
}

} // namespace gr::uep
#endif
