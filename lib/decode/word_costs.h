// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "slice_table.h"

namespace gr::uep {

//! What the caller adds to the word at a position is at least `least` + `step` * its rank.
struct bias_floor {
    const uint8_t* ranks = nullptr; //!< whole blocks of them; null if all are 0
    double least = 0;
    double step = 0;
};

/*!
 * What each word costs for one frame, and a search for the cheap ones with a word in each lane.
 *
 * The search first takes a floor under every word's cost, in 8 bits: the costs of the 16 values of
 * each half byte are rounded down into one register, where a byte shuffle looks up 16 to 64 words
 * at once. Only a word whose floor is within the limit gets its true cost worked out, so the answer
 * is exact. The unit is cut to fit the limit as that falls, and dearer words just saturate.
 *
 * F. Andre, A.-M. Kermarrec and N. Le Scouarnec, "Cache locality is not enough: high-performance
 * nearest neighbor search with product quantization fast scan", Proc. VLDB Endowment 9(4), 2015.
 */
class word_costs
{
public:
    //! Among fewer words, setting up the floors takes longer than it saves.
    static constexpr size_t least_sifted = 256;

    //! A word costs the sum of `costs`, first bit first, over its ones. They must outlive this.
    word_costs(const slice_table& table, const double* costs, const bias_floor& bias = {});

    double of(size_t position) const { return of_run<1>(position)[0]; }

    /*!
     * Calls `visit(position, cost)`, in order, for each word in [begin, end) whose cost with its
     * bias and `surcharge` is at most `limit`, and for a few more. `visit` may lower `limit`.
     */
    template <class Visit>
    void sift(size_t begin, size_t end, const double& limit, double surcharge, Visit visit)
    {
        constexpr size_t run = 4; // words whose sums overlap
        if (end - begin < least_sifted) {
            for (; begin + run <= end; begin += run) {
                const auto costs = of_run<run>(begin);
                for (size_t i = 0; i < run; ++i)
                    visit(begin + i, costs[i]);
            }
            for (; begin < end; ++begin)
                visit(begin, of(begin));
        }
        for (candidates found; begin < end; begin = found.next) {
            find_candidates(begin, end, limit, surcharge, found);
            for (size_t i = 0; i < found.count; ++i)
                visit(found.positions[i], of(found.positions[i]));
        }
    }

    struct candidates { // NOLINT(*-member-init): find_candidates fills it
        //! Gathering a few lets their slices arrive from memory meanwhile; more leave `limit`
        //! stale.
        static constexpr size_t enough = 8;
        std::array<uint32_t, enough + slice_table::block_words> positions;
        size_t count;
        size_t next; //!< the first position not yet looked at
    };
    //! By half byte, the word's and then its rank's: the floor under each value's cost.
    using floor_tables = uint8_t[2 * (max_length / 8 + 1)][16];

private:
    template <size_t Words>
    std::array<double, Words> of_run(size_t position) const
    {
        static_assert(slice_table::value_step == sizeof(double));
        const size_t slices = d_table.slices();
        const uint8_t* values = d_table.values_at(position);
        std::array<double, Words> costs{};
        for (size_t s = 0; s < slices; ++s) {
            const auto* sums = reinterpret_cast<const char*>(d_sums[s]);
            for (size_t i = 0; i < Words; ++i) // a stored value is its entry's offset in bytes
                costs[i] += *reinterpret_cast<const double*>(sums + values[i * slices + s]);
        }
        return costs;
    }

    void
    find_candidates(size_t begin, size_t end, double limit, double surcharge, candidates& found);
    void survey();
    void tabulate_floors();

    const slice_table& d_table;
    const double* d_costs;
    bias_floor d_bias;
    double d_sums[slice_table::max_slices][slice_table::slice_values];
    bool d_surveyed = false;
    double d_least = 0;      //!< of any pattern of bits, with the least bias
    double d_magnitude = 0;  //!< of all that goes into a cost, to bound its rounding
    double d_resolution = 0; //!< the floors' units in a cost of 1
    alignas(16) floor_tables d_floors;
};

} // namespace gr::uep
