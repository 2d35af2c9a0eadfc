// SPDX-License-Identifier: GPL-3.0-or-later
#include "scan.h"

#include "core/require.h"
#include "lone_scan.h"
#include "simd_targets.h"

#include <algorithm>
#include <cstring>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "decode/scan.cc"
#include <hwy/foreach_target.h> // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::uep::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t entry_bytes = 64;
constexpr int slice_bits = slice_table::slice_bits;
constexpr int most_unrolled_slices = 13;

template <class T>
using tag = hn::CappedTag<T, entry_bytes / sizeof(T)>;

//! One batch of frames: the cost tables, and the best words found so far.
template <class T>
struct batch {
    static constexpr size_t frames = entry_bytes / sizeof(T);
    static constexpr size_t lanes = hn::MaxLanes(tag<T>());
    static constexpr size_t vectors = frames / lanes;
    static constexpr bool soft = sizeof(T) == 2;

    alignas(64) T costs[slice_table::max_slices][slice_table::slice_values * frames];
    alignas(64) T bias_scale[frames];
    alignas(64) T best[frames];
    alignas(64) T second[frames];
    alignas(64) int32_t position[frames];
};

//! Fills one vector's column of a slice's table, given the cost of 0 and what each bit adds.
template <class T, class V>
HWY_INLINE void tabulate(batch<T>& b, int slice, size_t lane, V zero, const V (&step)[slice_bits])
{
    const tag<T> d;
    const V low[4] = { zero, Add(zero, step[0]), Add(zero, step[1]),
                       Add(Add(zero, step[0]), step[1]) };
    const V two_three = Add(step[2], step[3]);
    const V high[4] = { Zero(d), step[2], step[3], two_three };
    for (int h = 0; h < 4; ++h) {
        for (int l = 0; l < 4; ++l) {
            const V cost = Add(high[h], low[l]);
            Store(cost, d, &b.costs[slice][(4 * h + l) * b.frames + lane]);
            Store(Add(cost, step[4]), d, &b.costs[slice][(16 + 4 * h + l) * b.frames + lane]);
        }
    }
}

//! Scans few enough words for a lane to number them. `Slices` 0 means "as the table says".
template <class T, int Slices>
HWY_NOINLINE void
scan_run(batch<T>& b, const slice_table& table, const int16_t* bias, size_t begin, size_t count)
{
    using B = batch<T>;
    const tag<T> d;
    using V = hn::Vec<tag<T>>;
    const int slices = Slices != 0 ? Slices : table.slices();
    V best[B::vectors];
    V second[B::vectors];
    V winner[B::vectors];
    for (size_t v = 0; v < B::vectors; ++v) {
        best[v] = second[v] = Set(d, hwy::LimitsMax<T>());
        winner[v] = Zero(d);
    }

    const uint8_t* values = table.values_at(begin);
    V number = Zero(d);
    for (size_t i = 0; i < count; ++i, values += slices) {
        V cost[B::vectors];
        for (size_t v = 0; v < B::vectors; ++v) {
            if constexpr (B::soft)
                cost[v] = MulHigh(Set(d, bias[begin + i]), Load(d, b.bias_scale + v * B::lanes));
            else
                cost[v] = Zero(d);
        }
#pragma GCC unroll 13
        for (int s = 0; s < slices; ++s) {
            const T* entry = b.costs[s] + values[s] * (B::frames / slice_table::value_step);
            for (size_t v = 0; v < B::vectors; ++v) {
                const V part = Load(d, entry + v * B::lanes);
                cost[v] = B::soft || Slices != 0 ? Add(cost[v], part) : SaturatedAdd(cost[v], part);
            }
        }
        for (size_t v = 0; v < B::vectors; ++v) {
            if constexpr (B::soft)
                second[v] = Min(second[v], Max(best[v], cost[v]));
            best[v] = Min(best[v], cost[v]);
            winner[v] = IfThenElse(Eq(best[v], cost[v]), number, winner[v]);
        }
        number = Add(number, Set(d, 1));
    }

    alignas(64) T run_best[B::frames];
    alignas(64) T run_winner[B::frames];
    for (size_t v = 0; v < B::vectors; ++v) {
        const size_t lane = v * B::lanes;
        Store(best[v], d, run_best + lane);
        Store(winner[v], d, run_winner + lane);
        if constexpr (B::soft) {
            const V loser = Max(best[v], Load(d, b.best + lane));
            Store(Min(Min(second[v], loser), Load(d, b.second + lane)), d, b.second + lane);
        }
    }
    for (size_t f = 0; f < B::frames; ++f) {
        const int32_t wins = -static_cast<int32_t>(run_best[f] <= b.best[f]);
        const int32_t position = static_cast<int32_t>(begin) + run_winner[f];
        b.position[f] = (position & wins) | (b.position[f] & ~wins);
        b.best[f] = HWY_MIN(run_best[f], b.best[f]);
    }
}

