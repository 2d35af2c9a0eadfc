// SPDX-License-Identifier: GPL-3.0-or-later
#include "known_codes.h"

#include "code/fingerprint.h"
#include "core/require.h"

#include <algorithm>

namespace gr::uep {
namespace {

constexpr int most_codebooks = 16; // each costs time at every candidate for a header

struct preset_mark {
    const char* name;
    uint64_t fingerprint;
    int32_t idle;
    int air_format;
};

// Presets never change, and a test holds these to their files.
constexpr std::array<preset_mark, 5> preset_marks{ {
    { "paper45", 0xACD689AD0C36CCE6, 140, 1 },
    { "road45", 0x612E2DE94DCCAA98, 136, 1 },
    { "steady45", 0x25A23B93D80A448C, 136, 2 },
    { "targets45", 0x5576187BA7D9377A, 136, 1 },
    { "v2x45", 0x32FE830BAFFD67F1, 136, 1 },
} };

} // namespace

std::vector<air_format> distinct_formats(const std::vector<codebook::sptr>& codes)
{
    require_range("the number of codebooks", codes.size(), 1, most_codebooks);
    std::vector<air_format> formats;
    for (const codebook::sptr& code : codes) {
        air_format format(code);
        const auto twin =
            std::find_if(formats.begin(), formats.end(), [&](const air_format& other) {
                return other.header().id() == format.header().id() ||
                       other.code().fingerprint() == code->fingerprint();
            });
        if (twin == formats.end())
            formats.push_back(std::move(format));
        else if (hash_of_meanings(twin->code()) != hash_of_meanings(*code))
            refuse("two codebooks share the fingerprint ", fingerprint_text(code->fingerprint()),
                   " but differ in meaning, so no receiver can hold both; convert the newer "
                   "with 'gr_uep export --fingerprint meanings', and give its lamps that");
    }
    return formats;
}

std::vector<acquaintance> acquaintances_of(const std::vector<air_format>& formats)
{
    std::vector<acquaintance> known;
    known.reserve(preset_marks.size() + formats.size());
    for (const auto& [name, fingerprint, idle, number] : preset_marks)
        known.push_back(
            { air_format::parts_of(number).header(fingerprint, idle)->id(), fingerprint, name });
    for (const air_format& format : formats) {
        const codebook& code = format.code();
        if (code.most_copies() > 1 || code.air_format() > 1)
            continue; // it has just one kind
        const uint64_t other =
            code.covers_meanings() ? hash_of_words(code) : hash_of_meanings(code);
        known.push_back(
            { air_format::parts_of(1).header(other, format.idle())->id(), other, nullptr });
    }
    return known;
}

const acquaintance*
recognise(const std::vector<acquaintance>& known, const header_codec& header, limb heard)
{
    const auto found = std::find_if(known.begin(), known.end(), [&](const acquaintance& each) {
        return header.is_same_id(heard, each.link_id);
    });
    return found == known.end() ? nullptr : &*found;
}

} // namespace gr::uep
