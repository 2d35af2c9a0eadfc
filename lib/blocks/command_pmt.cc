// SPDX-License-Identifier: GPL-3.0-or-later
#include "command_pmt.h"

#include "code/commands.h"
#include "code/name_index.h"
#include "code/names.h"
#include "code/spelling.h"
#include "code/values.h"
#include "support.h"

#include <cmath>

namespace gr::uep {
namespace {

request unknown(const std::string& what) { return { {}, "unknown command", printable(what) }; }
request bad_value(const std::string& why) { return { {}, "bad value", printable(why) }; }

request from_lookup(const value_lookup& found)
{
    return found.id ? request{ found.id } : bad_value(found.problem);
}

std::optional<std::string> as_text(const pmt::pmt_t& item)
{
    if (pmt::is_symbol(item))
        return pmt::symbol_to_string(item);
    if (!pmt::is_u8vector(item))
        return {};
    const auto bytes = pmt::u8vector_elements(item);
    return std::string(bytes.begin(), bytes.end());
}

std::optional<int64_t> as_integer(const pmt::pmt_t& item)
{
    if (pmt::is_integer(item))
        return pmt::to_long(item);
    if (pmt::is_uint64(item))
        return static_cast<int64_t>(std::min<uint64_t>(pmt::to_uint64(item), INT64_MAX));
    if (pmt::is_s32vector(item) && pmt::length(item) == 1)
        return pmt::s32vector_ref(item, 0);
    return {};
}

std::optional<double> as_number(const pmt::pmt_t& item)
{
    if (const auto integer = as_integer(item))
        return static_cast<double>(*integer);
    if (pmt::is_real(item))
        return pmt::to_double(item);
    const auto text = as_text(item);
    return text ? read_number(trimmed(*text)) : std::nullopt;
}

request from_item(const codebook& code, const pmt::pmt_t& item)
{
    if (const auto text = as_text(item))
        return parse_text(code, *text);
    if (const auto id = as_integer(item); id && code.contains(*id))
        return { static_cast<int32_t>(*id) };
    return unknown(pmt::write_string(item));
}

//! A name or an id, and the `value` of the dictionary that came with it.
request with_value(const codebook& code, const pmt::pmt_t& item, const pmt::pmt_t& dictionary)
{
    const pmt::pmt_t given = entry_of(dictionary, "value");
    if (!given)
        return from_item(code, item);
    const auto value = as_number(given);
    if (!value)
        return bad_value("the value " + pmt::write_string(given) + " is not a number");
    if (const auto text = as_text(item))
        if (const auto found = look_up_value(code, trimmed(*text), *value, spare_number::refused))
            return from_lookup(*found);
    const request found = from_item(code, item);
    return found.id ? from_lookup(check_value(code, *found.id, *value)) : found;
}

request from_dictionary(const codebook& code, const pmt::pmt_t& dictionary)
{
    for (const char* key : { "message", "id" })
        if (const pmt::pmt_t item = entry_of(dictionary, key))
            return with_value(code, item, dictionary);
    return unknown(pmt::write_string(dictionary));
}

//! Keys that say what kind of thing follows, whatever commands happen to start with them.
bool is_label(const std::string& key)
{
    const auto labels = { "pressed", "id", "message", "msg", "command", "cmd", "value" };
    return std::find(labels.begin(), labels.end(), key) != labels.end();
}

//! A key without the number at its end: "speed_limit" of "speed_limit_55" or "speed_limit -5".
std::string without_number(const std::string& key)
{
    const size_t last = key.find_last_not_of("0123456789+-._ ");
    const bool apart = last != std::string::npos && key.find_first_of("-._ ", last) == last + 1;
    return apart ? key.substr(0, last + 1) : key;
}

//! None if the key is a mere label, so that the item is the command.
std::optional<request>
from_key(const codebook& code, const std::string& key, const pmt::pmt_t& item)
{
    if (pmt::eq(item, pmt::PMT_T))
        return parse_text(code, key);
    const auto value = as_number(item);
    if (!value)
        return {};
    if (const auto found = look_up_value(code, key, *value, spare_number::ignored))
        return from_lookup(*found);
    if (is_label(key))
        return {};
    if (const auto id = code.names().first_with_stem(key))
        return bad_value("'" + key + "' is just the start of names, such as '" + code.name_of(*id) +
                         "'");
    if (const std::string problem = value_problem(code, key); !problem.empty())
        return bad_value(problem);
    // A misspelt command must not turn its number into the id of another.
    const std::string stem = without_number(key);
    for (const std::string& text : { key, is_label(stem) ? key : stem })
        if (const auto id = code.names().first_resembling(text))
            return unknown("the key '" + key + "', which resembles '" + code.command_of(*id) + "'");
    return {};
}

//! A whole one keeps its point, so that it is read as a float again.
std::string json_float(double number)
{
    if (!std::isfinite(number))
        return "null";
    const std::string text = number_text(number);
    return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

void add_json_text(const std::string& text, std::string& json)
{
    json += '"';
    for (const char c : text) {
        if (static_cast<unsigned char>(c) < ' ')
            json += fmt::format("\\u{:04x}", static_cast<int>(c));
        else if (c == '"' || c == '\\')
            json += { '\\', c };
        else
            json += c;
    }
    json += '"';
}

pmt::pmt_t json_line(const pmt::pmt_t& dictionary)
{
    std::string json = "{";
    // A dictionary lists its newest entry first.
    for (auto rest = pmt::reverse(dictionary); pmt::is_pair(rest); rest = pmt::cdr(rest)) {
        json += json.size() > 1 ? ", " : "";
        add_json_text(pmt::symbol_to_string(pmt::caar(rest)), json);
        json += ": ";
        const pmt::pmt_t item = pmt::cdar(rest);
        if (pmt::is_null(item))
            json += "null";
        else if (pmt::is_symbol(item))
            add_json_text(pmt::symbol_to_string(item), json);
        else if (const auto integer = as_integer(item))
            json += std::to_string(*integer);
        else
            json += json_float(pmt::to_double(item));
    }
    return text_pdu(dictionary, json + "}\n");
}

} // namespace

pmt::pmt_t entry_of(const pmt::pmt_t& dictionary, const char* key)
{
    const pmt::pmt_t entry = pmt::assq(pmt::intern(key), dictionary);
    return pmt::is_pair(entry) && !pmt::is_null(pmt::cdr(entry)) ? pmt::cdr(entry) : nullptr;
}

pmt::pmt_t text_pdu(const pmt::pmt_t& metadata, const std::string& text)
{
    const auto* const bytes = reinterpret_cast<const uint8_t*>(text.data());
    return pmt::cons(metadata, pmt::init_u8vector(text.size(), bytes));
}

std::string printable(const std::string& text)
{
    constexpr size_t most_bytes = 200;
    std::string shown = valid_utf8(text.substr(0, most_bytes));
    std::replace_if(
        shown.begin(), shown.end(), [](unsigned char c) { return c < ' ' || c == '\x7f'; }, '?');
    return text.size() > most_bytes ? shown + "..." : shown;
}

std::optional<std::string> text_of(const pmt::pmt_t& message)
{
    if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message)))
        return {};
    const pmt::pmt_t metadata = pmt::car(message);
    const bool adds =
        pmt::is_symbol(metadata) || entry_of(metadata, "value") || entry_of(metadata, "message");
    return adds || pmt::length(pmt::cdr(message)) == 0 ? std::nullopt : as_text(pmt::cdr(message));
}

