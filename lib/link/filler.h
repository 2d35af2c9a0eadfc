// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/codebook.h>

namespace gr::uep {

/*!
 * The code with one more word, last, for the empty slots of a code that names no message "idle".
 *
 * Of 4,096 candidates drawn from a hash of the words, it is the one that takes the least from any
 * level's distance. Both ends of a link derive it, so it is part of on-air format 1: never change
 * it. Throws if the code has no room for one.
 */
codebook::sptr with_filler(const codebook& code);

} // namespace gr::uep