template <class T, int... Slices>
void scan_words(batch<T>& b,
                const slice_table& table,
                const int16_t* bias,
                size_t begin,
                size_t end,
                std::integer_sequence<int, Slices...> /*unrolled*/)
{
    // The one-lane target is a last resort, and unrolling it would only slow the build.
    constexpr int unroll = batch<T>::lanes > 1 ? 1 : 0;
    constexpr decltype(&scan_run<T, 0>) runs[] = { &scan_run<T, unroll * Slices>... };
    const auto run = runs[table.slices() <= most_unrolled_slices ? table.slices() : 0];
    constexpr size_t run_length = static_cast<size_t>(hwy::LimitsMax<T>()) + 1;
    std::fill_n(b.best, b.frames, hwy::LimitsMax<T>());
    std::fill_n(b.second, b.frames, hwy::LimitsMax<T>());
    std::fill_n(b.position, b.frames, 0);
    for (; begin < end; begin += run_length)
        run(b, table, bias, begin, std::min(run_length, end - begin));
}

using unrolled = std::make_integer_sequence<int, most_unrolled_slices + 1>;

//! A copy of a short last batch, padded with zeros.
template <class Item>
const Item* padded(const Item* items, size_t have, size_t want, std::vector<Item>& copy)
{
    if (have == want)
        return items;
    copy.assign(want, 0);
    std::copy_n(items, have, copy.begin());
    return copy.data();
}

void tabulate_hard(batch<uint8_t>& b, const slice_table& table, const limb* frames)
{
    const tag<uint8_t> d;
    using V = hn::Vec<tag<uint8_t>>;
    constexpr size_t lanes = batch<uint8_t>::lanes;
    const size_t limbs = limbs_for(table.length());

    // planes[j] holds byte j of every frame, with a plane of zeros above the last.
    alignas(64) uint8_t planes[max_length / 8 + 1][hard_batch];
    std::memset(planes[8 * limbs], 0, hard_batch);
    for (size_t l = 0; l < limbs; ++l) {
        alignas(64) uint32_t halves[2][hard_batch];
        const auto split = [&](size_t f, limb value) {
            halves[0][f] = static_cast<uint32_t>(value);
            halves[1][f] = static_cast<uint32_t>(value >> 32);
        };
        if (limbs == 1) { // contiguous, so the compiler vectorises it
            for (size_t f = 0; f < hard_batch; ++f)
                split(f, frames[f]);
        } else {
            for (size_t f = 0; f < hard_batch; ++f)
                split(f, frames[f * limbs + l]);
        }
        for (size_t half = 0; half < 2; ++half) {
            for (size_t lane = 0; lane < hard_batch; lane += lanes) {
                V bytes[4];
                LoadInterleaved4(d, reinterpret_cast<const uint8_t*>(halves[half] + lane), bytes[0],
                                 bytes[1], bytes[2], bytes[3]);
                for (size_t j = 0; j < 4; ++j)
                    Store(bytes[j], d, planes[8 * l + 4 * half + j] + lane);
            }
        }
    }

    for (int s = 0; s < table.slices(); ++s) {
        for (size_t lane = 0; lane < hard_batch; lane += lanes) {
            V ones = Zero(d);
            V step[slice_bits];
            for (int j = 0; j < slice_bits; ++j) {
                const int at = s * slice_bits + j;
                const V plane = Load(d, planes[at / 8] + lane);
                const V minus_bit = VecFromMask(d, TestBit(plane, Set(d, 1U << (at % 8))));
                ones = Sub(ones, minus_bit);
                step[j] = Or(minus_bit, Set(d, 1));
            }
            tabulate(b, s, lane, ones, step);
        }
    }
}

