// SPDX-License-Identifier: GPL-3.0-or-later
#include "link_id_header.h"

#include "core/random.h"
#include "link/rx/estimate/numerics.h"
#include "link/rx/estimate/small_solver.h"
#include "plain_slots.h"

#include <cmath>

namespace gr::uep::format1 {
namespace {

constexpr int version = 1;
constexpr limb sync_word = 0x4E88B1D2DDC6;

// In nats.
constexpr double least_presence = 25; // noise gives it less than once in 1e9 symbols
constexpr double least_foreign_presence = least_presence + 22; // ln(6^12), for the choice of ids
constexpr double surely_foreign = -7; // our own id falls so low once in a thousand
constexpr double rival_margin = 8;    // more than against an unknown id, which needs 13

constexpr double equaliser_loading = 1.02; // times the diagonal; bounds the taps
constexpr double least_unexplained = 0.01; // of the variance; caps the evidence of a clean signal
// Times the noise that the likeliest id leaves, which has fitted some of it.
constexpr double overfit_margin = 1.15;
// The least match of a link id, over the sync word's. With less, the light ended after the sync
// word.
constexpr double least_lit_share = 1.0 / 3;

//! The three ways to light the first of a group's four symbols; their negatives are the others.
std::array<double, 3> group_matches(const double* y)
{
    return { y[0] + y[1] - y[2] - y[3], y[0] - y[1] + y[2] - y[3], y[0] - y[1] - y[2] + y[3] };
}

//! ln of the mean over all link ids of exp(scale * correlation).
double any_id_likelihood(const double* y, double scale)
{
    double total = 0;
    for (int at = 0; at < id_length; at += 4)
        total += any_group_likelihood(y + at, scale);
    return total;
}

limb id_of(uint64_t fingerprint, int32_t idle)
{
    constexpr std::array<limb, 6> balanced{ 0b0011, 0b0101, 0b0110, 0b1001, 0b1010, 0b1100 };
    uint64_t hash = mix(mix(fingerprint, idle), version);
    limb id = 0;
    for (int digit = 0; digit < id_length / 4; ++digit, hash /= 6)
        id = id << 4 | balanced[hash % 6];
    return id;
}

} // namespace

double any_group_likelihood(const double* y, double scale)
{
    const auto matches = group_matches(y);
    const double most =
        scale * std::max({ std::abs(matches[0]), std::abs(matches[1]), std::abs(matches[2]) });
    double sum = 0;
    for (const double match : matches)
        sum += std::exp(scale * match - most) + std::exp(-scale * match - most);
    return most + std::log(sum / 6);
}

std::pair<limb, double> link_id_header::likeliest_id(const double* y) const
{
    constexpr std::array<limb, 3> groups{ 0b1100, 0b1010, 0b1001 };
    limb id = 0;
    double total = 0;
    for (int at = 0; at < id_length; at += 4) {
        const auto matches = group_matches(y + at);
        const auto best = std::max_element(matches.begin(), matches.end(), [](double a, double b) {
            return std::abs(a) < std::abs(b);
        });
        id = id << 4 | (groups[best - matches.begin()] ^ (*best < 0 ? 15U : 0U));
        total += std::abs(*best);
    }
    return { id, total };
}

link_id_header::link_id_header(uint64_t fingerprint, int32_t idle)
    : d_id(id_of(fingerprint, idle)), d_symbols(header_length)
{
    plain_slots(sync_length).write(&sync_word, d_symbols.data());
    plain_slots(id_length).write(&d_id, &d_symbols[sync_length]);
}

//! An unrelated id lies so near once in 100,000.
bool link_id_header::is_same_id(limb heard, limb id) const { return popcount(heard ^ id) <= 6; }

std::optional<header_sighting>
link_id_header::judge(const double* y, const std::vector<header_signs>& ours, bool as_ours) const
{
    constexpr int length = header_length;
    square_matrix<3> gram{};
    std::array<double, 3> correlation{};
    for (size_t row = 0; row < 3; ++row) {
        for (size_t column = 0; column < 3; ++column)
            gram[row][column] =
                inner(&y[row], &y[column], sync_length) * (row == column ? equaliser_loading : 1);
        correlation[row] = inner(&y[row], ours[0].data(), sync_length);
    }
    const auto taps = solve(gram, correlation);
    std::array<double, length> equalised{};
    for (int i = 0; i < length; ++i)
        equalised[i] = inner(&y[i], taps.data(), 3);

    const double* heard = &equalised[sync_length];
    const auto [id, id_match] = likeliest_id(heard);
    size_t code = 0;
    double own_match = -INFINITY;
    double rival_match = -INFINITY;
    for (size_t i = 0; i < ours.size(); ++i) {
        const double match = inner(heard, &ours[i][sync_length], id_length);
        code = match > own_match ? i : code;
        rival_match = std::max(rival_match, std::min(match, own_match));
        own_match = std::max(match, own_match);
    }
    const double sync_match = inner(equalised.data(), ours[0].data(), sync_length);
    const double energy = inner(equalised.data(), equalised.data(), length) + tiny;
    const auto unexplained = [&](double match) {
        return std::max(1 - (sync_match + match) * std::abs(sync_match + match) / (length * energy),
                        least_unexplained);
    };
    const double presence = -length / 2.0 * std::log(unexplained(as_ours ? own_match : id_match));
    // Amplitude over variance.
    const double scale =
        (sync_match + id_match) / (overfit_margin * unexplained(id_match) * energy);
    // Each further codebook is one more chance for an unknown id to pass for ours.
    double own_id = scale * own_match - any_id_likelihood(heard, scale) -
                    std::log(static_cast<double>(ours.size()));
    if (as_ours && ours.size() > 1)
        own_id = std::min(own_id, scale * (own_match - rival_match) - rival_margin);
    const bool lit = id_match > least_lit_share * sync_match;
    if (as_ours ? !(presence > least_presence && own_id > 0)
                : !(presence > least_foreign_presence && own_id < surely_foreign && lit))
        return {};
    return header_sighting{ 0, 0, correlation[1] < 0 ? -1 : 1, own_id, id, code };
}

} // namespace gr::uep::format1
