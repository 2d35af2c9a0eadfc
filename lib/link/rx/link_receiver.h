// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_lock.h"
#include "input_meter.h"
#include "link/rx/decide/publishing_rule.h"
#include "link/rx/interference/interference_canceller.h"
#include "link/rx/sync/sender_identity.h"

#include <variant>

namespace gr::uep {

using link_event = std::variant<received_command, link_status>;

//! What the receiver sees inside. A null one is not computed.
struct link_traces {
    std::vector<float>* samples = nullptr; //!< without the other lamps and the steady light
    std::vector<float>* symbols = nullptr; //!< while locked; dark is 0 and lit is 1
};

/*!
 * Turns photodiode samples into commands, by running the stages in turn. Not thread-safe.
 *
 * It works at set points of the stream, so the output does not depend on how the input is cut.
 * The recent past is kept, so the header search can rest while the lock is sure, and go back when
 * a segment is broken or a new lamp has been learnt.
 */
class link_receiver
{
public:
    //! With `look_back`, the slots before the first header are decoded too.
    link_receiver(codebook::sptr code,
                  double samp_rate,
                  double symbol_rate,
                  bool look_back = false);
    link_receiver(const link_receiver&) = delete;
    link_receiver& operator=(const link_receiver&) = delete;

    const air_format& format() const { return d_format; }
    link_status status() const;
    publishing_rule& rule() { return d_rule; }
    const publishing_rule& rule() const { return d_rule; }
    //! Input samples for each one of the trace.
    int64_t decimation() const { return d_resampler.ratio(); }

    void process(const float* samples,
                 size_t count,
                 std::vector<link_event>& events,
                 const link_traces& traces = {});
    //! Decodes what ends with the stream.
    void finish(std::vector<link_event>& events, const link_traces& traces = {});

private:
    void work(bool at_end);
    void clean();
    void decode(double until);
    bool search(double to);
    void lock_on(const header_sighting& header);
    void take(const segment& heard);
    void judge(const segment& heard, bool confirms);
    void publish();
    void go_back();
    void enter(link_state state);
    void report();
    double seconds(double sample) const { return sample / (d_period * d_symbol_rate); }

    air_format d_format;
    double d_symbol_rate;
    resampler d_resampler;
    double d_period; //!< of a symbol, in samples after the resampler
    bool d_look_back;
    input_meter d_meter;
    input_reading d_input;
    interference_canceller d_canceller;
    sample_history d_samples;
    sample_history d_cleaned;
    header_search d_search;
    sender_identity d_identity;
    word_detector d_detector;
    std::optional<frame_lock> d_lock;
    publishing_rule d_rule;

    link_state d_state = link_state::searching;
    // Places in the stream, in samples.
    int64_t d_due = 1;
    double d_search_from;
    double d_confirmed_until = 0;
    double d_good_header = -INFINITY;
    double d_last_header = -INFINITY;
    double d_published_until = -INFINITY;
    double d_reported_at = 0;
    bool d_in_doubt = false;
    bool d_replaces_failed_lock = false; //!< and has not been confirmed since
    double d_sync_match = 0;
    double d_steady_light = NAN;

    segment d_segment{};
    std::vector<received_command> d_commands;
    std::vector<link_event>* d_events = nullptr;
    link_traces d_traces;
};

} // namespace gr::uep