void hard_kernel(const slice_table& table,
                 size_t begin,
                 size_t end,
                 const limb* frames,
                 size_t count,
                 int32_t* ids,
                 int32_t* distances)
{
    batch<uint8_t> b;
    std::vector<limb> copy;
    const size_t limbs = limbs_for(table.length());
    for (size_t done = 0; done < count; done += hard_batch) {
        const size_t have = std::min(hard_batch, count - done);
        tabulate_hard(b, table,
                      padded(frames + done * limbs, have * limbs, hard_batch * limbs, copy));
        scan_words(b, table, nullptr, begin, end, unrolled());
        for (size_t f = 0; f < have; ++f)
            ids[done + f] = table.id_at(b.position[f]);
        std::copy_n(b.best, have, distances + done);
    }
}

using columns = float[max_length + 2][soft_batch];

//! Puts sample i of every frame in y[i + 1].
HWY_INLINE void transpose(const float* samples, size_t n, columns& y)
{
    size_t done = 0;
#if HWY_TARGET != HWY_SCALAR
    const hn::Full128<float> d;
    const hn::Full128<uint64_t> pairs;
    for (; n >= 4 && done < n; done += 4) {
        const size_t i = std::min(done, n - 4);
        for (size_t f = 0; f < soft_batch; f += 4) {
            const float* row = samples + f * n + i;
            const auto r0 = LoadU(d, row);
            const auto r1 = LoadU(d, row + n);
            const auto r2 = LoadU(d, row + 2 * n);
            const auto r3 = LoadU(d, row + 3 * n);
            const auto low01 = BitCast(pairs, InterleaveLower(d, r0, r1));
            const auto low23 = BitCast(pairs, InterleaveLower(d, r2, r3));
            const auto high01 = BitCast(pairs, InterleaveUpper(d, r0, r1));
            const auto high23 = BitCast(pairs, InterleaveUpper(d, r2, r3));
            Store(BitCast(d, InterleaveLower(pairs, low01, low23)), d, y[i + 1] + f);
            Store(BitCast(d, InterleaveUpper(pairs, low01, low23)), d, y[i + 2] + f);
            Store(BitCast(d, InterleaveLower(pairs, high01, high23)), d, y[i + 3] + f);
            Store(BitCast(d, InterleaveUpper(pairs, high01, high23)), d, y[i + 4] + f);
        }
    }
#endif
    for (; done < n; ++done)
        for (size_t f = 0; f < soft_batch; ++f)
            y[done + 1][f] = samples[f * n + done];
}

//! By bit, from the lowest: what a one there costs in each frame.
using soft_steps = int16_t[max_length + slice_bits][soft_batch];

/*!
 * Scales each frame's costs to fill 16 bits. Every lane does the same arithmetic in the
 * same order, so targets agree to the bit. A frame that cannot be scaled gets a scale of zero.
 */
