// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air_format.h"

namespace gr::uep::format1 {

/*!
 * What a word may be confused with on the link, besides the other words.
 *
 * After dropped samples or a slip of the clock, a slot holds a shifted part of the stream. For a
 * lamp that is idle or holds a command, that is a known pattern: a rotation of a word, part of a
 * header, or the start of the idle word spliced to one of those. A word has a lookalike if such a
 * pattern lies nearer to it than chance would bring any word of the code to random bits.
 */
class lookalike_finder
{
public:
    explicit lookalike_finder(const air_format& format);

    //! Patterns within this distance are lookalikes; -1 if even equal ones come by chance.
    int radius(double nats_beyond_chance) const;
    //! Up to `most` different patterns within `radius` of the word, the nearest first. With `held`,
    //! the lamp is known to have sent those words, and no others are rotated.
    std::vector<word>
    near(int32_t id, int radius, size_t most, const std::vector<int32_t>* held = nullptr) const;

private:
    void add_rotations(int32_t id, int radius, std::vector<word>& found) const;
    void add_rotations_of(int32_t held, int32_t id, int radius, std::vector<word>& found) const;
    void add_splices(int32_t id, int radius, std::vector<word>& found) const;

    codebook::sptr d_code;
    int32_t d_idle;
    std::vector<word> d_shifted; //!< every different slot's worth of an idle frame, out of step
};

/*!
 * The commands that are the idle word with a stretch of it dark, the all-dark word among them.
 * A blocked beam gives just the same light, so the receiver cannot let them pass.
 */
std::vector<int32_t> shadows_of_idle(const air_format& format);

//! Names those commands, and says what to do.
std::string describe_shadows(const codebook& code, const std::vector<int32_t>& ids);

} // namespace gr::uep::format1
