// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::uep {

//! The lengths of a frame's parts, in symbols. A frame is a header and then a row of slots.
struct frame_shape {
    int sync;    //!< the header's first part, which is the same for every codebook
    int header;  //!< all of it
    int slot;    //!< one word
    int slots;   //!< their number
    int longest; //!< no frame of this format is longer, whatever its codebook

    int length() const { return header + slots * slot; }
    //! From the start of slot `first` of a frame to that of the slot `later` slots on.
    int span(int first, int later) const { return later * slot + (first + later) / slots * header; }
};

} // namespace gr::uep
