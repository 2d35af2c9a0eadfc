// SPDX-License-Identifier: GPL-3.0-or-later
#include "command_lines.h"

#include "code/name_index.h"
#include "code/names.h"
#include "code/spelling.h"
#include "code/values.h"

#include <cmath>
#include <utility>

namespace gr::uep {
namespace {

//! Bytes: a name's 1,000 characters in UTF-8, and a value. What follows is left out.
constexpr size_t longest_line = 4096;
constexpr std::string_view line_ends = "\r\n";

bool is_number(const std::string& text) { return read_number(trimmed(text)).has_value(); }

} // namespace

bool command_lines::is_command(const std::string& text) const
{
    return text.size() < longest_line && read_command(*d_code, text).id.has_value();
}

bool command_lines::may_start_a_command(const std::string& text) const
{
    const std::string start = trimmed(text);
    const auto parts = split_off_value(start);
    return d_code->names().starts_a_name(start) ||
           (parts && !d_code->names().ranges_named(parts->first).empty()) ||
           is_command(start + "0"); // an id, or an unnamed message
}

//! Whether a line that has just ended may be the late rest of the text that was closed before it.
bool command_lines::continues_last() const
{
    return !d_last.empty() && (is_number(d_open) || is_command(d_last + d_open));
}

//! Whether a datagram is a new command, which the text that was left open must not spoil.
bool command_lines::starts_afresh(const std::string& datagram) const
{
    const std::string joined = d_open + datagram;
    const bool within_name = d_open.back() == ' ' || d_open.back() == '_' || datagram[0] == ' ';
    return is_command(datagram) && !is_number(datagram) && trimmed(d_open)[0] != '#' &&
           !within_name && !is_command(joined) && !may_start_a_command(joined);
}

void command_lines::append(std::string_view piece)
{
    d_open += piece.substr(0, longest_line - d_open.size());
}

void command_lines::close(bool whole, std::vector<line>& lines)
{
    if (d_open.empty())
        return;
    const std::string text = trimmed(d_open);
    if (!text.empty() && (text[0] != '#' || !d_code->matches(text).empty()))
        lines.push_back({ text, whole && d_open.size() < longest_line });
    d_last = std::exchange(d_open, {});
}

void command_lines::add_datagram(const std::string& datagram, std::vector<line>& lines)
{
    if (!d_open.empty() && starts_afresh(datagram))
        close(true, lines);
    const bool alone = d_open.empty();
    append(datagram);
    if (is_command(d_open) ? alone : !may_start_a_command(d_open))
        close(true, lines);
}

std::vector<command_lines::line> command_lines::add(std::string_view packet, double now)
{
    std::vector<line> lines = expire(now);
    d_deadline = now + patience;
    if (!d_is_stream && !packet.empty()) {
        const std::string text = trimmed(std::string(packet));
        const bool name_with_break = text.find_first_of(line_ends) != std::string::npos &&
                                     d_open.empty() && is_command(text);
        if (name_with_break || packet.find_first_of(line_ends) == std::string_view::npos) {
            add_datagram(std::string(packet), lines);
            return lines;
        }
    }
    for (size_t end = 0; (end = packet.find_first_of(line_ends)) != std::string_view::npos;) {
        append(packet.substr(0, end));
        close(!continues_last(), lines);
        d_last.clear();
        d_is_stream = true;
        packet.remove_prefix(end + 1);
    }
    append(packet);
    return lines;
}

std::vector<command_lines::line> command_lines::expire(double now)
{
    std::vector<line> lines;
    if (!d_is_stream && now >= d_deadline)
        close(true, lines);
    return lines;
}

std::string command_lines::newly_stalled(double now)
{
    if (!d_is_stream || now < d_deadline)
        return {};
    d_deadline = INFINITY;
    return trimmed(d_open);
}

std::vector<command_lines::line> command_lines::abandon()
{
    std::vector<line> lines;
    close(false, lines);
    return lines;
}

} // namespace gr::uep
