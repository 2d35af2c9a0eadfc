// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/bits.h"
#include "link/slot_map.h"

#include <numeric>

namespace gr::uep::format2 {

//! One to one, and cheap on an 8-bit processor, where a shift by 16 only renames registers.
constexpr uint32_t scramble(uint32_t x)
{
    x = (x ^ x >> 16) * 0x85EBCA6BU;
    x = (x ^ x >> 16) * 0xC2B2AE35U;
    return x ^ x >> 16;
}

//! What all of one lamp's disguises follow from. It is no secret.
constexpr uint32_t key_of(uint64_t link_id, int address)
{
    return scramble(scramble(static_cast<uint32_t>(link_id >> 32) ^ address) ^
                    static_cast<uint32_t>(link_id));
}

//! A 1 is lit and then dark, and a 0 is dark and then lit. Returns the place after the pair.
inline double* write_pair(bool is_one, double* symbols)
{
    symbols[0] = is_one ? 1 : 0;
    symbols[1] = is_one ? 0 : 1;
    return symbols + 2;
}

//! Format 2's slot map: a word's bits are shuffled, flipped by a mask, and sent as pairs.
class disguised_slots final : public slot_map
{
public:
    disguised_slots(int length, uint64_t link_id) : d_length(length), d_link_id(link_id) {}

    void write(const limb* word, const slot_name& slot, double* symbols) const override
    {
        for_each_pair(slot, [&](int /*pair*/, int source, bool is_flipped) {
            symbols = write_pair((bit(word, d_length - 1 - source) != 0) != is_flipped, symbols);
        });
    }

    void to_word_order(const slot_name& slot, double* values) const override
    {
        std::array<double, max_length> heard; // NOLINT(*-member-init)
        std::copy_n(values, d_length, heard.begin());
        for_each_pair(slot, [&](int pair, int source, bool is_flipped) {
            values[source] = heard[pair] * (is_flipped ? -1 : 1);
        });
    }

private:
    static constexpr int slot_bits = 9; // a frame has at most 360 slots

    //! Fisher and Yates's shuffle, which a lamp can do a step at a time as it sends.
    template <class Visit>
    void for_each_pair(const slot_name& slot, Visit visit) const
    {
        const uint32_t seed = scramble(key_of(d_link_id, slot.frame.address) +
                                       (slot.frame.counter << slot_bits) + slot.number);
        std::array<uint8_t, max_length> order; // NOLINT(*-member-init)
        std::iota(order.begin(), order.begin() + d_length, uint8_t{ 0 });
        for (int pair = 0; pair < d_length; ++pair) {
            const uint32_t draw = scramble(seed + pair);
            std::swap(order[pair], order[pair + ((draw >> 16) * (d_length - pair) >> 16)]);
            visit(pair, order[pair], (draw & 1) != 0);
        }
    }

    int d_length;
    uint64_t d_link_id;
};

} // namespace gr::uep::format2
