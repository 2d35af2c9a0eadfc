// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/bits.h"
#include "link/slot_map.h"

namespace gr::uep::format1 {

//! Format 1's slot map: a word goes out as it is, its most significant bit first.
class plain_slots : public slot_map
{
public:
    explicit plain_slots(int length) : d_length(length) {}

    void write(const limb* word, const slot_name& /*slot*/, double* symbols) const override
    {
        write(word, symbols);
    }
    void write(const limb* word, double* symbols) const
    {
        for (int i = 0; i < d_length; ++i)
            symbols[i] = static_cast<double>(bit(word, d_length - 1 - i));
    }
    void to_word_order(const slot_name& /*slot*/, double* /*values*/) const override {}

private:
    int d_length;
};

} // namespace gr::uep::format1
