// SPDX-License-Identifier: GPL-3.0-or-later
#include "commands.h"

#include "name_index.h"
#include "spelling.h"
#include "values.h"

#include <algorithm>
#include <cmath>

namespace gr::uep {
namespace {

using choice = name_index::numbered;

std::string extent(const std::vector<value_range>& ranges)
{
    constexpr size_t most_shown = 4;
    std::string text;
    for (size_t i = 0; i < std::min(ranges.size(), most_shown); ++i) {
        const value_range& range = ranges[i];
        text += (i > 0 ? ", or " : "") + value_text(range, 0);
        if (range.count > 1)
            text += " to " + value_text(range, range.count - 1);
        if (range.count > 2)
            text += " in steps of " + decimal_text(range.step, range.decimals);
    }
    return ranges.size() > most_shown ? text + ", and more" : text;
}

//! Of each range, the few values among which are the two nearest to `value`.
std::vector<choice> choices_near(const std::vector<value_range>& ranges, double value)
{
    std::vector<choice> choices;
    for (const value_range& range : ranges) {
        const double last = range.count - 1;
        const auto middle = static_cast<int32_t>(std::clamp(place_of(range, value), 0.0, last));
        for (int32_t at = std::max(middle - 1, 0); at < std::min(middle + 2, range.count); ++at)
            choices.push_back({ value_at(range, at), range.first + at });
    }
    return choices;
}

//! The one on each side of the value, or the two at the nearer end.
std::vector<choice> nearest_two(std::vector<choice> choices, double value)
{
    std::sort(choices.begin(), choices.end(),
              [](const choice& a, const choice& b) { return a.value < b.value; });
    if (choices.size() < 2)
        return choices;
    const auto above = std::partition_point(choices.begin() + 1, choices.end() - 1,
                                            [&](const choice& c) { return c.value < value; });
    return { above[-1], *above };
}

std::string no_such_value(const codebook& code,
                          const std::string& name,
                          double value,
                          const std::vector<choice>& choices)
{
    std::string problem = "'" + name + "' has no value " + number_text(value);
    if (choices.empty() || std::isnan(value))
        return problem;
    const auto nearest = nearest_two(choices, value);
    if (nearest.size() == 1)
        return problem + "; there is just '" + code.name_of(nearest[0].id) + "'";
    return problem + "; the nearest are '" + code.name_of(nearest[0].id) + "' and '" +
           code.name_of(nearest[1].id) + "'";
}

value_lookup from_ranges(const codebook& code, const std::vector<value_range>& ranges, double value)
{
    if (const auto id = find_value(ranges, value))
        return { id, {} };
    const auto choices = std::isnan(value) ? std::vector<choice>{} : choices_near(ranges, value);
    return { {}, no_such_value(code, ranges[0].name, value, choices) };
}

value_lookup from_stem(const codebook& code,
                       const std::string& name,
                       const std::vector<choice>& choices,
                       double value)
{
    std::vector<int32_t> ids;
    for (const choice& one : choices)
        if (one.value == value)
            ids.push_back(one.id);
    if (ids.size() == 1)
        return { ids[0], {} };
    if (ids.empty())
        return { {}, no_such_value(code, name, value, choices) };
    return { {}, "it could be '" + code.name_of(ids[0]) + "' or '" + code.name_of(ids[1]) + "'" };
}

std::string takes_no_value(const codebook& code, int32_t id, double value)
{
    const std::string start = "'" + code.name_of(id) + "' ";
    return start + (code.value_of(id) ? "has its value already" : "takes no value") + ", but " +
           number_text(value) + " was given";
}

bool has_value(const codebook& code, int32_t id, double value)
{
    if (const value_range* range = code.names().range_of(id))
        return find_value({ *range }, value) == id;
    const std::string name = code.name_of(id);
    const size_t end_of_stem = name.find_last_of("_ ");
    return end_of_stem != std::string::npos && read_number(name.substr(end_of_stem + 1)) == value;
}

} // namespace

value_lookup check_value(const codebook& code, int32_t id, double value)
{
    return has_value(code, id, value) ? value_lookup{ id, {} }
                                      : value_lookup{ {}, takes_no_value(code, id, value) };
}

std::optional<value_lookup>
look_up_value(const codebook& code, const std::string& name, double value, spare_number spare)
{
    const auto named = code.matches(name);
    const bool exact = named.size() == 1 && code.name_of(named[0]) == name;
    if (const auto ranges = code.names().ranges_named(name); !ranges.empty() && !exact)
        return from_ranges(code, ranges, value);
    if (const auto choices = code.names().numbered_after(name, value); !choices.empty())
        return from_stem(code, name, choices, value);
    if (named.empty())
        return {};
    if (named.size() > 1)
        return value_lookup{ {}, "'" + name + "' is ambiguous; spell it exactly" };
    const bool ignored = spare == spare_number::ignored && !code.value_of(named[0]);
    return ignored ? value_lookup{ named[0], {} } : check_value(code, named[0], value);
}

std::string value_problem(const codebook& code, const std::string& text)
{
    if (const auto ranges = code.names().ranges_named(text); !ranges.empty())
        return "'" + ranges[0].name + "' needs a value: " + extent(ranges);
    const auto parts = split_off_value(text);
    if (!parts)
        return {};
    const auto value = read_number(parts->second);
    if (const auto ranges = code.names().ranges_named(parts->first); !ranges.empty())
        return value ? from_ranges(code, ranges, *value).problem
                     : "'" + ranges[0].name + "' needs a plain number: " + extent(ranges);
    const auto id = code.find(parts->first);
    return id && value ? takes_no_value(code, *id, *value) : "";
}

std::string brief_refusal(const codebook& code, const std::string& text)
{
    auto ranges = code.names().ranges_named(text);
    std::optional<double> value;
    if (const auto parts = split_off_value(text); parts && ranges.empty()) {
        ranges = code.names().ranges_named(parts->first);
        value = read_number(parts->second);
    }
    if (ranges.empty())
        return "unknown command " + text;
    if (!value)
        return "a number must follow " + ranges[0].name;
    const auto nearest = nearest_two(choices_near(ranges, *value), *value);
    return "no such value; nearest " + code.name_of(nearest[0].id) +
           (nearest.size() > 1 ? ", " + code.name_of(nearest[1].id) : "");
}

} // namespace gr::uep
