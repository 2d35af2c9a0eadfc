// SPDX-License-Identifier: GPL-3.0-or-later
#include "filler.h"

#include "code/fingerprint.h"
#include "core/bits.h"
#include "core/random.h"
#include "core/require.h"

namespace gr::uep {
namespace {

constexpr size_t filler_tries = 4096;

int least_distance(const codebook& code)
{
    int least = code.length();
    for (const level& group : code.levels())
        least = std::min(least, group.distance);
    return least;
}

//! Words as bright as the code's own: shuffled codewords, and sums of three, which in a code cut
//! from a linear one are its unused words.
std::vector<limb> filler_candidates(const codebook& code)
{
    const int n = code.length();
    random_bits random{ hash_of_words(code) };
    const auto any = [&] {
        return load_word(code.word_of(random.below(code.size())), code.limbs());
    };
    std::vector<limb> candidates(filler_tries * code.limbs());
    std::array<uint8_t, max_length> bits{};
    for (size_t i = 0; i < filler_tries; ++i) {
        const word own = any();
        word sum = own ^ any();
        sum = sum ^ any();
        const bool summed = i % 4 != 0 && weight(sum) == weight(own);
        unpack(summed ? sum.data() : own.data(), n, bits.data());
        if (!summed)
            random.choose(bits.data(), n, n);
        if (i >= filler_tries - 64) // a tiny code may have no spare word of its own weights
            bits[random.below(n)] ^= 1U;
        pack(bits.data(), n, 1, &candidates[i * code.limbs()]);
    }
    return candidates;
}

//! The candidate that takes the least from any word's guarantee.
word filler_for(const codebook& code)
{
    const std::vector<limb> candidates = filler_candidates(code);
    const auto candidate = [&](size_t i) { return &candidates[i * code.limbs()]; };
    std::vector<int32_t> ids(filler_tries);
    std::vector<int32_t> nearest(filler_tries);
    code.scan(candidates.data(), filler_tries, ids.data(), nearest.data());
    const int furthest = *std::max_element(nearest.begin(), nearest.end());
    const int usual = least_distance(code);
    if ((code.size() > 1 && 2 * furthest <= usual) || code.size() == max_messages)
        refuse("a link needs a word for empty slots, and this code has no room for one; "
               "name one of its messages 'idle'");

    size_t best = 0;
    int best_margin = -2 * max_length;
    for (size_t i = 0; i < filler_tries; ++i) {
        if (nearest[i] < std::min(usual, furthest))
            continue;
        int margin = max_length;
        with_popcount([&] {
            margin = nearest[i] - code.levels()[code.level_of(ids[i])].distance;
            for (int32_t id = code.size() - 1; id >= 0 && margin > best_margin; --id)
                margin = std::min(margin, hamming(candidate(i), code.word_of(id), code.limbs()) -
                                              code.levels()[code.level_of(id)].distance);
        });
        if (margin > best_margin) {
            best = i;
            best_margin = margin;
        }
    }
    return load_word(candidate(best), code.limbs());
}

} // namespace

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

} // namespace gr::uep
