// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::uep {

/*!
 * The lengths of a frame's parts, in symbols. A frame is a header and then a row of slots. A header
 * is a sync word, a link id and, in some formats, a label.
 */
struct frame_shape {
    int sync;       //!< the sync word, which is the same for every codebook
    int fixed;      //!< that and the link id, which are the same in every frame
    int header;     //!< those and the label
    int slot;       //!< one word
    int slots;      //!< their number
    int longest;    //!< no frame of this format is longer, whatever its codebook
    int margin = 0; //!< what the receiver needs on each side of a part, to read it

    bool has_label() const { return header > fixed; }
    int length() const { return header + slots * slot; }
    //! From the start of slot `first` of a frame to that of the slot `later` slots on.
    int span(int first, int later) const { return later * slot + (first + later) / slots * header; }
};

//! What a header's label says.
struct frame_label {
    static constexpr int values = 256; //!< of each

    int address = 0; //!< of the lamp
    int counter = 0; //!< of its frames

    frame_label after(int frames) const { return { address, (counter + frames) & (values - 1) }; }
};

} // namespace gr::uep
