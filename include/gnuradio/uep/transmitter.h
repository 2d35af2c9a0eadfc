// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/uep/codebook.h>

namespace gr::uep {

struct transmitter_options {
    float bias = 0.5F; //!< midway between dark and lit
    float swing = 1;   //!< lit less dark
    size_t queue_size = 64;
    double latency = 0.005; //!< most seconds of samples to buffer, down to one memory page
    int lead_in = 4;        //!< idle frames before the first command, for the receiver to lock
    //! These two need on-air format 2.
    int address = 0;         //!< from 0 to 255; it tells this lamp from others
    double brightness = 0.5; //!< the share of the time that it is lit, from 0.1 to 0.9
};

/*!
 * Commands in on the "commands" port, as a name, an id, a pair, a dictionary or lines of text in
 * PDUs; LED samples out, without pause.
 *
 * The most important waiting command goes next, as many times in a row as its level has copies, and
 * its first sample gets a "command" tag. A more important command cuts it short at once, and one of
 * its own level after four copies.
 * Commands that overflow the queue, or name no message or no value, are reported on "dropped".
 * Each line of text gets a line on "answers", in a PDU with the same metadata.
 */
class transmitter : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<transmitter>;
    static sptr make(codebook::sptr code,
                     double samp_rate,
                     double symbol_rate,
                     const transmitter_options& options = {});

    //! The same as a message on "commands", but an id out of range throws.
    virtual void send(int32_t id) = 0;
    //! These go out in the order given, in slots that the queue leaves free. None is dropped, and
    //! only a more important command from the queue cuts one short.
    virtual void send_in_order(const std::vector<int32_t>& ids) = 0;
    //! Ends the stream once nothing waits and `tail` more frames have gone out.
    virtual void finish(int tail = 1) = 0;

    virtual size_t waiting() const = 0;
    virtual uint64_t dropped() const = 0;
    //! Symbols in a frame, and the slots among them.
    virtual std::pair<int, int> frame_shape() const = 0;
    virtual void set_bias(float bias) = 0;
    virtual void set_swing(float swing) = 0;
    //! It takes effect at the next bit.
    virtual void set_brightness(double brightness) = 0;
};

} // namespace gr::uep
