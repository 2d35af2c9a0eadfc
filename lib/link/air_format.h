// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_shape.h"
#include "header_codec.h"
#include "slot_map.h"

#include <gnuradio/uep/codebook.h>

namespace gr::uep {

class command_publisher;
class decision_rule;

/*!
 * How one codebook goes on the air. docs/formats.md describes each format.
 *
 * A format has three parts: its header codec, its slot map and its decision rule. The sender and
 * the receiver's stages ask those, and never which format they have. Format 1's are in format1/.
 */
class air_format
{
public:
    //! A code with no such message gets a filler word, after all the others.
    static int32_t idle_of(const codebook& code) { return code.find("idle").value_or(code.size()); }

    explicit air_format(codebook::sptr code);

    const header_codec& header() const { return *d_header; }
    const slot_map& map() const { return *d_map; }
    //! A rule for one follower. This format and `out` must outlast it.
    std::unique_ptr<decision_rule> make_rule(command_publisher& out, bool is_only_codebook) const;

    //! What a user should know before sending with this codebook, a sentence each.
    std::vector<std::string> sending_cautions() const;
    //! The same before receiving within this budget; empty if there is nothing.
    std::string receiving_caution(double false_budget) const;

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
    frame_shape d_shape;
    std::shared_ptr<const header_codec> d_header;
    std::shared_ptr<const slot_map> d_map;
};

//! Returns samples a symbol, or throws if the rates cannot carry a link.
double require_rates(double samp_rate, double symbol_rate);

} // namespace gr::uep
