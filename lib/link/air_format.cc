// SPDX-License-Identifier: GPL-3.0-or-later
#include "air_format.h"

#include "core/bits.h"
#include "core/random.h"
#include "core/require.h"
#include "filler.h"

namespace gr::uep {

limb air_format::link_id(uint64_t fingerprint, int32_t idle)
{
    constexpr std::array<limb, 6> balanced{ 0b0011, 0b0101, 0b0110, 0b1001, 0b1010, 0b1100 };
    uint64_t hash = mix(mix(fingerprint, idle), version);
    limb id = 0;
    for (int digit = 0; digit < id_length / 4; ++digit, hash /= 6)
        id = id << 4 | balanced[hash % 6];
    return id;
}

bool air_format::is_same_id(limb heard, limb id) { return popcount(heard ^ id) <= 6; }

air_format::air_format(codebook::sptr code)
    : d_code(require_code(std::move(code))),
      d_slot_code(d_code->find("idle") ? d_code : with_filler(*d_code)),
      d_idle(idle_of(*d_code)),
      d_id(link_id(d_code->fingerprint(), d_idle))
{
    unpack(&sync_word, sync_length, d_header.data());
    unpack(&d_id, id_length, d_header.data() + sync_length);
}

bool air_format::filler_weakens() const
{
    const codebook& code = *d_code;
    if (code.contains(d_idle) || code.size() == 1)
        return false;
    for (int32_t id = 0; id < code.size(); ++id)
        if (hamming(d_slot_code->word_of(d_idle), code.word_of(id), code.limbs()) <=
            2 * code.levels()[code.level_of(id)].corrects)
            return true;
    return false;
}

double require_rates(double samp_rate, double symbol_rate)
{
    require_range("the symbol rate", symbol_rate, 1e-3, 1e12);
    require_range("the sample rate", samp_rate, 1e-3, 1e12);
    if (samp_rate < 2 * symbol_rate)
        refuse("the sample rate (", samp_rate, ") must be at least twice the symbol rate (",
               symbol_rate, ")");
    return samp_rate / symbol_rate;
}

} // namespace gr::uep
