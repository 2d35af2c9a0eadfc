// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "command_publisher.h"
#include "lamp_separator.h"
#include "link/rx/decide/header_sum.h"
#include "link/rx/decide/identity_guard.h"
#include "link/rx/sync/faint_search.h"
#include "link/rx/sync/header_search.h"
#include "link/rx/sync/sender_identity.h"
#include "sender_state.h"

#include <deque>

namespace gr::uep {

//! Where a follower's results go.
class sender_listener
{
public:
    virtual ~sender_listener() = default;
    virtual void publish(const received_command& command) = 0;
    //! The status has changed, or a frame has passed.
    virtual void report() = 0;
    virtual void note_move(const sender_move& move) = 0;
};

/*!
 * What belongs to one sender: the search for its headers, its lock with the clock and the channel
 * estimate, and what confirms that lock. sender_state.h has the states. The header that
 * starts a lock says which codebook it reads by.
 *
 * The search rests while the lock is sure. When doubt comes, it starts from where the lock was last
 * confirmed, in the input's past, so resting loses nothing.
 */
class sender_follower
{
public:
    //! Frames without a confirmation, after which the lock is given up. Two headers get their
    //! chance.
    static constexpr double patience = 2.5;

    //! What all of a receiver's followers have in common.
    struct shared {
        const std::vector<air_format>& formats;
        receiver_input& input;
        lamp_separator& separator;
        lamp_roster& roster;
        sender_listener& listener;
    };

    //! With `look_back`, the slots before the first header are decoded too.
    sender_follower(const shared& scene, size_t place, bool look_back);
    sender_follower(const sender_follower&) = delete;
    sender_follower& operator=(const sender_follower&) = delete;

    publishing_rule& rule() { return d_publisher.rule(); }
    const publishing_rule& rule() const { return d_publisher.rule(); }
    sender_state state() const { return d_state; }
    bool is_locked() const { return d_lock.has_value(); }
    const frame_lock* lock() const { return d_lock ? &*d_lock : nullptr; }
    limb foreign_id() const { return d_identity.foreign_id(); }
    //! Who reads first: the strongest, then locks that have just failed to read, then searches.
    std::pair<bool, double> precedence() const;
    //! Adds its slots and its lamp, which the status describes if it is the strongest.
    void add_to(link_status& status) const;

    //! Where the symbols go, if anywhere.
    void trace_symbols(std::vector<float>* trace) { d_symbols = trace; }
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

private:
    const air_format& format() const { return d_scene.formats[d_code]; }
    const sample_history& samples() const { return d_scene.separator.view(d_place); }
    double period() const { return d_scene.input.period(); }
    double seconds(double sample) const { return d_scene.input.seconds(sample); }
    void on(sender_event event);
    bool search(double to);
    bool is_in_place(const header_sighting& seen) const;
    bool would_replace_lock(const header_sighting& seen) const;
    void lock_on(const header_sighting& header);
    void leave_lamp();
    bool may_look_back(const header_sighting& header, size_t slots_found) const;
    bool guards_identity() const
    {
        return d_scene.formats.size() > 1 || format().code().covers_meanings();
    }
    bool is_foreign(const segment& link_id);
    bool confirms(const segment& heard);
    double confirm_by_sums(const segment& heard);
    void read_segment();
    void note_confirmation(double until);
    void judge(const segment& heard, bool confirming);
    void publish();

    shared d_scene;
    size_t d_place;
    size_t d_code = 0; //!< of the latest lock
    bool d_look_back;  //!< until the first lock
    header_search d_search;
    faint_search d_faint_search;
    sender_identity d_identity;
    std::deque<word_detector> d_detectors; //!< one a codebook
    command_publisher d_publisher;
    identity_guard d_guard;

    sender_state d_state = sender_state::searching;
    std::optional<frame_lock> d_lock; //!< in just the states that read slots
    known_lamp* d_lamp = nullptr;     //!< likewise
    std::optional<copy_sum> d_copies; //!< if the lock's codebook has them
    header_sum d_headers;             //!< filled only then

    // Places in the stream, in samples.
    double d_search_from;             //!< no header that matters starts before this
    double d_confirmed_until = 0;     //!< the lock is known to have been in step so far
    double d_last_header = -INFINITY; //!< the start of the last header that the lock read
    double d_good_header = -INFINITY; //!< and of the last one that confirmed it

    segment_evidence d_sync{}; //!< of the last header's sync word
    //! The variance that the lamp's time gains in a symbol. It outlasts a lock.
    double d_wander = 0;

    segment d_segment{};
    std::vector<float>* d_symbols = nullptr;
};

} // namespace gr::uep
