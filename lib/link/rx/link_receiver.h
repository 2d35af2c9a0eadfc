// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sender_follower.h"

namespace gr::uep {

/*!
 * Turns photodiode samples into commands. Not thread-safe.
 *
 * It takes turns: the input is cleaned of other lamps, the sender is followed through it, and the
 * canceller learns from what that leaves unexplained. Turns come at set places in the stream, so
 * the output does not depend on how the input is cut.
 */
class link_receiver
{
public:
    //! With `look_back`, the slots before the first header are decoded too.
    link_receiver(const std::vector<codebook::sptr>& codes,
                  double samp_rate,
                  double symbol_rate,
                  bool look_back = false);

    const std::vector<air_format>& formats() const { return d_sender.formats(); }
    link_status status() const { return d_sender.status(); }
    publishing_rule& rule() { return d_sender.rule(); }
    const publishing_rule& rule() const { return d_sender.rule(); }
    //! Input samples for each one of the trace.
    int64_t decimation() const { return d_input.decimation(); }

    void process(const float* samples,
                 size_t count,
                 std::vector<link_event>& events,
                 const link_traces& traces = {});
    //! Decodes what ends with the stream.
    void finish(std::vector<link_event>& events, const link_traces& traces = {});

private:
    void take_turn(const link_traces& traces, bool at_end);

    receiver_input d_input;
    sender_follower d_sender;
    int64_t d_next_turn = 1; //!< a place in the stream
};

} // namespace gr::uep