void scale_soft(batch<int16_t>& b,
                const slice_table& table,
                const soft_metric& metric,
                const float* samples,
                soft_steps& steps,
                float* scales)
{
    const tag<float> df;
    const hn::RebindToSigned<tag<float>> whole;
    const hn::Rebind<int16_t, tag<float>> narrow;
    const size_t n = table.length();
    alignas(64) columns y;
    alignas(64) columns z;
    transpose(samples, n, y);
    std::fill_n(y[0], soft_batch, 0.0F);
    std::fill_n(y[n + 1], soft_batch, 0.0F);
    std::memset(steps[n], 0, sizeof(steps[0]) * slice_bits);
    for (size_t f = 0; f < soft_batch; ++f) {
        y[1][f] -= metric.isi * metric.edge;
        y[n][f] -= metric.isi * metric.edge;
    }

    const auto h = Set(df, metric.isi);
    const auto centre = Set(df, metric.centre);
    // A share of the raw magnitudes keeps float rounding, once scaled, under one unit in all.
    const auto rounding_share = Set(df, 0.01F * (1 + 2 * std::abs(metric.isi)));
    const float fixed =
        2 * metric.bias_range +
        0.01F * static_cast<float>(n) * (1 + metric.centre + std::abs(metric.isi * metric.edge));
    for (size_t f = 0; f < soft_batch; f += Lanes(df)) {
        auto total = Zero(df);
        auto raw = Zero(df);
        for (size_t i = 0; i < n; ++i) {
            const auto own = Load(df, y[i + 1] + f);
            const auto leak = Mul(h, Add(Load(df, y[i] + f), Load(df, y[i + 2] + f)));
            const auto cost = Sub(centre, Add(own, leak));
            Store(cost, df, z[i] + f);
            total = Add(total, Abs(cost));
            raw = Add(raw, Abs(own));
        }
        total = Add(Add(total, Set(df, fixed)), Mul(raw, rounding_share));
        const auto usable = Lt(total, Set(df, 1e30F));
        const auto scale = IfThenElseZero(usable, Div(Set(df, 32000.0F), total));
        Store(scale, df, scales + f);
        // Adding 1.5 * 2^23 rounds to an integer, which is left in the low bits.
        const auto rounded = [&](auto value) {
            const auto shift = Set(df, 0x1.8p23F);
            const auto sum = Add(IfThenElseZero(usable, Mul(value, scale)), shift);
            return DemoteTo(narrow, Sub(BitCast(whole, sum), BitCast(whole, shift)));
        };
        Store(rounded(Set(df, 2 * metric.bias_range)), narrow, b.bias_scale + f);
        for (size_t i = 0; i < n; ++i)
            Store(rounded(Load(df, z[i] + f)), narrow, steps[n - 1 - i] + f);
    }
}

void tabulate_soft(batch<int16_t>& b, const slice_table& table, const soft_steps& steps)
{
    const tag<int16_t> d;
    for (int s = 0; s < table.slices(); ++s) {
        for (size_t lane = 0; lane < soft_batch; lane += Lanes(d)) {
            hn::Vec<tag<int16_t>> step[slice_bits];
            for (int j = 0; j < slice_bits; ++j)
                step[j] = Load(d, steps[s * slice_bits + j] + lane);
            tabulate(b, s, lane, Zero(d), step);
        }
    }
}

//! Leaves in `b` just what scan_words would for the first `count` frames.
void scan_each_alone(batch<int16_t>& b,
                     const slice_table& table,
                     const word_biases& biases,
                     const soft_steps& steps,
                     size_t count)
{
    const int n = table.length();
    std::array<double, max_length> costs{};
    for (size_t f = 0; f < count; ++f) {
        for (int i = 0; i < n; ++i)
            costs[i] = steps[n - 1 - i][f];
        const two_cheapest found = scan_lone_soft(table, costs.data(), biases, b.bias_scale[f]);
        b.position[f] = static_cast<int32_t>(found.position);
        b.best[f] = static_cast<int16_t>(found.best);
        b.second[f] = static_cast<int16_t>(found.second);
    }
}

