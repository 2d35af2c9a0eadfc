// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "command_pmt.h"
#include "link/command_lines.h"
#include "support.h"

#include <map>
#include <unordered_map>

namespace gr::uep {

/*!
 * Turns a transmitter's messages into commands, and owns its outputs "dropped" and "answers". All
 * but send() and dropped() belong to the block's own thread.
 */
class command_intake
{
public:
    //! Queues a command, and returns the one that was dropped for it, if any.
    using enqueue = std::function<std::optional<int32_t>(int32_t)>;

    command_intake(gr::basic_block& block, gr::logger_ptr log, codebook::sptr code, enqueue queue);

    //! As enqueue, with a report of what was dropped.
    std::optional<int32_t> send(int32_t id);
    void take(const pmt::pmt_t& message);
    //! Obeys the datagrams that have waited long enough for more; `at_end`, all that wait. Logs
    //! the streams that have stalled in mid-line.
    void expire(bool at_end);
    //! Reports every unfinished line as broken.
    void abandon_lines();
    uint64_t dropped() const { return d_dropped.count(); }

private:
    struct sender {
        command_lines lines;
        pmt::pmt_t metadata; //!< of its latest PDU
    };

    void take_text(const std::string& text, const pmt::pmt_t& metadata);
    void obey(const std::vector<command_lines::line>& lines, const pmt::pmt_t& metadata);
    std::string obey(const command_lines::line& line, const pmt::pmt_t& metadata);
    void refuse(const request& wanted, const pmt::pmt_t& about);
    void report(const char* reason, const std::string& detail, const pmt::pmt_t& command);
    pmt::pmt_t rationed_symbol(const std::string& text, const pmt::pmt_t& otherwise);

    gr::basic_block& d_block;
    gr::logger_ptr d_log;
    codebook::sptr d_code;
    enqueue d_enqueue;
    //! By the number that a TCP server gave the client; all other PDUs have none.
    std::map<std::optional<long>, sender> d_senders;
    std::unordered_map<std::string, pmt::pmt_t> d_symbols;
    fault_counter d_dropped;
    fault_counter d_stalls;
    pmt::pmt_t d_dropped_port = pmt::intern("dropped");
    pmt::pmt_t d_answers_port = pmt::intern("answers");
};

} // namespace gr::uep
