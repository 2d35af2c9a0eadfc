// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_lock.h"
#include "known_codes.h"
#include "link/rx/decide/identity_guard.h"
#include "link/rx/decide/publishing_rule.h"
#include "link/rx/sync/sender_identity.h"
#include "receiver_input.h"
#include "sender_state.h"

#include <deque>
#include <variant>

namespace gr::uep {

using link_event = std::variant<received_command, link_status>;

//! What the receiver sees inside. A null one is not computed.
struct link_traces {
    std::vector<float>* samples = nullptr; //!< without the other lamps and the steady light
    std::vector<float>* symbols = nullptr; //!< while locked; dark is 0 and lit is 1
    std::vector<sender_move>* moves = nullptr;
};

/*!
 * What belongs to one sender: the search for its headers, its lock with the clock and the channel
 * estimate, and the publishing of its commands. sender_state.h has the states. The header that
 * starts a lock says which codebook it reads by.
 *
 * The search rests while the lock is sure. When doubt comes, it starts from where the lock was last
 * confirmed, in the input's past, so resting loses nothing.
 */
class sender_follower
{
public:
    //! With `look_back`, the slots before the first header are decoded too.
    sender_follower(const std::vector<codebook::sptr>& codes,
                    receiver_input& input,
                    bool look_back);
    sender_follower(const sender_follower&) = delete;
    sender_follower& operator=(const sender_follower&) = delete;

    const std::vector<air_format>& formats() const { return d_formats; }
    publishing_rule& rule() { return d_rule; }
    const publishing_rule& rule() const { return d_rule; }
    bool is_locked() const { return d_lock.has_value(); }
    //! The sample that completes the next segment; nothing without a lock.
    std::optional<double> next_end() const;
    link_status status() const;

    //! Where the calls below put their results.
    void write_to(std::vector<link_event>& events, const link_traces& traces);
    //! Searches and decodes the cleaned input as far as the sample `until`.
    void follow(double until);
    //! The lamps have been learnt anew, so the next follow() reads again what they spoilt.
    void rewind();
    //! Looks for a header so near the stream's end that follow() had no room for it.
    void follow_last_header(double until);
    //! Takes note of the time, which ends a mismatch.
    void forget_silent_sender();
    //! No more will come, so what waits goes out or is dropped.
    void finish();
    void report();

private:
    const air_format& format() const { return d_formats[d_code]; }
    void on(sender_event event);
    bool search(double to);
    void lock_on(const header_sighting& header);
    bool may_look_back(const header_sighting& header, size_t slots_found) const;
    bool guards_identity() const
    {
        return d_formats.size() > 1 || format().code().covers_meanings();
    }
    bool confirms(const segment& heard);
    void read_segment();
    void judge(const segment& heard, bool confirming);
    double slot_seconds() const { return format().code().length() / d_input.symbol_rate(); }
    bool count_slots(bool confirmed);
    void publish();
    void drop_waiting();

    std::vector<air_format> d_formats;
    //! From the first mismatch on, since finding them hashes every name.
    std::vector<acquaintance> d_acquaintances;
    size_t d_code = 0; //!< of the latest lock
    receiver_input& d_input;
    bool d_look_back; //!< until the first lock
    header_search d_search;
    sender_identity d_identity;
    std::deque<word_detector> d_detectors; //!< one a codebook
    publishing_rule d_rule;
    identity_guard d_guard;
    slot_tally d_tally;

    sender_state d_state = sender_state::searching;
    std::optional<frame_lock> d_lock; //!< in just the states that read slots

    // Places in the stream, in samples.
    double d_search_from;             //!< no header that matters starts before this
    double d_confirmed_until = 0;     //!< the end of the last segment that confirmed the lock
    double d_last_header = -INFINITY; //!< the start of the last header that the lock read
    double d_good_header = -INFINITY; //!< and of the last one that confirmed it

    segment_evidence d_sync{};              //!< of the last header's sync word
    double d_published_seconds = -INFINITY; //!< the end of the last command that went out
    //! The variance that the lamp's time gains in a symbol. It outlasts a lock.
    double d_wander = 0;

    segment d_segment{};
    std::vector<received_command> d_commands;
    std::vector<link_event>* d_events = nullptr;
    link_traces d_traces;
};

} // namespace gr::uep
