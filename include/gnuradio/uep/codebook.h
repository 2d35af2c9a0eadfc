// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/word.h>

#include <limits>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

namespace gr::uep {

class slice_table;
class multi_index;
class name_index;

//! The minimum confidence that turns rejection off.
inline constexpr float accept_all = -std::numeric_limits<float>::infinity();

inline constexpr int max_copies = 255;

//! The on-air formats are numbered from 1 to this.
inline constexpr int last_air_format = 2;

/*!
 * A command that carries a value, with one message for each. The values are exact decimals: the
 * k-th is (from + k step) / 10^decimals.
 */
struct value_range {
    std::string name;
    int32_t first = 0; //!< the index of the first value's message in its level
    int32_t count = 0;
    int64_t from = 0;
    int64_t step = 1;
    int decimals = 0;
};

/*!
 * What a level is called and how many words it has. `messages` name, in order, the words that
 * `ranges` leave. Any after those are unnamed.
 */
struct level_layout {
    std::string name;
    int32_t size = 0;
    std::vector<std::string> messages;
    std::vector<value_range> ranges = {}; // NOLINT(*-member-init)
    double favour = 0;
    int copies = 1;
};

//! A level as measured. Level 0 is the least important.
struct level {
    std::string name;
    int32_t first = 0;
    int32_t size = 0;
    int distance = 0; //!< least distance to any other word of any level
    int corrects = 0; //!< errors that decode_hard is sure to correct
    //! What soft decoding takes off the squared distance to its words. Hard decoding ignores it.
    double favour = 0;
    int copies = 1; //!< the slots in a row that each of its commands takes on the link
};

//! What a fingerprint covers, and so what the two ends of a link are sure to agree on.
enum class fingerprint_scope : uint8_t {
    words,    //!< the length, the level sizes and the words in order
    meanings, //!< those, each word's name, value and level, the levels' copies and the on-air
              //!< format
};

//! Where a hard decoder writes, one entry a frame. All but `message` may be null.
struct hard_output {
    int32_t* message = nullptr;
    int32_t* level = nullptr;
    int32_t* distance = nullptr;
    //! The level's distance less twice the frame's: a floor under the runner-up's handicap.
    float* confidence = nullptr;
};

/*!
 * Words in levels of importance, and the nearest-group decoder over them.
 *
 * Immutable, so blocks and threads share one freely. Bad input throws std::invalid_argument.
 */
class codebook
{
public:
    using sptr = std::shared_ptr<codebook>;

    //! From bit strings, a list a level. `layout`, if given, supplies the names.
    explicit codebook(const std::vector<std::vector<std::string>>& words,
                      std::vector<level_layout> layout = {});
    //! From packed words, level after level.
    codebook(int length, std::vector<limb> words, std::vector<level_layout> layout);
    //! The same words and names with other favours, one a level, and the nearest-group decoder.
    codebook(const codebook& other, const std::vector<double>& favours);
    /*!
     * Likewise, with another fingerprint. One with copies, or in a later format than 1, has only
     * that of its meanings. Any other with no names has only that of its words.
     */
    codebook(const codebook& other, fingerprint_scope scope);
    //! Likewise, for another on-air format.
    codebook(const codebook& other, fingerprint_scope scope, int air_format);
    codebook(const codebook&) = delete;
    codebook& operator=(const codebook&) = delete;
    virtual ~codebook();

    int length() const { return d_length; }
    int limbs() const { return limbs_for(d_length); }
    int32_t size() const { return static_cast<int32_t>(d_level_of.size()); }
    bool contains(int64_t id) const { return id >= 0 && id < size(); }
    const std::vector<level>& levels() const { return d_levels; }
    const std::vector<level_layout>& layout() const { return d_layout; }

    //! Of any level; 1 if every command goes out once.
    int most_copies() const { return d_most_copies; }
    //! The number of the on-air format that the link sends it in.
    int air_format() const { return d_air_format; }

    //! Unchecked: `id` must be in range.
    int level_of(int32_t id) const { return d_level_of[id]; }
    //! Unchecked: `id` must be in range.
    const limb* word_of(int32_t id) const { return &d_words[static_cast<size_t>(id) * limbs()]; }

    //! Least distance between two levels, or within one; length + 1 within a one-word level.
    int distance(size_t p, size_t q) const { return d_distances.at(p * d_levels.size() + q); }
    //! A hash of the words, and if covers_meanings() of what they mean. Favours do not count.
    uint64_t fingerprint() const { return d_fingerprint; }
    bool covers_meanings() const { return d_covers_meanings; }

    /*!
     * A message with a value is called as in "speed_limit 50", and an unnamed one after its level
     * and its index there, as in "A.3".
     */
    std::string name_of(int64_t id) const;
    //! A message's name without its value.
    std::string command_of(int64_t id) const;
    std::optional<double> value_of(int64_t id) const;
    /*!
     * The messages that a UTF-8 name can mean: the one that it spells, or else all that differ from
     * it just in Unicode letter case, normal form, full or half width, or a closing full stop.
     */
    std::vector<int32_t> matches(const std::string& name) const;
    //! The message that a name means; none if it matches none, or several.
    std::optional<int32_t> find(const std::string& name) const;
    //! The message of a command with this value; none if there is no such command or value.
    std::optional<int32_t> find(const std::string& command, double value) const;
    //! Throws unless `id` is in range.
    void check_id(int64_t id) const;

    /*!
     * Decodes packed frames, whose bits above length() must be zero. Ties go to the more
     * important level, then to the lower id. Frames under `min_confidence` are rejected; at 1,
     * just those within their level's guarantee pass.
     */
    void decode_hard(const limb* frames,
                     size_t count,
                     const hard_output& out,
                     float min_confidence = accept_all) const;

    //! The nearest word and its distance by a full scan, whatever decode_hard would use.
    void scan(const limb* frames, size_t count, int32_t* ids, int32_t* distances) const;

    //! Whether decode_hard returns the nearest word. The baseline's does not.
    virtual bool decodes_nearest() const { return true; }
    const slice_table& slices() const { return *d_slices; }
    const name_index& names() const { return *d_names; }

protected:
    virtual void decide(const limb* frames, size_t count, int32_t* ids, int32_t* distances) const;
    void set_guarantee(size_t level, int corrects) { d_levels[level].corrects = corrects; }

private:
    void lay_out_levels();
    void check_words() const;
    void measure();
    void adopt_distances();
    void take_fingerprint(fingerprint_scope scope);

    int d_length = 0;
    std::vector<limb> d_words;
    std::vector<level_layout> d_layout;
    std::vector<level> d_levels;
    std::vector<uint8_t> d_level_of;
    int d_most_copies = 1;
    int d_air_format = 1;
    std::vector<int> d_distances;
    std::shared_ptr<const name_index> d_names;
    uint64_t d_fingerprint = 0;
    bool d_covers_meanings = false;
    std::unique_ptr<slice_table> d_slices;
    mutable std::once_flag d_index_built;
    mutable std::unique_ptr<multi_index> d_index;
};

//! Returns `code`, or throws if it is null.
codebook::sptr require_code(codebook::sptr code);

//! Returns `min_confidence`, or throws if it is NaN.
float require_confidence(float min_confidence);

} // namespace gr::uep
