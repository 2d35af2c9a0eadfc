// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/codebook.h>
#include <gnuradio/uep/link_events.h>

namespace gr::uep {

/*!
 * Photodiode samples in; a dictionary for each command out on "commands". "status" gets one when
 * the lock state changes, and one a frame while locked.
 */
class receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<receiver>;
    static sptr make(codebook::sptr code,
                     double samp_rate,
                     double symbol_rate,
                     float min_confidence = default_link_confidence);

    virtual link_status status() const = 0;
    //! Slots heard while locked that were too doubtful to publish.
    virtual uint64_t rejected_slots() const = 0;
    virtual void set_min_confidence(float min_confidence) = 0;
};

} // namespace gr::uep
