// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/uep/codebook.h>

namespace gr::uep {

//! Seeded random int32 ids: a level by `mix`, then any of its messages alike.
class message_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<message_source>;

    /*!
     * \param mix a weight for each level; empty means equal shares
     * \param count ids to send before the stream ends; 0 means no end
     */
    static sptr make(codebook::sptr code,
                     const std::vector<double>& mix = {},
                     uint64_t seed = 0,
                     uint64_t count = 0);

    virtual void set_mix(const std::vector<double>& mix) = 0;
};

} // namespace gr::uep
