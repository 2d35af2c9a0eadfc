// SPDX-License-Identifier: GPL-3.0-or-later
#include "id_pairing.h"

#include "core/bits.h"

#include <algorithm>
#include <cmath>

namespace gr::uep {
namespace {

// In standard deviations of the summed scores. Between the two, more frames must tell.
constexpr int64_t surely_related = 4;
constexpr int64_t possibly_related = 2;
// Scores. With the first, noise passes for miswiring only where nearly half of all bits are wrong.
constexpr int64_t patience = 4096;
constexpr int64_t fewest_at_the_end = 40;

struct agreement {
    int same = 0;
    int pairs = 0;

    double share() const { return pairs == 0 ? 0 : static_cast<double>(same) / pairs; }

    //! Whether it lies so many binomial deviations, and two frames, over a share of `chance`.
    bool exceeds(double chance, double deviations) const
    {
        return same >= pairs * chance + deviations * std::sqrt(pairs * chance * (1 - chance)) + 2;
    }
};

agreement agreement_at(id_span sent, id_span decoded, int delay)
{
    id_span& late = delay < 0 ? sent : decoded;
    const size_t skipped = std::min<size_t>(std::abs(delay), late.size);
    late = { late.ids + skipped, late.size - skipped };
    agreement found{ 0, static_cast<int>(std::min({ sent.size, decoded.size, pairing_window })) };
    for (int i = 0; i < found.pairs; ++i)
        found.same += static_cast<int>(sent.ids[i] == decoded.ids[i]);
    return found;
}

} // namespace

std::optional<int> find_delay(id_span sent, id_span decoded, int most)
{
    // Chance is measured over at least these delays, however few are allowed.
    constexpr int least_reach = 4;
    // The best of thousands of delays must not pass by luck, even where agreement is rare.
    constexpr double deviations = 6;
    constexpr double least_chance = 1.0 / pairing_window;

    agreement best = agreement_at(sent, decoded, 0);
    int delay = 0;
    std::vector<double> shares;
    for (int size = 1; size <= std::max(most, least_reach); ++size) {
        for (const int tried : { size, -size }) {
            const agreement found = agreement_at(sent, decoded, tried);
            if (found.pairs > 0)
                shares.push_back(found.share());
            if (size <= most && found.same > best.same) {
                best = found;
                delay = tried;
            }
        }
    }
    if (shares.empty())
        return std::nullopt;
    const auto median = shares.begin() + static_cast<ptrdiff_t>((shares.size() - 1) / 2);
    std::nth_element(shares.begin(), median, shares.end());
    const double chance = std::max(*median, least_chance);
    // Sparse commands among idle words cannot stand far out, but they can agree without fault.
    const bool flawless = best.same == best.pairs && best.exceeds(chance, 0);
    return flawless || best.exceeds(chance, deviations) ? std::optional(delay) : std::nullopt;
}

void pairing_monitor::scores::add(int64_t score)
{
    ++count;
    sum += score;
    squares += score * score;
}

bool pairing_monitor::scores::exceeds(int64_t deviations) const
{
    return sum > 0 && sum * sum >= deviations * deviations * squares;
}

void pairing_monitor::add(const int32_t* sent, const int32_t* decoded, size_t count)
{
    d_window.sent.insert(d_window.sent.end(), sent, sent + count);
    d_window.decoded.insert(d_window.decoded.end(), decoded, decoded + count);
}

bool pairing_monitor::close_window()
{
    const auto& [sent, decoded] = d_window;
    const auto apart = [&](int32_t a, int32_t b) {
        return hamming(d_code->word_of(a), d_code->word_of(b), d_code->limbs());
    };
    scores own;
    for (size_t i = 1; i < sent.size() && !own.exceeds(surely_related); ++i) {
        if (sent[i] == sent[i - 1] || !d_code->contains(decoded[i]))
            continue;
        const int score = apart(sent[i - 1], decoded[i]) - apart(sent[i], decoded[i]);
        own.add(score);
        d_since_related.add(score);
    }
    if (own.exceeds(surely_related) || d_since_related.exceeds(surely_related)) {
        d_was_related = true;
        forget_scores();
    }
    const bool doubtful = own.count > 0 && !own.exceeds(possibly_related) && sent != decoded;
    if (room() == 0 || d_last_full.sent.empty())
        std::swap(d_window, d_last_full);
    d_window.sent.clear();
    d_window.decoded.clear();
    return doubtful;
}

bool pairing_monitor::looks_unrelated(bool ended) const
{
    return d_since_related.count >= (ended && !d_was_related ? fewest_at_the_end : patience) &&
           !d_since_related.exceeds(possibly_related);
}

std::optional<int> pairing_monitor::likely_delay() const
{
    const auto& [sent, decoded] = d_last_full;
    const auto delay = find_delay({ sent.data(), sent.size() }, { decoded.data(), decoded.size() },
                                  static_cast<int>(sent.size() / 2));
    return delay == 0 ? std::nullopt : delay;
}

} // namespace gr::uep
