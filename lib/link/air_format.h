// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_shape.h"

#include <gnuradio/uep/codebook.h>

namespace gr::uep {

/*!
 * On-air format 1: frames of a sync word, a link id and codeword slots, back to back.
 * docs/formats.md describes it. Deployed links depend on every detail: never change it.
 */
class air_format
{
public:
    static constexpr int version = 1;
    static constexpr int sync_length = 48;
    static constexpr int id_length = 48;
    static constexpr int header_length = sync_length + id_length;
    static constexpr limb sync_word = 0x4E88B1D2DDC6;
    static constexpr int most_payload = 360;
    static constexpr int longest_frame = header_length + most_payload;

    static int slots_for(int word_length) { return most_payload / word_length; }
    static int frame_length_for(int word_length)
    {
        return header_length + slots_for(word_length) * word_length;
    }
    //! A code with no such message gets a filler word, after all the others.
    static int32_t idle_of(const codebook& code) { return code.find("idle").value_or(code.size()); }
    static limb link_id(uint64_t fingerprint, int32_t idle);
    //! Allows for a few misheard bits. An unrelated id lies so near once in 100,000.
    static bool is_same_id(limb heard, limb id);

    explicit air_format(codebook::sptr code);

    const codebook& code() const { return *d_code; }
    limb id() const { return d_id; }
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
    bool has_copies() const { return d_code->most_copies() > 1; }
    frame_shape shape() const
    {
        return { sync_length, header_length, d_code->length(), slots(), longest_frame };
    }
    int slots() const { return slots_for(d_code->length()); }
    int frame_length() const { return frame_length_for(d_code->length()); }
    const std::array<uint8_t, header_length>& header() const { return d_header; }

private:
    codebook::sptr d_code;
    codebook::sptr d_slot_code;
    int32_t d_idle;
    limb d_id;
    std::array<uint8_t, header_length> d_header{};
};

//! Returns samples a symbol, or throws if the rates cannot carry a link.
double require_rates(double samp_rate, double symbol_rate);

} // namespace gr::uep
