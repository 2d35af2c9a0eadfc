// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/codebook.h>

namespace gr::uep {

class bch;

enum class tag_kind : uint8_t { optimal, repetition };

/*!
 * The baseline: a tag that names the level, then a systematic BCH word of that level's strength.
 *
 * decode_hard picks the nearest tag, runs that level's bounded-distance decoder, and passes the
 * systematic bits through when it fails. A level's guarantee is the lesser of its BCH radius and
 * its tag's.
 */
class tag_bch : public codebook
{
public:
    tag_bch(const std::vector<level_layout>& layout,
            const std::vector<int>& corrects,
            int length = 45,
            tag_kind tags = tag_kind::optimal);
    ~tag_bch() override;

    int bch_length() const;
    std::vector<std::string> tags() const;
    bool decodes_nearest() const override { return false; }

    //! The most errors that a level of `size` messages can correct in this frame; -1 if none fits.
    static int most_corrects(int length, int levels, int32_t size);

protected:
    void decide(const limb* frames, size_t count, int32_t* ids, int32_t* distances) const override;

private:
    struct parts;
    static parts plan(const std::vector<level_layout>& layout,
                      const std::vector<int>& corrects,
                      int length,
                      tag_kind tags);
    tag_bch(parts made, const std::vector<level_layout>& layout, int length);

    std::vector<word> d_tags;
    std::vector<bch> d_codes;
};

} // namespace gr::uep
