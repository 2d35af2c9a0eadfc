// SPDX-License-Identifier: GPL-3.0-or-later
#include "labelled_header.h"

#include "core/random.h"
#include "disguise.h"
#include "link/rx/estimate/numerics.h"

#include <cmath>
#include <utility>

namespace gr::uep::format2 {
namespace {

constexpr int version = 2;
constexpr int field_bits = field_length / 2;
constexpr uint32_t sync_word = 0xFE184D52;
// A byte's word is the XOR of the rows of its ones, the lowest first. They span a subcode of the
// dual of the BCH(31, 21) code, so two words differ in 12, 16 or 20 bits.
constexpr std::array<uint32_t, 8> byte_rows{ 0x967C6EA0, 0x2CF8DD42, 0x59F1BA84, 0xB3E37508,
                                             0x67C6EA12, 0xFB8AD0C8, 0x193EE2B4, 0x56864FB8 };

// In nats.
constexpr double least_presence = 20;      // with the label's, noise next to never gives it
constexpr double least_byte_presence = 9;  // ln(256) for the choice of bytes, and 3.5 more
constexpr double least_sync_presence = 19; // of another codebook's; nothing else of it is known
constexpr double surely_foreign = -7;      // our own id falls so low once in a thousand

constexpr double least_unexplained = 0.01; // of the power; caps the evidence of a clean signal
// The least match of a link id, over the sync word's. With less, the light ended in between.
constexpr double least_lit_share = 0.6;

using byte_matches = std::array<double, frame_label::values>;

uint32_t word_of_byte(int byte)
{
    uint32_t word = 0;
    for (size_t row = 0; row < byte_rows.size(); ++row)
        word ^= (byte >> row & 1) != 0 ? byte_rows[row] : 0;
    return word;
}

double* write_field(uint32_t bits, double* symbols)
{
    for (int place = field_bits - 1; place >= 0; --place)
        symbols = write_pair((bits >> place & 1) != 0, symbols);
    return symbols;
}

limb as_symbols(uint32_t bits)
{
    limb symbols = 0;
    for (int place = field_bits - 1; place >= 0; --place)
        symbols = symbols << 2 | ((bits >> place & 1) != 0 ? 0b10 : 0b01);
    return symbols;
}

double difference(const double* y, size_t pair) { return y[2 * pair] - y[2 * pair + 1]; }

//! Of one field's differences.
double power_of(const double* y)
{
    double power = tiny_power;
    for (int pair = 0; pair < field_bits; ++pair)
        power += difference(y, pair) * difference(y, pair);
    return power;
}

double unexplained(double match, double power, int pairs)
{
    return std::max(1 - match * std::abs(match) / (pairs * power), least_unexplained);
}

double presence(double match, double power, int pairs)
{
    return -pairs / 2.0 * std::log(unexplained(match, power, pairs));
}

//! The correlation of a field with every byte's word under `mask`, by a Hadamard transform.
byte_matches match_bytes(const double* y, uint32_t mask)
{
    byte_matches matches{};
    for (int pair = 0; pair < field_bits; ++pair) {
        const int place = field_bits - 1 - pair;
        size_t column = 0;
        for (size_t row = 0; row < byte_rows.size(); ++row)
            column |= (byte_rows[row] >> place & 1) << row;
        matches[column] += difference(y, pair) * ((mask >> place & 1) != 0 ? 1 : -1);
    }
    for (size_t half = 1; half < matches.size(); half *= 2)
        for (size_t block = 0; block < matches.size(); block += 2 * half)
            for (size_t i = block; i < block + half; ++i)
                matches[i + half] =
                    std::exchange(matches[i], matches[i] + matches[i + half]) - matches[i + half];
    return matches;
}

//! The first frame's byte in a field that rises by `step` a frame, and its presence.
std::pair<int, double> read_byte(const double* y, int frames, uint32_t mask, int step)
{
    byte_matches sums{};
    double power = 0;
    for (int frame = 0; frame < frames; ++frame, y += header_length - fixed_length) {
        const byte_matches matches = match_bytes(y, mask);
        for (int byte = 0; byte < frame_label::values; ++byte)
            sums[byte] += matches[(byte + frame * step) % frame_label::values];
        power += power_of(y);
    }
    const auto* const best = std::max_element(sums.begin(), sums.end());
    return { static_cast<int>(best - sums.begin()), presence(*best, power, frames * field_bits) };
}

} // namespace

uint64_t link_id_of(uint64_t fingerprint, int32_t idle)
{
    return mix(mix(fingerprint, idle), version);
}

labelled_header::labelled_header(uint64_t fingerprint, int32_t idle)
    : d_link_id(link_id_of(fingerprint, idle)),
      d_id(as_symbols(d_link_id >> 32)),
      d_symbols(fixed_length)
{
    write_field(d_link_id >> 32, write_field(sync_word, d_symbols.data()));
}

void labelled_header::write_label(const frame_label& label, double* symbols) const
{
    symbols = write_field(word_of_byte(label.address) ^ static_cast<uint32_t>(d_link_id), symbols);
    write_field(word_of_byte(label.counter) ^ key_of(d_link_id, label.address), symbols);
}

//! Four pairs may differ. An unrelated id lies so near once in 100,000.
bool labelled_header::is_same_id(limb heard, limb id) const { return popcount(heard ^ id) <= 8; }

std::pair<limb, double> labelled_header::likeliest_id(const double* y) const
{
    uint32_t bits = 0;
    double match = 0;
    for (int pair = 0; pair < field_bits; ++pair) {
        bits = bits << 1 | (difference(y, pair) > 0 ? 1 : 0);
        match += std::abs(difference(y, pair));
    }
    return { as_symbols(bits), match };
}

std::optional<header_sighting>
labelled_header::judge(const double* y, const std::vector<header_signs>& ours, bool as_ours) const
{
    const double* sync = y + 1;
    const double* heard = sync + field_length;
    const int polarity = inner(sync, ours[0].data(), field_length) < 0 ? -1 : 1;
    const auto id_match_of = [&](const header_signs& header) {
        return polarity * inner(heard, &header[field_length], field_length);
    };
    const auto best = std::max_element(ours.begin(), ours.end(), [&](const auto& a, const auto& b) {
        return id_match_of(a) < id_match_of(b);
    });
    // A symbol away from a header, half its pairs show inverted.
    const auto match_at = [&](int shift) {
        return std::abs(inner(sync + shift, best->data(), as_ours ? fixed_length : field_length));
    };
    if (match_at(0) < std::max(match_at(-1), match_at(1)))
        return {};

    const double sync_match = polarity * inner(sync, ours[0].data(), field_length);
    const double own_match = id_match_of(*best);
    const double power = power_of(sync) + power_of(heard);
    // Amplitude over variance, from the part that is known whoever sent it.
    const double scale =
        sync_match / (unexplained(sync_match, power_of(sync), field_bits) * power_of(sync));
    double own_id = scale * own_match;
    for (int pair = 0; pair < field_bits; ++pair) {
        const double ratio = std::abs(scale * difference(heard, pair));
        own_id -= ratio + std::log1p(std::exp(-2 * ratio)) - M_LN2; // ln cosh
    }
    const auto [id, id_match] = likeliest_id(heard);
    if (as_ours ? !(presence(sync_match + own_match, power, 2 * field_bits) > least_presence &&
                    own_id > 0)
                : !(presence(sync_match, power_of(sync), field_bits) > least_sync_presence &&
                    own_id < surely_foreign && id_match > least_lit_share * sync_match))
        return {};
    const auto code = static_cast<size_t>(best - ours.begin());
    return header_sighting{ 0, 0, polarity, own_id, polarity < 0 ? ~id : id, code };
}

std::optional<label_reading> labelled_header::read_label(const double* y, int frames) const
{
    const auto [address, of_address] = read_byte(y, frames, static_cast<uint32_t>(d_link_id), 0);
    if (!(of_address > least_byte_presence))
        return {};
    const auto [counter, of_counter] =
        read_byte(y + field_length, frames, key_of(d_link_id, address), 1);
    if (!(of_counter > least_byte_presence))
        return {};
    return label_reading{ { address, counter }, of_address + of_counter };
}

} // namespace gr::uep::format2
