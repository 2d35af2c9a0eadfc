// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "known_codes.h"
#include "lamp_follower.h"
#include "lookout.h"

#include <deque>
#include <variant>

namespace gr::uep {

using link_event = std::variant<received_command, link_status>;

//! What the receiver sees inside. A null one is not computed.
struct link_traces {
    std::vector<float>* samples = nullptr; //!< without the interferers and the steady light
    std::vector<float>* symbols = nullptr; //!< of the strongest lamp; dark is 0 and lit is 1
    std::vector<lamp_move>* moves = nullptr;
};

/*!
 * Turns photodiode samples into commands. Not thread-safe.
 *
 * It takes turns: the input is cleaned of interferers, the lamps are followed through it, and
 * the canceller learns from what that leaves unexplained. Turns come at set times in the stream,
 * so the output does not depend on how the input is cut.
 *
 * The strongest lamp is read first, and each other one only as far as the stronger ones' light
 * has been taken out. The order is found anew at each turn, so lamps may swap strengths.
 */
class link_receiver : private lamp_listener
{
public:
    //! With `look_back`, the slots before a lamp's first header are decoded too.
    link_receiver(const std::vector<codebook::sptr>& codes,
                  double samp_rate,
                  double symbol_rate,
                  bool look_back = false,
                  int lamps = 1);

    const std::vector<air_format>& formats() const { return d_formats; }
    link_status status() const;
    //! As decision_rule's.
    void set_min_confidence(float nats);
    void set_budget(double false_commands_an_idle_slot);
    uint64_t rejected() const;
    //! Input samples for each one of the trace.
    int64_t decimation() const { return d_input.decimation(); }

    void process(const float* samples,
                 size_t count,
                 std::vector<link_event>& events,
                 const link_traces& traces = {});
    //! Decodes what ends with the stream.
    void finish(std::vector<link_event>& events, const link_traces& traces = {});

private:
    void publish(const received_command& command) override;
    void report() override;
    void note_move(const lamp_move& move) override;

    bool is_locked() const;
    void follow(double until, bool at_end);
    void take_turn(bool at_end);

    std::vector<air_format> d_formats;
    std::vector<rule_maker> d_rules;
    receiver_input d_input;
    std::unique_ptr<lamp_separator> d_separator;
    lamp_roster d_roster;
    lookout d_lookout;
    std::deque<lamp_follower> d_followers;
    std::vector<lamp_follower*> d_order; //!< in which they read
    //! From the first mismatch on, since finding them hashes every name.
    std::vector<acquaintance> d_acquaintances;
    int64_t d_next_turn = 1; //!< in samples
    std::vector<link_event>* d_events = nullptr;
    link_traces d_traces;
};

} // namespace gr::uep
