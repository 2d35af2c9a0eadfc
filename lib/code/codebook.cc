// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/codebook.h>

#include "core/bits.h"
#include "core/interrupt.h"
#include "core/random.h"
#include "core/require.h"
#include "decode/multi_index.h"
#include "decode/slice_table.h"
#include "fingerprint.h"
#include "layout.h"
#include "measure.h"
#include "name_index.h"

#include <numeric>

namespace gr::uep {
namespace {

std::vector<double> favours_of(const codebook& code)
{
    std::vector<double> favours;
    for (const level& group : code.levels())
        favours.push_back(group.favour);
    return favours;
}

} // namespace

codebook::codebook(const std::vector<std::vector<std::string>>& words,
                   std::vector<level_layout> layout)
    : d_layout(std::move(layout))
{
    if (!d_layout.empty() && d_layout.size() != words.size())
        refuse("there are names for ", d_layout.size(), " levels but words for ", words.size());
    d_layout.resize(words.size());
    for (size_t i = 0; i < words.size(); ++i)
        d_layout[i].size = static_cast<int32_t>(words[i].size());
    lay_out_levels();

    d_length = require_length(static_cast<int64_t>(words[0][0].size()));
    d_words.resize(static_cast<size_t>(size()) * limbs());
    limb* packed = d_words.data();
    for (size_t i = 0; i < words.size(); ++i) {
        for (const std::string& text : words[i]) {
            if (text.find_first_not_of("01") != std::string::npos)
                refuse("the word '", text, "' of level ", d_levels[i].name,
                       " has a character other than 0 and 1");
            if (text.size() != static_cast<size_t>(d_length))
                refuse("words differ in length: '", text, "' of level ", d_levels[i].name, " has ",
                       text.size(), " bits and the first word has ", d_length);
            pack(reinterpret_cast<const uint8_t*>(text.data()), d_length, 1, packed);
            packed += limbs();
        }
    }
    d_names = std::make_shared<name_index>(d_layout);
    measure();
}

codebook::codebook(int length, std::vector<limb> words, std::vector<level_layout> layout)
    : d_length(require_length(length)), d_words(std::move(words)), d_layout(std::move(layout))
{
    lay_out_levels();
    if (d_words.size() != static_cast<size_t>(size()) * limbs())
        refuse("the levels hold ", size(), " messages but ", d_words.size() / limbs(),
               " words were given");
    d_names = std::make_shared<name_index>(d_layout);
    measure();
}

codebook::codebook(const codebook& other, const std::vector<double>& favours)
    : d_length(other.d_length),
      d_words(other.d_words),
      d_layout(other.d_layout),
      d_air_format(other.d_air_format),
      d_distances(other.d_distances),
      d_names(other.d_names),
      d_fingerprint(other.d_fingerprint),
      d_covers_meanings(other.d_covers_meanings)
{
    if (favours.size() != d_layout.size())
        refuse("there are ", d_layout.size(), " levels but ", favours.size(), " favours");
    for (size_t i = 0; i < favours.size(); ++i)
        d_layout[i].favour = favours[i];
    lay_out_levels();
    d_slices = std::make_unique<slice_table>(*this);
    adopt_distances();
}

codebook::codebook(const codebook& other, fingerprint_scope scope)
    : codebook(other, scope, other.d_air_format)
{
}

codebook::codebook(const codebook& other, fingerprint_scope scope, int air_format)
    : codebook(other, favours_of(other))
{
    d_air_format = require_range("the on-air format", air_format, 1, last_air_format);
    if (scope == fingerprint_scope::words && d_air_format > 1)
        refuse("a fingerprint of the words alone cannot cover on-air format ", d_air_format);
    if (scope == fingerprint_scope::words && d_most_copies > 1)
        refuse("a fingerprint of the words alone cannot cover copies");
    take_fingerprint(scope);
}

codebook::~codebook() = default;

void codebook::take_fingerprint(fingerprint_scope scope)
{
    d_covers_meanings = d_most_copies > 1 || d_air_format > 1 ||
                        (scope == fingerprint_scope::meanings && has_names(*this));
    d_fingerprint = d_covers_meanings ? hash_of_meanings(*this) : hash_of_words(*this);
}

void codebook::lay_out_levels()
{
    d_layout = checked_layout(std::move(d_layout));
    for (const level_layout& given : d_layout) {
        const auto number = static_cast<uint8_t>(d_levels.size());
        d_levels.push_back({ given.name, size(), given.size, 0, 0, given.favour, given.copies });
        d_most_copies = std::max(d_most_copies, given.copies);
        d_level_of.insert(d_level_of.end(), given.size, number);
    }
}

void codebook::check_words() const
{
    const auto at = [&](int32_t id) { return load_word(word_of(id), limbs()); };
    std::vector<std::pair<uint64_t, int32_t>> hashed;
    hashed.reserve(size());
    for (int32_t id = 0; id < size(); ++id) {
        const word w = at(id);
        if ((w & low_ones(d_length)) != w)
            refuse("the word of message ", id, " has more than ", d_length, " bits");
        hashed.emplace_back(std::accumulate(w.begin(), w.begin() + limbs(), limb{}, mix), id);
    }
    std::sort(hashed.begin(), hashed.end());
    for (size_t i = 1; i < hashed.size(); ++i) {
        for (size_t j = i; j > 0 && hashed[j - 1].first == hashed[i].first; --j) {
            const int32_t a = hashed[j - 1].second;
            const int32_t b = hashed[i].second;
            if (at(a) == at(b))
                refuse("duplicate word ", to_string(word_of(a), d_length), ": both ", name_of(a),
                       " and ", name_of(b), " have it");
        }
    }
}

void codebook::measure()
{
    check_words();
    d_slices = std::make_unique<slice_table>(*this);
    const size_t count = d_levels.size();
    d_distances.resize(count * count);
    for (size_t p = 0; p < count; ++p)
        for (size_t q = 0; q <= p; ++q)
            d_distances[p * count + q] = d_distances[q * count + p] =
                least_distance(*this, d_levels[p], d_levels[q]);
    adopt_distances();
    take_fingerprint(fingerprint_scope::words);
}

void codebook::adopt_distances()
{
    const size_t count = d_levels.size();
    for (size_t p = 0; p < count; ++p) {
        level& group = d_levels[p];
        group.distance =
            *std::min_element(&d_distances[p * count], &d_distances[p * count] + count);
        group.corrects = size() == 1 ? d_length : (group.distance - 1) / 2;
    }
}

void codebook::check_id(int64_t id) const
{
    if (!contains(id))
        refuse("message id ", id, " is out of range: this code has ids 0 to ", size() - 1);
}

} // namespace gr::uep
