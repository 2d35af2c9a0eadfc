// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decode/shortlist.h"
#include "link/air_format.h"
#include "pair_reader.h"
#include "press_log.h"

namespace gr::uep::format2 {

//! One slot's soft values, in the word's order.
struct soft_slot {
    timed_slot when;
    bit_values soft;
    double cost;       //!< the sum of ln cosh over those
    shortlist nearest; //!< the likeliest words, as take() found them
    double handicap;   //!< nats more that a sum needs if it starts here
    int32_t copied;    //!< the command whose press has been reported and may go on here, or -1
};

/*!
 * Each command's running sum of evidence, as evidence_rule.h defines it.
 *
 * A sum is kept only for a word that has lately been among a slot's likeliest, and only over so
 * many slots. Both can only lower it, so the bound holds, and a large codebook costs one scan a
 * slot.
 */
class running_sums
{
public:
    explicit running_sums(const air_format& format);

    //! Each slot comes here first, with its soft values.
    void take(soft_slot& slot) const;
    //! The sum over a word's bits of c l - ln cosh l, with no charge for its distance from idle.
    double match(int32_t id, const soft_slot& slot) const;

    struct guess {
        int32_t id;
        double match;
        double choice; //!< what the choice among the words explains of that, in nats
    };
    //! The word that a slot likeliest holds, if the last one's was `last`.
    guess likeliest(const soft_slot& slot, int32_t last) const;

    void add(const soft_slot& slot);
    //! The slots since this command's sum was last 0.
    int slots_of(int32_t id) const;

    struct command {
        int32_t id;
        std::vector<timed_slot> slots; //!< whose evidence passed, up to the last
        int sure_slots;                //!< the last of those, from one by which it had surely begun
        double lead;                   //!< over every other word in those, in nats
        bool needs_polarity;           //!< inverted light could have made it

        const timed_slot& first_sure() const { return slots[slots.size() - sure_slots]; }
    };
    struct demands {
        double threshold;
        double least_lead;
        //! So many of the last slots follow headers that showed the light the right way up.
        int upright_slots;
        int steady_slots; //!< and in so many it has not been dim either
    };
    //! A command whose evidence over the last few slots meets these.
    std::optional<command> find(const demands& asked) const;
    //! Over every other word, in this slot alone.
    double lead_of(int32_t id, const soft_slot& slot) const;
    void clear();

private:
    struct run {
        int32_t id;
        double sum;
        int slots;
    };
    struct rival {
        int32_t id;
        double lead; //!< over it
    };

    double correlation(int32_t id, const double* soft) const;
    int distance_of(int32_t id) const;
    double evidence(int32_t id, const soft_slot& slot) const;
    run run_so_far(int32_t id) const;
    rival rival_of(int32_t id, const bit_values& soft) const;
    bool fits_inverted(int32_t id, bit_values soft) const;
    int sure_slots(int32_t id, int slots) const;
    std::optional<command> examine(const run& each, const demands& asked) const;

    const air_format& d_format;
    const codebook& d_code;
    std::vector<double> d_charges;
    std::vector<double> d_choices; //!< for a word of each level, in nats
    size_t d_most_slots;
    std::deque<soft_slot> d_slots; //!< the last first
    std::vector<run> d_runs;       //!< the greatest sum first
};

} // namespace gr::uep::format2
