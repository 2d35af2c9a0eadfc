// SPDX-License-Identifier: GPL-3.0-or-later
#include "link_receiver.h"

#include <utility>

namespace gr::uep {
namespace {

// Symbols between two turns while there is no lock. Each search reads a header's length anew, so
// fewer would cost time, and more would delay the lock.
constexpr int search_step = 128;

} // namespace

link_receiver::link_receiver(const std::vector<codebook::sptr>& codes,
                             double samp_rate,
                             double symbol_rate,
                             bool look_back)
    : d_input(samp_rate, symbol_rate), d_sender(codes, d_input, look_back)
{
}

void link_receiver::process(const float* samples,
                            size_t count,
                            std::vector<link_event>& events,
                            const link_traces& traces)
{
    d_sender.write_to(events, traces);
    for (const float* const end = samples + count; samples != end;) {
        samples += d_input.take(samples, end - samples, d_next_turn);
        if (d_input.end() == d_next_turn)
            take_turn(traces, false);
    }
}

void link_receiver::finish(std::vector<link_event>& events, const link_traces& traces)
{
    d_sender.write_to(events, traces);
    take_turn(traces, true);
    d_sender.finish();
    if (!d_sender.is_locked())
        d_sender.report();
}

void link_receiver::take_turn(const link_traces& traces, bool at_end)
{
    const auto now = static_cast<double>(d_input.end());
    const double period = d_input.period();
    // The clock may put the end of a stream's last word a little past its last sample.
    const double until = at_end ? now + period : now;
    d_input.clean(traces.samples);
    d_sender.follow(until);
    if (!d_sender.is_locked())
        d_input.explain_nothing();
    interference_canceller& canceller = d_input.canceller();
    if (canceller.learn() || (at_end && !d_sender.is_locked() && canceller.finish())) {
        d_sender.rewind();
        d_sender.follow(until);
    }
    if (at_end)
        d_sender.follow_last_header(until);
    d_sender.forget_silent_sender();

    // A lock reports at each header. Without one, it is once a second, or a frame if that is
    // longer.
    const double pause =
        std::max<double>(d_input.symbol_rate(), air_format::longest_frame) * period;
    if (!d_sender.is_locked() && now - d_input.levels_read_at() >= pause)
        d_sender.report();
    const auto segment_end = d_sender.next_end();
    const double next = segment_end ? *segment_end + 1 : now + search_step * period;
    d_next_turn = std::max(static_cast<int64_t>(next), d_input.end() + 1);
}

} // namespace gr::uep
