// SPDX-License-Identifier: GPL-3.0-or-later
#include "bit_sliced_scan.h"

#include "core/bits.h"
#include "simd_targets.h"

#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "decode/bit_sliced_scan.cc"
#include <hwy/foreach_target.h> // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::uep::HWY_NAMESPACE {
namespace {

using kernel = void (*)(const codebook&, const limb*, size_t, int32_t*, int32_t*);

#if HWY_TARGET == HWY_AVX3
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<uint64_t> d;
using plane = hn::Vec<hn::ScalableTag<uint64_t>>;
constexpr size_t lanes = 8;

constexpr int group_bits = 3;
constexpr int distance_digits = 6;
constexpr int most_groups = ((1 << distance_digits) - 1) / group_bits;
constexpr int run_digits = 4; //!< of an id; the higher ones are noted once for a run of words
constexpr int distance_row = 32;

//! By group and value: the two digits of its distance.
using distance_table = plane[most_groups][1 << group_bits][2];

// Bit 4 a + 2 b + c of a truth table is the function's value.
constexpr int parity = 0x96;
constexpr int majority = 0xE8;
constexpr int b_if_a_else_c = 0xCA;
constexpr int a_under_b_else_c = 0x8E; //!< c where a equals b

template <int TruthTable>
HWY_INLINE plane ternary(plane a, plane b, plane c)
{
    return plane{ _mm512_ternarylogic_epi64(a.raw, b.raw, c.raw, TruthTable) };
}

HWY_INLINE plane all_or_none(uint64_t number, int digit) { return Set(d, -(number >> digit & 1)); }

//! Swaps blocks of Step bits between rows that are Apart in the array.
template <int Step, int Apart>
HWY_INLINE void swap_blocks(plane (&rows)[8])
{
    const plane low = Set(d, ~uint64_t{ 0 } / ((uint64_t{ 1 } << Step) + 1));
#pragma GCC unroll 8
    for (int i = 0; i < 8; ++i) {
        if ((i & Apart) != 0)
            continue;
        const plane a = rows[i];
        const plane b = rows[i + Apart];
        rows[i] = ternary<b_if_a_else_c>(low, a, hn::ShiftLeft<Step>(b));
        rows[i + Apart] = ternary<b_if_a_else_c>(low, hn::ShiftRight<Step>(a), b);
    }
}

//! Half of a 64 x 64 transposition of bits in each lane. Stride 8 and then 1 make the whole.
template <int Stride, class Read, class Write>
HWY_INLINE void half_transpose(Read read, Write write)
{
    for (int first = 0; first < 8; ++first) {
        plane rows[8];
#pragma GCC unroll 8
        for (int i = 0; i < 8; ++i)
            rows[i] = read(first * 8 / Stride + i * Stride);
        swap_blocks<4 * Stride, 4>(rows);
        swap_blocks<2 * Stride, 2>(rows);
        swap_blocks<Stride, 1>(rows);
#pragma GCC unroll 8
        for (int i = 0; i < 8; ++i)
            write(first * 8 / Stride + i * Stride, rows[i]);
    }
}

template <class Read, class Write>
HWY_INLINE void transpose(Read read, Write write)
{
    plane half[64];
    half_transpose<8>(read, [&](int row, plane value) HWY_ATTR { half[row] = value; });
    half_transpose<1>([&](int row) HWY_ATTR { return half[row]; }, write);
}

void tabulate(const limb* frames, int groups, distance_table& table)
{
    plane bits[64];
    transpose([&](int row) HWY_ATTR { return LoadU(d, frames + row * lanes); },
              [&](int row, plane value) HWY_ATTR { bits[row] = value; });
    for (int group = 0; group < groups; ++group) {
        const plane* own = &bits[group * group_bits];
#pragma GCC unroll 8
        for (int value = 0; value < 1 << group_bits; ++value) {
            const plane a = Xor(own[0], all_or_none(value, 0));
            const plane b = Xor(own[1], all_or_none(value, 1));
            const plane c = Xor(own[2], all_or_none(value, 2));
            table[group][value][0] = ternary<parity>(a, b, c);
            table[group][value][1] = ternary<majority>(a, b, c);
        }
    }
}

//! Returns the last digit of the sum of Count planes, and writes the Count / 2 carries.
template <int Count>
HWY_INLINE plane add_column(const plane* column, plane* carries)
{
    plane sum = column[0];
#pragma GCC unroll 16
    for (int i = 1; i < Count; i += 2) {
        const plane third = i + 1 < Count ? column[i + 1] : Zero(d);
        carries[i / 2] = ternary<majority>(sum, column[i], third);
        sum = ternary<parity>(sum, column[i], third);
    }
    return sum;
}

//! Writes the digits of the sum of Count planes, from the lowest.
template <int Count>
HWY_INLINE void add_up(const plane* column, plane* digits)
{
    plane carries[Count / 2 + 1];
    *digits = add_column<Count>(column, carries);
    if constexpr (Count > 1)
        add_up<Count / 2>(carries, digits + 1);
}

template <int Groups>
HWY_INLINE void measure(const distance_table& table, limb word, plane (&digits)[distance_digits])
{
    plane ones[Groups];
    plane twos[Groups + Groups / 2];
#pragma GCC unroll 21
    for (int group = 0; group < Groups; ++group) {
        const plane* entry = table[group][word >> (group * group_bits) & ((1 << group_bits) - 1)];
        ones[group] = entry[0];
        twos[group] = entry[1];
    }
    digits[0] = add_column<Groups>(ones, twos + Groups);
    add_up<Groups + Groups / 2>(twos, digits + 1);
}

//! Leaves the id's digits in the first rows, and the distance's from distance_row on.
template <int Groups>
void find_nearest(const codebook& code, const distance_table& table, plane (&rows)[64])
{
    const int id_digits = bits_to_number(code.size());
    const limb* words = code.word_of(0);
    plane least[distance_digits];
    plane low_id[run_digits];
    std::fill_n(least, distance_digits, Not(Zero(d)));
    std::fill_n(low_id, run_digits, Zero(d));
    // Levels go upward and ids downward, so that the last of equals has the best claim.
    for (const level& group : code.levels()) {
        for (int32_t id = group.first + group.size - 1; id >= group.first;) {
            const int32_t last = std::max(id >> run_digits << run_digits, group.first);
            plane run_wins = Zero(d);
            for (; id >= last; --id) {
                plane distance[distance_digits];
                std::fill_n(distance, distance_digits, Zero(d));
                measure<Groups>(table, words[id], distance);
                plane wins = Not(Zero(d));
#pragma GCC unroll 6
                for (int i = 0; i < distance_digits; ++i)
                    wins = ternary<a_under_b_else_c>(distance[i], least[i], wins);
#pragma GCC unroll 6
                for (int i = 0; i < distance_digits; ++i)
                    least[i] = ternary<b_if_a_else_c>(wins, distance[i], least[i]);
#pragma GCC unroll 4
                for (int i = 0; i < run_digits; ++i)
                    low_id[i] = ternary<b_if_a_else_c>(wins, all_or_none(id, i), low_id[i]);
                run_wins = Or(run_wins, wins);
            }
            for (int i = run_digits; i < id_digits; ++i)
                rows[i] = ternary<b_if_a_else_c>(run_wins, all_or_none(last, i), rows[i]);
        }
    }
    std::copy_n(low_id, run_digits, rows);
    std::copy_n(least, distance_digits, rows + distance_row);
}

template <int... Less>
auto finder_for(int groups, std::integer_sequence<int, Less...> /*all*/)
{
    return std::array{ &find_nearest<Less + 1>... }[groups - 1];
}

void scan_blocks(
    const codebook& code, const limb* frames, size_t count, int32_t* ids, int32_t* distances)
{
    const int groups = (code.length() + group_bits - 1) / group_bits;
    const auto find = finder_for(groups, std::make_integer_sequence<int, most_groups>());
    const hn::Rebind<uint32_t, decltype(d)> narrow;
    distance_table table;
    plane rows[64];
    std::fill_n(rows, 64, Zero(d));
    for (size_t done = 0; done < count; done += block_frames) {
        tabulate(frames + done, groups, table);
        find(code, table, rows);
        const auto store = [&](plane values, int32_t* out) HWY_ATTR {
            StoreU(TruncateTo(narrow, values), narrow, reinterpret_cast<uint32_t*>(out));
        };
        transpose([&](int row) HWY_ATTR { return rows[row]; },
                  [&](int row, plane both) HWY_ATTR {
                      store(both, ids + done + row * lanes);
                      store(hn::ShiftRight<distance_row>(both), distances + done + row * lanes);
                  });
    }
}

kernel kernel_for(int length) { return length <= most_groups * group_bits ? scan_blocks : nullptr; }

#else

kernel kernel_for(int /*length*/) { return nullptr; }

#endif

} // namespace
} // namespace gr::uep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::uep {

HWY_EXPORT(kernel_for);

size_t bit_sliced_frames(const codebook& code, size_t count)
{
    if (HWY_DYNAMIC_DISPATCH(kernel_for)(code.length()) == nullptr)
        return 0;
    const size_t rest = count % block_frames;
    return rest < block_frames / 2 ? count - rest : count;
}

void scan_bit_sliced(
    const codebook& code, const limb* frames, size_t count, int32_t* ids, int32_t* distances)
{
    const auto scan = HWY_DYNAMIC_DISPATCH(kernel_for)(code.length());
    const size_t rest = count % block_frames;
    const size_t whole = count - rest;
    scan(code, frames, whole, ids, distances);
    if (rest == 0)
        return;
    std::array<limb, block_frames> padded{};
    std::array<int32_t, block_frames> last_ids{};
    std::array<int32_t, block_frames> last_distances{};
    std::copy_n(frames + whole, rest, padded.begin());
    scan(code, padded.data(), block_frames, last_ids.data(), last_distances.data());
    std::copy_n(last_ids.begin(), rest, ids + whole);
    std::copy_n(last_distances.begin(), rest, distances + whole);
}

} // namespace gr::uep
#endif
