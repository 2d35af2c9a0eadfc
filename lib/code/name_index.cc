// SPDX-License-Identifier: GPL-3.0-or-later
#include "name_index.h"

#include "core/require.h"
#include "names.h"
#include "spelling.h"
#include "values.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace gr::uep {
namespace {

/*!
 * The message that find("idle") gives is part of on-air format 1, where only ASCII letter case is
 * free. So "idle." and a full-width "idle" are other names.
 */
std::string message_key(const std::string& name)
{
    std::string key = name_key(name);
    return key == "idle" && name.size() != key.size() ? "idle." : key;
}

bool starts_with(std::string_view text, std::string_view start)
{
    return text.substr(0, start.size()) == start;
}

bool is_digit(char c) { return c >= '0' && c <= '9'; }

//! The number that follows a stem. After '-' or '.' it could be another, so those do not count.
std::optional<double> number_after(std::string_view stem, std::string_view rest)
{
    if (starts_with(rest, "_") || starts_with(rest, " "))
        return read_number(std::string(rest.substr(1)));
    const bool adjoins = !rest.empty() && is_digit(rest[0]) && !is_digit(stem.back());
    return adjoins ? read_number(std::string(rest)) : std::nullopt;
}

bool is_joint(char c) { return c == ' ' || c == '-' || c == '_' || c == '.'; }

//! Whether a name's letters start with these, up to the end of a word or the start of a number.
bool opens_with(std::string_view name, std::string_view letters)
{
    size_t at = 0;
    for (const char letter : letters) {
        while (at < name.size() && is_joint(name[at]))
            ++at;
        if (at == name.size() || name[at] != letter)
            return false;
        ++at;
    }
    return at == name.size() || is_joint(name[at]) ||
           (is_digit(name[at]) && !is_digit(letters.back()));
}

[[noreturn]] void refuse_duplicate(const std::string& name)
{
    refuse("duplicate message name '", name, "'");
}

} // namespace

name_index::name_index(const std::vector<level_layout>& layout)
{
    int32_t first = 0;
    for (const level_layout& given : layout) {
        add_level(given, first);
        first += given.size;
    }
    std::sort(d_ids_by_key.begin(), d_ids_by_key.end());
    for (const value_range& range : d_ranges)
        if (range.decimals != 0)
            d_fractional_commands.insert(range.name);
    check_duplicates();
}

void name_index::add_level(const level_layout& given, int32_t first)
{
    int32_t id = first;
    auto name = given.messages.begin();
    const auto name_up_to = [&](int32_t end) {
        for (; id < end && name != given.messages.end(); ++id, ++name) {
            if (name->empty())
                refuse("level ", given.name, " has a message with an empty name");
            if (!d_ids.emplace(*name, id).second)
                refuse_duplicate(*name);
            d_ids_by_key.emplace_back(message_key(*name), id);
            d_plain.emplace_back(id, *name);
        }
    };
    for (value_range range : given.ranges) {
        range.first += first;
        name_up_to(range.first);
        id += range.count;
        d_ranges_by_key.emplace(name_key(range.name), d_ranges.size());
        d_ranges.push_back(std::move(range));
    }
    name_up_to(first + given.size);
    if (id < first + given.size)
        d_unnamed.push_back({ given.name, first, id, first + given.size });
}

void name_index::check_duplicates() const
{
    const auto refuse_if_among = [&](const std::string& name, const std::vector<int32_t>& ids) {
        if (std::any_of(ids.begin(), ids.end(), [&](int32_t id) { return name_of(id) == name; }))
            refuse_duplicate(name);
    };
    for (const auto& [id, name] : d_plain) {
        refuse_if_among(name, unnamed_at_index(name));
        refuse_if_among(name, valued_matches(name));
    }
    std::map<std::string, std::vector<const value_range*>> commands;
    for (const value_range& range : d_ranges)
        commands[range.name].push_back(&range);
    for (const auto& [name, ranges] : commands) {
        refuse_if_among(name, plain_candidates(name));
        std::set<double> values;
        for (const value_range* range : ranges)
            for (int32_t place = 0; ranges.size() > 1 && place < range->count; ++place)
                if (!values.insert(value_at(*range, place)).second)
                    refuse_duplicate(name_of(range->first + place));
    }
}

const value_range* name_index::range_of(int32_t id) const
{
    const auto found = std::partition_point(d_ranges.begin(), d_ranges.end(),
                                            [&](const auto& r) { return r.first + r.count <= id; });
    return found != d_ranges.end() && found->first <= id ? &*found : nullptr;
}

std::string name_index::name_of(int32_t id) const
{
    if (const value_range* range = range_of(id))
        return range->name + " " + value_text(*range, id - range->first);
    for (const unnamed_run& run : d_unnamed)
        if (id >= run.first && id < run.end)
            return default_message_name(run.level, id - run.level_first);
    const auto before = [&](const auto& entry) { return entry.first < id; };
    return std::partition_point(d_plain.begin(), d_plain.end(), before)->second;
}

//! The unnamed messages, one a level at most, whose index is the one that `key` ends in.
std::vector<int32_t> name_index::unnamed_at_index(const std::string& key) const
{
    const size_t dot = key.rfind('.');
    const int32_t index = dot == std::string::npos ? -1 : decimal(key.substr(dot + 1)).value_or(-1);
    std::vector<int32_t> ids;
    for (const unnamed_run& run : d_unnamed)
        if (index >= run.first - run.level_first && index < run.end - run.level_first)
            ids.push_back(run.level_first + index);
    return ids;
}

