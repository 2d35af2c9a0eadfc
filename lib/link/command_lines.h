// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/codebook.h>

#include <string_view>

namespace gr::uep {

/*!
 * Cuts one sender's packets of text into commands. Not thread-safe.
 *
 * A stream of lines may be cut anywhere and stall for any time, and part of a line can be another
 * command ("13" of "137"). So on a stream only a line end ends a line. Until a line end has come,
 * the packets may be bare datagrams: one that is a command counts at once, and other text after
 * `patience` seconds of silence.
 */
class command_lines
{
public:
    //! Seconds. Linux resends a lost TCP segment after 0.2 s, and again 0.4 s later.
    static constexpr double patience = 1;

    struct line {
        std::string text;
        //! False if it may be just a part of what was sent, and so must not be obeyed.
        bool whole = true;
    };

    //! `is_stream` says beforehand that the sender ends its lines.
    command_lines(codebook::sptr code, bool is_stream)
        : d_code(std::move(code)), d_is_stream(is_stream)
    {
    }

    //! The lines that a packet completes, without blank ones and # comments. `now` is in seconds.
    std::vector<line> add(std::string_view packet, double now);
    //! The datagrams' text that waits, if its time is up.
    std::vector<line> expire(double now);
    //! The stream's text that waits, once for each silence of `patience`; otherwise nothing.
    std::string newly_stalled(double now);
    //! The text that waits, as broken, since the sender has gone in the middle of it.
    std::vector<line> abandon();

private:
    bool is_command(const std::string& text) const;
    bool may_start_a_command(const std::string& text) const;
    bool continues_last() const;
    bool starts_afresh(const std::string& datagram) const;
    void add_datagram(const std::string& datagram, std::vector<line>& lines);
    void append(std::string_view piece);
    void close(bool whole, std::vector<line>& lines);

    codebook::sptr d_code;
    bool d_is_stream;
    std::string d_open;
    double d_deadline = 0;
    //! What was last closed without a line end, in case its rest still comes.
    std::string d_last;
};

} // namespace gr::uep
