// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/codebook.h>

namespace gr::uep {

//! The message that a command and its value mean, or else why there is none.
struct value_lookup {
    std::optional<int32_t> id;
    std::string problem;
};

//! What a number beside a name is to a command that takes no value.
enum class spare_number : uint8_t { ignored, refused };

/*!
 * A name with a number. The name may be a command with values, the stem of numbered messages
 * ("speed_limit" of "speed_limit_50"), or one message. None if it is nothing of these.
 */
std::optional<value_lookup>
look_up_value(const codebook& code, const std::string& name, double value, spare_number spare);

//! The message, if the value is its own: as in "speed_limit 50", or in "speed_limit_50".
value_lookup check_value(const codebook& code, int32_t id, double value);

//! Why text that names a command is no message, if its value is to blame; otherwise empty.
std::string value_problem(const codebook& code, const std::string& text);

//! Why text is no message, in the words of the Arduino sketch.
std::string brief_refusal(const codebook& code, const std::string& text);

} // namespace gr::uep
