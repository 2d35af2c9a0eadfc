// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/word.h>

namespace gr::uep {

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
    virtual void write(const limb* word, double* symbols) const = 0;
    //! Turns what it costs to light each symbol into what it costs to set each bit, in place.
    virtual void to_word_order(double* costs) const = 0;
};

} // namespace gr::uep
