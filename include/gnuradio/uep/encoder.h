// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/codebook.h>

namespace gr::uep {

/*!
 * int32 ids in, n unpacked bytes a message out. Tags move to the word's first byte.
 *
 * An id out of range is counted and logged. The message named "idle" goes in its place where the
 * code has one; otherwise it is skipped.
 */
class encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<encoder>;
    static sptr make(codebook::sptr code);

    virtual uint64_t bad_ids() const = 0;
};

} // namespace gr::uep
