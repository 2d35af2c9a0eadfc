// SPDX-License-Identifier: GPL-3.0-or-later
#include "fingerprint.h"

#include "core/random.h"
#include "name_index.h"
#include "names.h"
#include "values.h"

#include <numeric>

namespace gr::uep {
namespace {

uint64_t mix_text(uint64_t state, const std::string& text)
{
    state = mix(state, text.size());
    for (const char byte : text)
        state = mix(state, static_cast<uint8_t>(byte));
    return state;
}

} // namespace

uint64_t hash_of_words(const codebook& code)
{
    uint64_t state = mix(mix(0, code.length()), code.levels().size());
    for (const level& group : code.levels())
        state = mix(state, group.size);
    return std::accumulate(code.word_of(0), code.word_of(code.size() - 1) + code.limbs(), state,
                           mix);
}

uint64_t hash_of_meanings(const codebook& code)
{
    uint64_t state = hash_of_words(code);
    for (const level& group : code.levels()) {
        state = mix_text(state, group.name);
        for (int32_t id = group.first; id < group.first + group.size; ++id) {
            const value_range* range = code.names().range_of(id);
            state = mix_text(state, code.command_of(id));
            state = mix_text(state, range != nullptr ? value_text(*range, id - range->first) : "");
        }
    }
    if (code.most_copies() > 1)
        for (const level& group : code.levels())
            state = mix(state, group.copies);
    return code.air_format() > 1 ? mix(mix(state, 0), code.air_format()) : state;
}

bool has_names(const codebook& code)
{
    for (const level_layout& given : code.layout()) {
        if (!given.ranges.empty())
            return true;
        for (size_t i = 0; i < given.messages.size(); ++i)
            if (given.messages[i] != default_message_name(given.name, i))
                return true;
    }
    return false;
}

std::string fingerprint_text(uint64_t fingerprint)
{
    std::string text(16, '0');
    for (auto digit = text.rbegin(); digit != text.rend(); ++digit, fingerprint >>= 4)
        *digit = "0123456789abcdef"[fingerprint & 15];
    return text;
}

} // namespace gr::uep
