// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "header_codec.h"
#include "slot_map.h"

#include <gnuradio/uep/codebook.h>

#include <functional>

namespace gr::uep {

class air_format;
class command_publisher;
class decision_rule;

//! What a receiver's rules must allow for.
struct receiver_setup {
    size_t codebooks = 1;
    int followers = 1;
};

//! Makes one codebook's rule for each follower. The format and the publisher must outlast a rule.
using rule_maker = std::function<std::unique_ptr<decision_rule>(command_publisher&)>;

//! What one on-air format makes for any codebook. Each format's folder has one, in parts.cc.
struct format_parts {
    frame_shape (*shape)(int word_length);
    std::shared_ptr<const header_codec> (*header)(uint64_t fingerprint, int32_t idle);
    std::shared_ptr<const slot_map> (*map)(const codebook& code, int32_t idle);
    rule_maker (*rules)(const air_format& format, const receiver_setup& setup);
    //! These two are empty if there is nothing to say.
    std::string (*sending_caution)(const air_format& format);
    std::string (*receiving_caution)(const air_format& format, double false_budget, int followers);
    bool is_dimmable;
};

/*!
 * How one codebook goes on the air. docs/formats.md describes each format.
 *
 * A format has three parts: its header codec, its slot map and its decision rule. The sender and
 * the receiver's stages ask those, and never which format they have.
 */
class air_format
{
public:
    //! A code with no such message gets a filler word, after all the others.
    static int32_t idle_of(const codebook& code) { return code.find("idle").value_or(code.size()); }
    static const format_parts& parts_of(int number);

    explicit air_format(codebook::sptr code);

    const header_codec& header() const { return *d_header; }
    const slot_map& map() const { return *d_map; }
    rule_maker rules(const receiver_setup& setup) const { return d_parts->rules(*this, setup); }
    bool is_dimmable() const { return d_parts->is_dimmable; }

    //! What a user should know before sending with this codebook, a sentence each.
    std::vector<std::string> sending_cautions() const;
    //! The same before receiving within this budget; empty if there is nothing.
    std::string receiving_caution(double false_budget, int followers = 1) const
    {
        return d_parts->receiving_caution(*this, false_budget, followers);
    }

    const frame_shape& shape() const { return d_shape; }
    int slots() const { return d_shape.slots; }
    int frame_length() const { return d_shape.length(); }

    const codebook& code() const { return *d_code; }
    //! All that a slot can hold: the code, with a filler word last if it has no "idle".
    const codebook::sptr& slot_code() const { return d_slot_code; }
    //! Whether the filler is so near some word that it lowers that level's radius.
    bool filler_weakens() const;
    int32_t idle() const { return d_idle; }
    //! The words other than idle.
    int32_t commands() const { return d_slot_code->size() - 1; }
    //! The slots in a row that a word takes. Idle takes one, whatever its level.
    int copies(int32_t id) const
    {
        return id == d_idle ? 1 : d_code->levels()[d_code->level_of(id)].copies;
    }

private:
    codebook::sptr d_code;
    codebook::sptr d_slot_code;
    int32_t d_idle;
    const format_parts* d_parts;
    frame_shape d_shape;
    std::shared_ptr<const header_codec> d_header;
    std::shared_ptr<const slot_map> d_map;
};

//! The symbols in the longest frame that any of these formats has, whatever the codebook.
int longest_frame_of(const std::vector<air_format>& formats);

//! Returns the false commands a slot that are allowed, or throws if no rule can hold to them.
double require_budget(double false_budget);

//! Returns samples a symbol, or throws if the rates cannot carry a link.
double require_rates(double samp_rate, double symbol_rate);

} // namespace gr::uep
