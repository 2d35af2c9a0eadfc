// SPDX-License-Identifier: GPL-3.0-or-later
#include "command_intake.h"

#include "code/commands.h"

#include <chrono>
#include <cmath>

namespace gr::uep {
namespace {

// PMT's only kind of text is the symbol, which is never freed.
constexpr size_t most_symbols = 4096;

double seconds_now()
{
    const auto now = std::chrono::steady_clock::now();
    return std::chrono::duration<double>(now.time_since_epoch()).count();
}

std::optional<long> client_of(const pmt::pmt_t& metadata)
{
    const pmt::pmt_t client = entry_of(metadata, "tcp_client");
    return client && pmt::is_integer(client) ? std::optional(pmt::to_long(client)) : std::nullopt;
}

} // namespace

command_intake::command_intake(gr::basic_block& block,
                               gr::logger_ptr log,
                               codebook::sptr code,
                               enqueue queue)
    : d_block(block), d_log(std::move(log)), d_code(std::move(code)), d_enqueue(std::move(queue))
{
    block.message_port_register_out(d_dropped_port);
    block.message_port_register_out(d_answers_port);
}

std::optional<int32_t> command_intake::send(int32_t id)
{
    const auto lost = d_enqueue(id);
    if (lost)
        report("queue full", printable(d_code->name_of(*lost)), describe_command(*d_code, *lost));
    return lost;
}

void command_intake::take(const pmt::pmt_t& message)
{
    const pmt::pmt_t metadata = pmt::is_pair(message) ? pmt::car(message) : pmt::PMT_NIL;
    if (const auto text = text_of(message)) {
        take_text(*text, metadata);
    } else if (const auto client = client_of(metadata)) { // an empty PDU: it has left
        if (const auto gone = d_senders.extract(client))
            obey(gone.mapped().lines.abandon(), metadata);
        d_block.message_port_pub(d_answers_port, message);
    } else if (const request wanted = parse_command(*d_code, message); wanted.id) {
        send(*wanted.id);
    } else {
        refuse(wanted, make_dict({ { "given", message } }));
    }
}

void command_intake::take_text(const std::string& text, const pmt::pmt_t& metadata)
{
    const auto client = client_of(metadata);
    sender& from = d_senders.try_emplace(client, sender{ { d_code, client.has_value() }, metadata })
                       .first->second;
    from.metadata = metadata;
    obey(from.lines.add(text, seconds_now()), metadata);
}

void command_intake::expire(bool at_end)
{
    for (auto& [client, from] : d_senders) {
        const double now = seconds_now();
        obey(from.lines.expire(at_end ? INFINITY : now), from.metadata);
        const std::string stalled = from.lines.newly_stalled(now);
        if (!stalled.empty() && d_stalls.count_and_check())
            d_log->warn("'{}' waits for its line end; end each line", printable(stalled));
    }
}

void command_intake::abandon_lines()
{
    for (auto& [client, from] : d_senders)
        obey(from.lines.abandon(), from.metadata);
}

void command_intake::obey(const std::vector<command_lines::line>& lines, const pmt::pmt_t& metadata)
{
    std::string answers;
    for (const command_lines::line& line : lines)
        answers += obey(line, metadata) + '\n';
    if (!answers.empty())
        d_block.message_port_pub(d_answers_port, text_pdu(metadata, answers));
}

//! Returns the answer, in the words of the Arduino sketch.
std::string command_intake::obey(const command_lines::line& line, const pmt::pmt_t& metadata)
{
    const request wanted = parse_text(*d_code, line.text);
    if (wanted.id && line.whole) {
        const std::string name = printable(d_code->name_of(*wanted.id));
        const auto lost = send(*wanted.id);
        if (lost == wanted.id)
            return "error: queue full, dropped " + name;
        return "ok " + name +
               (lost ? "; queue full, dropped " + printable(d_code->name_of(*lost)) : "");
    }
    pmt::pmt_t about = make_dict(
        { { "given", rationed_symbol(printable(line.text), text_pdu(metadata, line.text)) } });
    if (!pmt::is_null(metadata))
        about = make_dict({ { "metadata", metadata } }, about);
    if (!wanted.id) {
        refuse(wanted, about);
        return "error: " + printable(brief_refusal(*d_code, line.text));
    }
    const std::string why = "'" + line.text + "' may be just part of a line; end each line";
    refuse({ {}, "broken line", printable(why) }, about);
    return "error: line dropped, since " + printable(why);
}

void command_intake::refuse(const request& wanted, const pmt::pmt_t& about)
{
    const pmt::pmt_t detail = rationed_symbol(wanted.detail, pmt::intern("one of many bad lines"));
    report(wanted.reason, wanted.detail,
           make_dict({ { "id", pmt::from_long(rejected) }, { "detail", detail } }, about));
}

void command_intake::report(const char* reason,
                            const std::string& detail,
                            const pmt::pmt_t& command)
{
    if (d_dropped.count_and_check())
        d_log->warn("{}: {} ({} dropped so far)", reason, detail, dropped());
    d_block.message_port_pub(d_dropped_port,
                             make_dict({ { "reason", pmt::intern(reason) } }, command));
}

pmt::pmt_t command_intake::rationed_symbol(const std::string& text, const pmt::pmt_t& otherwise)
{
    if (const auto known = d_symbols.find(text); known != d_symbols.end())
        return known->second;
    return d_symbols.size() < most_symbols ? d_symbols[text] = pmt::intern(text) : otherwise;
}

} // namespace gr::uep
