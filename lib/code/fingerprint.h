// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/codebook.h>

namespace gr::uep {

// docs/formats.md gives both formulas. Deployed links depend on every detail: never change them.

//! Of the length, the level sizes and the words in order.
uint64_t hash_of_words(const codebook& code);

//! That, each level's name, each message's name and value, and the copies if there are any.
uint64_t hash_of_meanings(const codebook& code);

//! Whether any message has a name or a value of its own.
bool has_names(const codebook& code);

//! As users see a fingerprint: 16 hexadecimal digits.
std::string fingerprint_text(uint64_t fingerprint);

} // namespace gr::uep
