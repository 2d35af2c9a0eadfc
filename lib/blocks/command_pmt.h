// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/basic_block.h>
#include <gnuradio/uep/codebook.h>

namespace gr::uep {

//! A message to send, or else why there is none.
struct request {
    std::optional<int32_t> id;
    const char* reason = "";
    std::string detail = {}; // NOLINT(*-member-init)
};

//! A dictionary's entry; null if it has none, or is no dictionary.
pmt::pmt_t entry_of(const pmt::pmt_t& dictionary, const char* key);

pmt::pmt_t text_pdu(const pmt::pmt_t& metadata, const std::string& text);

//! The payload of a PDU whose metadata adds nothing to its text. It may hold any number of lines.
std::optional<std::string> text_of(const pmt::pmt_t& message);

request parse_text(const codebook& code, const std::string& text);

//! One command in any of the forms that docs/commands.md lists.
request parse_command(const codebook& code, const pmt::pmt_t& message);

//! Text that is safe in a log and as a symbol: short, valid UTF-8 and on one line.
std::string printable(const std::string& text);

//! A dictionary of id, message, value if it has one, level (its name) and level_index.
pmt::pmt_t describe_command(const codebook& code, int32_t id);

//! A block's outputs "commands", of dictionaries, and "json", of the same as lines in PDUs.
class command_ports
{
public:
    explicit command_ports(gr::basic_block& block);
    //! `command` holds symbols and numbers.
    void publish(const pmt::pmt_t& command);

private:
    gr::basic_block& d_block;
    pmt::pmt_t d_commands = pmt::intern("commands");
    pmt::pmt_t d_json = pmt::intern("json");
};

} // namespace gr::uep