name_index::keyed_ids::const_iterator name_index::keys_from(const std::string& key) const
{
    return std::partition_point(d_ids_by_key.begin(), d_ids_by_key.end(),
                                [&](const auto& entry) { return entry.first < key; });
}

//! The messages without a value that the name may match, and a few that it does not.
std::vector<int32_t> name_index::plain_candidates(const std::string& name) const
{
    const std::string key = message_key(name);
    std::vector<int32_t> ids = unnamed_at_index(key);
    for (auto entry = keys_from(key); entry != d_ids_by_key.end() && entry->first == key; ++entry)
        ids.push_back(entry->second);
    return ids;
}

std::vector<value_range> name_index::ranges_named(const std::string& name) const
{
    std::vector<size_t> places;
    std::set<std::string> spellings;
    for (auto [entry, end] = d_ranges_by_key.equal_range(name_key(name)); entry != end; ++entry) {
        places.push_back(entry->second);
        spellings.insert(d_ranges[entry->second].name);
    }
    std::sort(places.begin(), places.end());
    const std::vector<std::string> names(spellings.begin(), spellings.end());
    const auto meant = matching_names(name, names);
    std::vector<value_range> ranges;
    for (const size_t place : places)
        if (meant.size() == 1 && d_ranges[place].name == names[meant[0]])
            ranges.push_back(d_ranges[place]);
    return ranges;
}

std::vector<int32_t> name_index::valued_matches(const std::string& name) const
{
    const auto parts = d_ranges.empty() ? std::nullopt : split_off_value(name);
    const auto value = parts ? read_number(parts->second) : std::nullopt;
    const auto id = parts && value ? find_value(ranges_named(parts->first), *value) : std::nullopt;
    return id ? std::vector{ *id } : std::vector<int32_t>{};
}

std::vector<int32_t> name_index::matches(const std::string& name) const
{
    if (const auto exact = d_ids.find(name); exact != d_ids.end())
        return { exact->second };
    const std::vector<int32_t> valued = valued_matches(name);
    std::vector<int32_t> candidates = plain_candidates(name);
    candidates.insert(candidates.end(), valued.begin(), valued.end());
    std::sort(candidates.begin(), candidates.end());

    std::vector<std::string> names;
    names.reserve(candidates.size());
    for (const int32_t id : candidates)
        names.push_back(name_of(id));
    std::vector<int32_t> ids;
    for (const size_t place : matching_names(name, names))
        ids.push_back(candidates[place]);
    return ids.empty() ? valued : ids; // a value may be spelt in other digits, as 50.0
}

bool name_index::has_whole_values(int32_t id) const
{
    return d_fractional_commands.count(range_of(id)->name) == 0;
}

std::vector<name_index::numbered> name_index::numbered_after(const std::string& stem,
                                                             double near) const
{
    const std::string key = name_key(stem);
    std::vector<numbered> found;
    for (auto entry = keys_from(key);
         !key.empty() && entry != d_ids_by_key.end() && starts_with(entry->first, key); ++entry)
        if (const auto value = number_after(key, std::string_view(entry->first).substr(key.size())))
            found.push_back({ *value, entry->second });
    for (const unnamed_run& run : d_unnamed) {
        if (run.level != stem)
            continue;
        const double wanted = std::isnan(near) ? 0 : near + run.level_first;
        const auto middle =
            static_cast<int32_t>(std::clamp<double>(wanted, run.first, run.end - 1));
        for (int32_t id = std::max(middle - 1, run.first); id < std::min(middle + 2, run.end); ++id)
            found.push_back({ static_cast<double>(id - run.level_first), id });
    }
    return found;
}

std::optional<int32_t> name_index::first_with_stem(const std::string& stem) const
{
    for (const char* joint : { "_", " ", "-", "." }) {
        const std::string start = name_key(stem) + joint;
        if (const auto entry = keys_from(start);
            entry != d_ids_by_key.end() && starts_with(entry->first, start))
            return entry->second;
        for (const auto& [key, place] : d_ranges_by_key)
            if (starts_with(key, start))
                return d_ranges[place].first;
    }
    return {};
}

std::optional<int32_t> name_index::first_resembling(const std::string& text) const
{
    std::string letters = name_key(text);
    letters.erase(std::remove_if(letters.begin(), letters.end(), is_joint), letters.end());
    if (letters.empty())
        return {};
    for (const value_range& range : d_ranges)
        if (opens_with(name_key(range.name), letters))
            return range.first;
    for (const auto& [key, id] : d_ids_by_key)
        if (opens_with(key, letters))
            return id;
    for (const unnamed_run& run : d_unnamed)
        if (opens_with(name_key(run.level), letters))
            return run.first;
    return {};
}

bool name_index::starts_a_name(const std::string& text) const
{
    constexpr size_t most_open_bytes = 3;
    std::string start = text;
    while (valid_utf8(start) != start && text.size() - start.size() < most_open_bytes &&
           static_cast<unsigned char>(start.back()) >= 0x80)
        start.pop_back();
    const std::string key = name_key(start);
    const auto longer = keys_from(key + '\0');
    const auto starts = [&](const std::string& name) { return starts_with(name, key); };
    return (longer != d_ids_by_key.end() && starts(longer->first)) ||
           std::any_of(d_ranges_by_key.begin(), d_ranges_by_key.end(),
                       [&](const auto& entry) { return starts(entry.first); }) ||
           std::any_of(d_unnamed.begin(), d_unnamed.end(),
                       [&](const unnamed_run& run) { return starts(name_key(run.level)); });
}

} // namespace gr::uep
