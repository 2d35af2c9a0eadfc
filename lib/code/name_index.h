// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/codebook.h>

#include <unordered_map>
#include <unordered_set>

namespace gr::uep {

/*!
 * A codebook's names, both ways. A range of values takes one entry however many messages it has.
 *
 * A command is what a name stands for: one message, or all the ranges that share the name.
 */
class name_index
{
public:
    struct numbered {
        double value;
        int32_t id;
    };

    //! From a checked layout. Throws if two messages have one name.
    explicit name_index(const std::vector<level_layout>& layout);

    std::string name_of(int32_t id) const;
    //! The range that holds a message, with `first` as an id; null if it has no value.
    const value_range* range_of(int32_t id) const;
    //! As codebook::matches.
    std::vector<int32_t> matches(const std::string& name) const;
    //! The ranges of the command that a name means, with `first` as an id.
    std::vector<value_range> ranges_named(const std::string& name) const;
    //! Whether a message that has a value is of a command whose values are all whole numbers.
    bool has_whole_values(int32_t id) const;

    /*!
     * The messages that are named by the stem and a number, as "lane_2", "lane 2" and "lane2" are.
     * Of a level's unnamed ones, such as "A.3", just the few nearest to `near`.
     */
    std::vector<numbered> numbered_after(const std::string& stem, double near) const;
    //! A message whose name goes on from the stem with another word, as "turn_left" from "turn".
    std::optional<int32_t> first_with_stem(const std::string& stem) const;
    //! A message whose name is the text, or has it as its stem, but for the joints between words.
    std::optional<int32_t> first_resembling(const std::string& text) const;
    //! Whether a longer name starts with the text, which may end within a UTF-8 character.
    bool starts_a_name(const std::string& text) const;

private:
    using keyed_ids = std::vector<std::pair<std::string, int32_t>>;

    struct unnamed_run {
        std::string level;
        int32_t level_first;
        int32_t first;
        int32_t end;
    };

    void add_level(const level_layout& given, int32_t first);
    void check_duplicates() const;
    keyed_ids::const_iterator keys_from(const std::string& key) const;
    std::vector<int32_t> unnamed_at_index(const std::string& key) const;
    std::vector<int32_t> plain_candidates(const std::string& name) const;
    std::vector<int32_t> valued_matches(const std::string& name) const;

    std::vector<std::pair<int32_t, std::string>> d_plain; //!< by id
    std::vector<value_range> d_ranges;                    //!< by id
    std::vector<unnamed_run> d_unnamed;
    std::unordered_map<std::string, int32_t> d_ids;
    keyed_ids d_ids_by_key; //!< sorted
    std::unordered_multimap<std::string, size_t> d_ranges_by_key;
    std::unordered_set<std::string> d_fractional_commands;
};

} // namespace gr::uep
