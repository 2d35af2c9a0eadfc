// SPDX-License-Identifier: GPL-3.0-or-later
#include "layout.h"

#include "core/require.h"
#include "names.h"
#include "values.h"

#include <set>

namespace gr::uep {
namespace {

//! In squared distance. Far past any use, yet a float still adds a distance to it.
constexpr double largest_favour = 1e6;

void check_names(const level_layout& given)
{
    auto named = static_cast<int64_t>(given.messages.size());
    int64_t end = 0;
    for (const value_range& range : given.ranges) {
        check_range(range);
        named += range.count;
        if (range.first < end)
            refuse("level ", given.name, ": the values of '", range.name,
                   "' start before the range ahead of them ends");
        end = int64_t{ range.first } + range.count;
    }
    if (named > given.size)
        refuse("level ", given.name, " has ", named, " message names but only ", given.size,
               " words");
    if (end > named)
        refuse("level ", given.name, " has unnamed messages ahead of a range of values");
}

} // namespace

int require_length(int64_t length)
{
    return static_cast<int>(require_range("the word length", length, 1, max_length));
}

std::vector<level_layout> checked_layout(std::vector<level_layout> layout)
{
    require_range("the number of levels", layout.size(), 1, max_levels);
    std::set<std::string> names;
    int64_t total = 0;
    for (size_t i = 0; i < layout.size(); ++i) {
        level_layout& given = layout[i];
        if (given.name.empty())
            given.name = default_level_name(i);
        if (!names.insert(given.name).second)
            refuse("duplicate level name '", given.name, "'");
        if (given.size < 1)
            refuse("level ", given.name, " is empty: every level needs at least one word");
        check_names(given);
        require_range(("the favour of level " + given.name).c_str(), given.favour, -largest_favour,
                      largest_favour);
        require_range(("the copies of level " + given.name).c_str(), given.copies, 1, max_copies);
        total += given.size;
    }
    if (total > max_messages)
        refuse(total, " messages are past the limit of ", max_messages);
    return layout;
}

} // namespace gr::uep
