// SPDX-License-Identifier: GPL-3.0-or-later
#include "air_format.h"

#include "coding/bits.h"
#include "coding/random.h"
#include "coding/require.h"

namespace gr::uep {
namespace {

//! A word like the code's own, but far from them all: the best of some shuffled codewords.
word filler_for(const codebook& code)
{
    const int n = code.length();
    const size_t limbs = code.limbs();
    constexpr size_t tries = 4096;
    random_bits random{ code.fingerprint() };
    std::vector<limb> candidates(tries * limbs);
    std::array<uint8_t, max_length> bits{};
    for (size_t i = 0; i < tries; ++i) {
        unpack(code.word_of(random.below(code.size())), n, bits.data());
        random.choose(bits.data(), n, n);
        if (i >= tries - 64) // a tiny code may have no spare word of its own weights
            bits[random.below(n)] ^= 1U;
        pack(bits.data(), n, 1, &candidates[i * limbs]);
    }

    int least_distance = n;
    for (const level& group : code.levels())
        least_distance = std::min(least_distance, group.distance);
    std::vector<int32_t> ids(tries);
    std::vector<int32_t> nearest(tries);
    code.scan(candidates.data(), tries, ids.data(), nearest.data());

    std::optional<size_t> best;
    int best_margin = -max_length - 1;
    for (size_t i = 0; i < tries; ++i) {
        if (nearest[i] < (code.size() == 1 ? 1 : least_distance))
            continue;
        int margin = max_length;
        with_popcount([&] {
            for (int32_t id = code.size() - 1; id >= 0 && margin > best_margin; --id)
                margin = std::min(margin,
                                  hamming(&candidates[i * limbs], code.word_of(id), code.limbs()) -
                                      code.levels()[code.level_of(id)].distance);
        });
        if (margin > best_margin) {
            best = i;
            best_margin = margin;
        }
    }
    if (!best || code.size() == max_messages)
        refuse("a link needs a word for empty slots, and this code has no room for one; "
               "name one of its messages 'idle'");
    return load_word(&candidates[*best * limbs], code.limbs());
}

codebook::sptr with_filler(const codebook& code)
{
    const word filler = filler_for(code);
    std::vector<limb> words(code.word_of(0), code.word_of(code.size() - 1) + code.limbs());
    words.insert(words.end(), filler.begin(), filler.begin() + code.limbs());
    std::vector<level_layout> layout;
    for (const level& group : code.levels())
        layout.push_back({ group.name, group.size, {} });
    ++layout.back().size;
    return std::make_shared<codebook>(code.length(), std::move(words), std::move(layout));
}

} // namespace

air_format::air_format(codebook::sptr code)
    : d_code(require_code(std::move(code))),
      d_slot_code(d_code->find("idle") ? d_code : with_filler(*d_code)),
      d_idle(d_code->find("idle").value_or(d_code->size()))
{
    constexpr std::array<limb, 6> balanced{ 0b0011, 0b0101, 0b0110, 0b1001, 0b1010, 0b1100 };
    uint64_t hash = mix(mix(d_code->fingerprint(), d_idle), version);
    limb id = 0;
    for (int digit = 0; digit < id_length / 4; ++digit, hash /= 6)
        id = id << 4 | balanced[hash % 6];
    unpack(&sync_word, sync_length, d_header.data());
    unpack(&id, id_length, d_header.data() + sync_length);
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