request parse_text(const codebook& code, const std::string& text)
{
    if (const auto id = read_command(code, text).id)
        return { id };
    const std::string problem = value_problem(code, trimmed(text));
    return problem.empty() ? unknown("'" + trimmed(text) + "'") : bad_value(problem);
}

request parse_command(const codebook& code, const pmt::pmt_t& message)
{
    if (!pmt::is_pair(message))
        return from_item(code, message);
    const pmt::pmt_t head = pmt::car(message);
    const pmt::pmt_t item = pmt::cdr(message);
    if (pmt::is_pair(item) || pmt::is_null(item))
        return from_dictionary(code, message);
    if (pmt::is_uniform_vector(item) && pmt::length(item) == 0)
        return from_dictionary(code, head);
    const pmt::pmt_t key = pmt::is_symbol(head) ? head : entry_of(head, "message");
    if (key && pmt::is_symbol(key) && !entry_of(head, "value"))
        if (auto found = from_key(code, trimmed(pmt::symbol_to_string(key)), item))
            return *found;
    return with_value(code, item, head);
}

pmt::pmt_t describe_command(const codebook& code, int32_t id)
{
    pmt::pmt_t command = make_dict(
        { { "id", pmt::from_long(id) }, { "message", pmt::intern(code.command_of(id)) } });
    if (const auto value = code.value_of(id)) {
        const bool whole = code.names().has_whole_values(id);
        command = make_dict(
            { { "value", whole ? pmt::from_long(std::lround(*value)) : pmt::from_double(*value) } },
            command);
    }
    const int level = code.level_of(id);
    return make_dict({ { "level", pmt::intern(code.levels()[level].name) },
                       { "level_index", pmt::from_long(level) } },
                     command);
}

command_ports::command_ports(gr::basic_block& block) : d_block(block)
{
    block.message_port_register_out(d_commands);
    block.message_port_register_out(d_json);
}

void command_ports::publish(const pmt::pmt_t& command)
{
    d_block.message_port_pub(d_commands, command);
    if (!pmt::is_null(d_block.message_subscribers(d_json)))
        d_block.message_port_pub(d_json, json_line(command));
}

} // namespace gr::uep
