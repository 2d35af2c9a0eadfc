// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/codebook.h>
#include <pmt/pmt.h>

namespace gr::uep {

/*!
 * The id that a message stands for, if any. It may be a name, an id, a (key . value) pair of one,
 * a dictionary with "message" or "id", or a PDU: a name or decimal id as text, one int32, or else
 * an empty payload under such a dictionary.
 */
std::optional<int32_t> parse_command(const codebook& code, const pmt::pmt_t& message);

//! A dictionary of id, message, level (its name) and level_index.
pmt::pmt_t describe_command(const codebook& code, int32_t id);

} // namespace gr::uep
