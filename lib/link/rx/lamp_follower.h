// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decision_rule.h"
#include "lamp_separator.h"
#include "lamp_state.h"
#include "link/rx/sync/lamp_identity.h"
#include "link/rx/sync/lamp_search.h"

namespace gr::uep {

//! Where a follower's results go.
class lamp_listener
{
public:
    virtual ~lamp_listener() = default;
    virtual void publish(const received_command& command) = 0;
    //! The status has changed, or a frame has passed.
    virtual void report() = 0;
    virtual void note_move(const lamp_move& move) = 0;
};

/*!
 * What belongs to one lamp: the search for its headers, its lock with the clock and the channel
 * estimate, and a decision rule for each codebook. lamp_state.h has the states. The header that
 * starts a lock says which codebook it reads by.
 *
 * The search rests while the lock is sure. When doubt comes, it starts from where the lock was last
 * confirmed, in the input's past, so resting loses nothing. It goes on beside a lock that may be
 * on an echo, which gives way to any real lamp.
 */
class lamp_follower
{
public:
    //! What all of a receiver's followers have in common.
    struct shared {
        const std::vector<air_format>& formats;
        const std::vector<rule_maker>& rules; //!< one for each of those
        receiver_input& input;
        lamp_separator& separator;
        lamp_roster& roster;
        lamp_listener& listener;
    };

    //! `number` is its own among the followers. With `look_back`, the slots before the first header
    //! are decoded too.
    lamp_follower(const shared& scene, size_t number, bool look_back);
    lamp_follower(const lamp_follower&) = delete;
    lamp_follower& operator=(const lamp_follower&) = delete;

    //! One a codebook.
    const std::vector<std::unique_ptr<decision_rule>>& rules() const { return d_rules; }
    lamp_state state() const { return d_state; }
    bool is_locked() const { return d_lock.has_value(); }
    const frame_lock* lock() const { return d_lock ? &*d_lock : nullptr; }
    const header_sighting& foreign_header() const { return d_identity.foreign(); }
    //! Who reads first: the strongest, then locks that have just failed to read, then searches.
    std::pair<bool, double> precedence() const;
    //! Adds its slots and its lamp, which the status describes if it is the strongest.
    void add_to(link_status& status) const;

    //! Where the symbols go, if anywhere.
    void trace_symbols(std::vector<float>* trace) { d_symbols = trace; }
    //! Searches and decodes the cleaned input as far as the sample `until`. At the stream's end,
    //! a segment does without its margin.
    void follow(double until, bool at_end);
    //! The interferers have been learnt anew, so the next follow() reads again what they spoilt.
    void rewind();
    //! Looks for a header so near the stream's end that follow() had no room for it.
    void follow_last_header(double until);
    //! Takes note of the time, which ends a mismatch.
    void forget_silent_lamp();
    //! No more will come, so what waits goes out or is dropped.
    void finish();

private:
    const air_format& format() const { return d_scene.formats[d_code]; }
    decision_rule& rule() const { return *d_rules[d_code]; }
    const sample_history& samples() const { return d_scene.separator.view(d_number); }
    double period() const { return d_scene.input.period(); }
    double seconds(double sample) const { return d_scene.input.seconds(sample); }
    double unconfirmed_header() const;
    bool ends_header(const segment& heard) const;
    void on(lamp_event event);
    bool search(double to);
    bool is_expected(const header_sighting& seen) const;
    bool would_replace_lock(const header_sighting& seen) const;
    void lock_on(const header_sighting& header);
    void leave_lamp();
    void read_segment();
    void measure(const segment& heard);
    void trace(const segment& heard);
    void publish(bool are_slots_settled);
    void release();
    void update_state(const segment& heard, const verdict& found);
    void note_confirmation(double until);
    void end_header(const segment& last_part, bool is_confirmed);

    shared d_scene;
    size_t d_number;
    size_t d_code = 0; //!< of the latest lock
    bool d_look_back;  //!< until the first lock
    lamp_search d_search;
    lamp_identity d_identity;
    command_publisher d_publisher;
    std::vector<std::unique_ptr<decision_rule>> d_rules;

    lamp_state d_state = lamp_state::searching;
    std::optional<frame_lock> d_lock; //!< in just the states that read slots
    known_lamp* d_lamp = nullptr;     //!< likewise

    // Times, in samples.
    double d_search_from;         //!< no header that matters starts before this
    double d_confirmed_until = 0; //!< the lock is known to have been aligned with its lamp so far
    //! The starts of the last header that the lock read, and of the last that confirmed it. The
    //! search passes over that one. Both are void once their samples have been cleaned anew.
    double d_last_header = -INFINITY;
    double d_good_header = -INFINITY;

    //! The variance that the lamp's time gains in a symbol. It outlasts a lock.
    double d_wander = 0;

    segment d_segment{};
    std::vector<float>* d_symbols = nullptr;
};

} // namespace gr::uep
