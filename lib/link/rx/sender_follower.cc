// SPDX-License-Identifier: GPL-3.0-or-later
#include "sender_follower.h"

#include <utility>

namespace gr::uep {
namespace {

// Frames without a confirmation, after which the lock is given up. Two headers get their chance.
constexpr double lock_patience = 2.5;
// Symbols by which the search starts early, since a header's place is known only so well.
constexpr double search_slack = 2;
// Symbols before a confirmation's end at which another sender's header could still have begun.
constexpr double unconfirmed_header = air_format::header_length + 2 * search_slack;
constexpr double most_confidence = 1e6; // nats; a word with no rival must still give a number
constexpr double wander_symbols = 2000; // the time constant of the jitter's mean

} // namespace

sender_follower::sender_follower(const std::vector<codebook::sptr>& codes,
                                 receiver_input& input,
                                 bool look_back)
    : d_formats(distinct_formats(codes)),
      d_input(input),
      d_look_back(look_back),
      d_search(d_formats, input.period()),
      d_detectors(d_formats.begin(), d_formats.end()),
      d_rule(format().commands()),
      d_search_from(-search_slack * input.period())
{
}

std::optional<double> sender_follower::next_end() const
{
    return d_lock ? std::optional(d_lock->next_end()) : std::nullopt;
}

link_status sender_follower::status() const
{
    link_status now = d_input.status();
    now.state = as_reported(d_state);
    now.slots = d_tally.slots();
    now.unreadable = d_tally.unreadable();
    now.counted_until = d_input.seconds(d_tally.settled_until());
    if (d_lock) {
        now.snr_db = d_lock->snr_db();
        now.swing = d_lock->swing();
        now.isi = d_lock->isi();
        now.clock_ppm = d_lock->clock().ppm();
        now.jitter = std::sqrt(std::max(d_wander, 0.0));
        now.codebook = format().code().fingerprint();
    } else if (d_state == sender_state::mismatch) {
        if (const acquaintance* known = recognise(d_acquaintances, d_identity.foreign_id())) {
            now.codebook = known->fingerprint;
            now.preset = known->preset;
        }
    }
    return now;
}

void sender_follower::write_to(std::vector<link_event>& events, const link_traces& traces)
{
    d_events = &events;
    d_traces = traces;
}

void sender_follower::report()
{
    d_input.read_levels();
    d_events->emplace_back(status());
}

void sender_follower::on(sender_event event)
{
    const auto* const move =
        std::find_if(sender_moves.begin(), sender_moves.end(), [&](const sender_move& row) {
            return row.from == d_state && row.on == event;
        });
    if (move == sender_moves.end())
        return;
    d_state = move->to;
    if (d_state == sender_state::mismatch && d_acquaintances.empty())
        d_acquaintances = acquaintances_of(d_formats);
    if (d_traces.moves != nullptr)
        d_traces.moves->push_back(*move);
    if (as_reported(d_state) != link_state::locked) {
        d_lock.reset();
        drop_waiting();
        report();
    }
}

void sender_follower::follow(double until)
{
    while (true) {
        if (!d_lock) {
            if (!search(until - d_search.reach()))
                return;
        } else if (d_lock->next_end() > until) {
            return;
        } else if (d_state != sender_state::in_doubt ||
                   !search(d_lock->next_end() - d_search.reach())) {
            if (d_lock) // a foreign header may have ended it
                read_segment();
        }
    }
}

void sender_follower::follow_last_header(double until)
{
    if (!d_lock && search(until - air_format::header_length * d_input.period()))
        follow(until);
}

void sender_follower::forget_silent_sender()
{
    if (static_cast<double>(d_input.end()) > d_identity.foreign_until())
        on(sender_event::foreign_silence);
}

void sender_follower::finish()
{
    const bool is_sure = d_state == sender_state::tracking && d_guard.is_sure();
    d_rule.finish(!is_sure, d_commands);
    if (count_slots(is_sure))
        report();
    publish();
}

//! Returns whether a lock has begun.
bool sender_follower::search(double to)
{
    const sample_history& samples = d_input.cleaned();
    d_search_from = std::max(d_search_from, static_cast<double>(samples.begin()) -
                                                search_slack * d_input.period());
    while (const auto seen = d_search.next(samples, d_search_from, to)) {
        if (seen->own_id < 0) {
            on(d_identity.note_foreign(*seen) ? sender_event::other_codebook
                                              : sender_event::foreign_header);
        } else if (d_lock && seen->code == d_code &&
                   std::abs(seen->start - d_good_header) < d_input.period()) {
            continue;
        } else if (const auto ours =
                       d_identity.note_ours(*seen, d_formats[seen->code].frame_length())) {
            lock_on(*ours);
            return true;
        }
    }
    return false;
}

void sender_follower::lock_on(const header_sighting& header)
{
    // A lock that missed this header had gone astray, even if it looked in the right place.
    drop_waiting();
    d_code = header.code;
    d_guard = identity_guard(guards_identity());
    d_rule.set_commands(format().commands());
    d_lock.emplace(format(), d_input.cleaned(), header, d_input.period());
    if (d_input.canceller().drop_own_echoes(header.start, d_lock->clock().start())) {
        d_input.clean_again(0);
        d_lock.emplace(format(), d_input.cleaned(), header, d_input.period());
    }
    d_good_header = d_last_header = header.start;
    d_confirmed_until = d_lock->clock().start();
    d_search_from = std::max(d_search_from, d_confirmed_until - search_slack * d_input.period());
    on(sender_event::own_header);
    if (std::exchange(d_look_back, false)) {
        const auto found = d_lock->look_back(d_input.cleaned(), d_detectors[d_code]);
        if (may_look_back(header, found.size()))
            for (const segment& earlier : found)
                judge(earlier, earlier.evidence.is_clear());
        d_rule.confirm(d_commands);
    }
    count_slots(true);
    report();
    publish();
    drop_waiting();
}

//! Not if a header stood before those slots, since it may have been another codebook's.
bool sender_follower::may_look_back(const header_sighting& header, size_t slots_found) const
{
    const double frame = format().frame_length() * header.period;
    const bool missed_one =
        header.start >= frame && slots_found == static_cast<size_t>(format().slots());
    return !d_identity.saw_foreign_since(header.start - 2 * frame) &&
           !(missed_one && guards_identity());
}

//! A header confirms the lock by its two halves together, so this keeps note of them.
bool sender_follower::confirms(const segment& heard)
{
    const segment_evidence& evidence = heard.evidence;
    if (heard.kind == segment_kind::sync_word) {
        d_last_header = heard.start;
        d_sync = evidence;
    }
    if (heard.kind != segment_kind::link_id) {
        d_guard.note_slot(evidence, heard.start);
        return evidence.is_clear();
    }
    const bool good =
        evidence.is_clear() ||
        (evidence.is_trusted() && evidence.match + d_sync.match >= segment_evidence::ample);
    d_guard.note_header(good || d_sync.is_clear(), heard.rival_lead, heard.start);
    d_good_header = good ? d_last_header : d_good_header;
    return good;
}

void sender_follower::read_segment()
{
    d_lock->read(d_input.cleaned(), d_detectors[d_code], d_traces.symbols != nullptr, d_segment);
    const segment& heard = d_segment;
    const bool ends_header = heard.kind == segment_kind::link_id;
    if (ends_header && d_guard.ends_lock(d_sync.is_trusted() ? heard.rival_lead : 0)) {
        // The search will say whose it is.
        d_search_from = std::min(d_search_from, heard.start - unconfirmed_header * heard.period);
        on(sender_event::doubt);
        on(sender_event::foreign_header);
        return;
    }
    const bool confirming = confirms(heard);
    if (heard.evidence.is_trusted())
        d_wander += (heard.wander - heard.count * d_wander) / wander_symbols;
    judge(heard, confirming);
    if (count_slots(confirming && d_guard.is_sure()))
        report(); // ahead of the commands that follow the loss
    publish();
    if (confirming) {
        on(sender_event::confirmation);
        d_confirmed_until = heard.end();
        d_search_from = std::max(d_search_from, heard.end() - unconfirmed_header * heard.period);
    } else if (heard.evidence.is_broken() || ends_header) {
        on(sender_event::doubt);
    }
    d_input.explain({ heard.light.data(), heard.count, heard.start, heard.period,
                      d_lock->own_power(), d_state != sender_state::in_doubt });

    const double frame = format().frame_length() * heard.period;
    if (heard.end() - d_confirmed_until > lock_patience * frame ||
        heard.end() - d_guard.unsure_since() > identity_guard::patience * frame) {
        on(sender_event::timeout);
    } else if (ends_header) {
        // Not d_last_header, which a rewind between the header's halves forgets.
        const double start = heard.start - air_format::sync_length * heard.period;
        if (confirming && d_input.canceller().drop_own_echoes(start, heard.end()))
            d_input.clean_again(heard.end());
        report();
    }
}

void sender_follower::judge(const segment& heard, bool confirming)
{
    if (d_traces.symbols != nullptr)
        d_traces.symbols->insert(d_traces.symbols->end(), heard.symbols.begin(),
                                 heard.symbols.begin() + heard.count);
    const bool is_slot = heard.kind == segment_kind::slot;
    // After a rewind, a slot may be read for the second time.
    const bool is_command = is_slot && heard.decision.id != format().idle() &&
                            d_input.seconds((heard.start + heard.end()) / 2) > d_published_seconds;
    received_command command{};
    if (is_command)
        command = { heard.decision.id, d_input.seconds(std::max(heard.start, 0.0)),
                    static_cast<float>(std::min(heard.decision.lead, most_confidence)),
                    d_lock->snr_db(), format().code().fingerprint() };
    d_rule.take({ heard.evidence, confirming, is_slot ? &heard.decision : nullptr,
                  is_command ? &command : nullptr, d_guard.is_sure() },
                d_commands);
    const bool is_idle = is_slot && heard.decision.id == format().idle();
    if (is_idle && d_rule.is_surely_idle(heard.evidence, heard.decision))
        d_tally.note_read((heard.start + heard.end()) / 2);
}

void sender_follower::drop_waiting()
{
    d_rule.drop_waiting();
    d_tally.forget_unsettled();
}

//! Returns whether some have turned out unreadable.
bool sender_follower::count_slots(bool confirmed)
{
    for (const received_command& command : d_commands)
        d_tally.note_read((command.time + slot_seconds() / 2) / d_input.seconds(1));
    return confirmed && d_lock && d_tally.settle(d_lock->place(), d_lock->clock().start()) > 0;
}

void sender_follower::publish()
{
    for (const received_command& command : d_commands) {
        d_published_seconds = command.time + slot_seconds();
        d_events->emplace_back(command);
    }
    d_commands.clear();
}

/*!
 * A lock that is sure has lost nothing, and only needs the samples ahead of it cleaned. Otherwise
 * the search goes back, and the header that it finds starts a lock that reads the slots again.
 */
void sender_follower::rewind()
{
    if (d_lock && d_state != sender_state::in_doubt) {
        d_input.clean_again(d_lock->clock().start());
        return;
    }
    const double frame = format().frame_length() * d_input.period();
    const double oldest = static_cast<double>(d_input.end()) - d_input.canceller().window() - frame;
    d_search_from = std::max(oldest, d_confirmed_until - unconfirmed_header * d_input.period());
    d_input.clean_again(std::max(d_search_from, d_confirmed_until));
    // The slots since the last good header can be read again from that header.
    if (d_good_header > oldest && d_confirmed_until - d_good_header < frame)
        d_search_from = d_good_header - search_slack * d_input.period();
    d_good_header = d_last_header = -INFINITY;
}

} // namespace gr::uep