void soft_kernel(const slice_table& table,
                 const soft_metric& metric,
                 const float* samples,
                 size_t count,
                 int32_t* ids,
                 float* leads)
{
    batch<int16_t> b;
    std::vector<float> copy;
    alignas(64) soft_steps steps;
    alignas(64) float scales[soft_batch];
    const size_t n = table.length();
    // Rounding moves a difference of costs by half a unit a sample, and by a few for the biases.
    const int rounding = table.length() / 2 + 7;
    const float least_lead = metric.min_confidence / 2;
    const size_t most_lone = lone_frames_a_pass(table.size());
    for (size_t done = 0; done < count; done += soft_batch) {
        const size_t have = std::min(soft_batch, count - done);
        scale_soft(b, table, metric, padded(samples + done * n, have * n, soft_batch * n, copy),
                   steps, scales);
        // The transposition reads in an order that the hardware's prefetcher cannot follow.
        const size_t next_end = std::min(done + 2 * soft_batch, count) * n;
        for (size_t at = (done + soft_batch) * n; at < next_end; at += 16)
            __builtin_prefetch(samples + at, 0, 2);
        if (have <= most_lone) {
            scan_each_alone(b, table, metric.biases, steps, have);
        } else {
            tabulate_soft(b, table, steps);
            scan_words(b, table, metric.biases.coarse.data(), 0, table.size(), unrolled());
        }
        for (size_t f = 0; f < have; ++f) {
            const int lead = b.second[f] - b.best[f];
            bool certain = lead > rounding && table.size() > 1;
            if (least_lead > 0)
                certain &= std::abs(static_cast<float>(lead) - least_lead * scales[f]) >
                           static_cast<float>(rounding);
            ids[done + f] = certain ? table.id_at(b.position[f]) : undecided;
            leads[done + f] = certain ? static_cast<float>(2 * lead) / scales[f] : 0;
        }
    }
}

} // namespace
} // namespace gr::uep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::uep {

HWY_EXPORT(hard_kernel);
HWY_EXPORT(soft_kernel);

void scan_hard(const slice_table& table,
               size_t begin,
               size_t end,
               const limb* frames,
               size_t count,
               int32_t* ids,
               int32_t* distances)
{
    const size_t rest = count % hard_batch;
    const size_t batched = rest <= lone_frames_a_pass(end - begin) ? count - rest : count;
    HWY_DYNAMIC_DISPATCH(hard_kernel)(table, begin, end, frames, batched, ids, distances);
    for (size_t f = batched; f < count; ++f) {
        const auto [position, distance] =
            scan_lone_hard(table, begin, end, frames + f * limbs_for(table.length()));
        ids[f] = table.id_at(position);
        distances[f] = std::min(distance, saturated_distance);
    }
}

void scan_soft(const slice_table& table,
               const soft_metric& metric,
               const float* samples,
               size_t count,
               int32_t* ids,
               float* leads)
{
    HWY_DYNAMIC_DISPATCH(soft_kernel)(table, metric, samples, count, ids, leads);
}

namespace {

//! Some Highway releases dispatch on a stale or unfiltered mask after SupportedTargets().
std::vector<int64_t> usable_targets()
{
    std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
    if (targets.empty())
        targets.push_back(HWY_STATIC_TARGET);
    hwy::GetChosenTarget().Update(hwy::SupportedTargets());
    return targets;
}

} // namespace

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const int64_t target : usable_targets())
        names.emplace_back(hwy::TargetName(target));
    return names;
}

void use_simd_target(const std::string& name)
{
    hwy::SetSupportedTargetsForTest(0);
    for (const int64_t target : usable_targets()) {
        if (name == hwy::TargetName(target)) {
            hwy::SetSupportedTargetsForTest(target);
            hwy::GetChosenTarget().Update(target);
            return;
        }
    }
    if (!name.empty())
        refuse("the SIMD target '", name, "' is not available on this CPU");
}

} // namespace gr::uep
#endif
