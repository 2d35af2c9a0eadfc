// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_shape.h"

#include <gnuradio/uep/word.h>

namespace gr::uep {

//! Which slot of which lamp's stream. A format with no labels has no use for it.
struct slot_name {
    frame_label frame;
    int number = 0; //!< in its frame
};

/*!
 * The part of an on-air format that lays a word out in a slot.
 *
 * The receiver maps its candidate words and its soft values, never the samples, since ISI and
 * shadows act in the order of the air.
 */
class slot_map
{
public:
    virtual ~slot_map() = default;

    //! The slot's symbols for this word: 1 is lit and 0 dark.
    virtual void write(const limb* word, const slot_name& slot, double* symbols) const = 0;
    //! Turns a soft value for each bit on the air into one for each of the word's, in place. A
    //! bit that was flipped changes its sign.
    virtual void to_word_order(const slot_name& slot, double* values) const = 0;
};

} // namespace gr::uep
