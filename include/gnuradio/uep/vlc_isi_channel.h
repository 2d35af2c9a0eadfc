// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::uep {

//! y[i] = h x[i-1] + x[i] + h x[i+1], with no delay, and dark before and after the stream.
class vlc_isi_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<vlc_isi_channel>;
    static sptr make(float h = 0);

    virtual float h() const = 0;
    virtual void set_h(float h) = 0;
};

} // namespace gr::uep
