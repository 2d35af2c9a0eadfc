// SPDX-License-Identifier: GPL-3.0-or-later
#include "sender_follower.h"

#include <utility>

namespace gr::uep {
namespace {

// The patience with copies. At -6 dB a confirmation takes two or three frames, and seldom six.
constexpr double patience_with_copies = 8;
// Symbols by which the search starts early, since a header's place is known only so well.
constexpr double search_slack = 2;
// Symbols before a confirmation's end at which another sender's header could still have begun.
constexpr double unconfirmed_header = air_format::header_length + 2 * search_slack;
constexpr double wander_symbols = 2000; // the time constant of the jitter's mean

} // namespace

sender_follower::sender_follower(const shared& scene, size_t place, bool look_back)
    : d_scene(scene),
      d_place(place),
      d_look_back(look_back),
      d_search(scene.formats, period()),
      d_faint_search(scene.formats, period()),
      d_detectors(scene.formats.begin(), scene.formats.end()),
      d_publisher(format(), scene.input),
      d_search_from(-search_slack * period())
{
}

std::pair<bool, double> sender_follower::precedence() const
{
    return { d_lock && d_segment.is_trusted, d_lock ? std::abs(d_lock->swing()) : -1 };
}

void sender_follower::add_to(link_status& status) const
{
    status.slots += d_publisher.tally().slots();
    status.unreadable += d_publisher.tally().unreadable();
    status.counted_until =
        std::max(status.counted_until, seconds(d_publisher.tally().settled_until()));
    if (!d_lock)
        return;
    const followed_lamp own{ d_lamp->number,        format().code().fingerprint(),
                             d_lock->snr_db(),      d_lock->swing(),
                             d_lock->clock().ppm(), seconds(d_lock->place().frame_start) };
    const auto weaker =
        std::find_if(status.lamps.begin(), status.lamps.end(), [&](const followed_lamp& other) {
            return std::abs(other.swing) < std::abs(own.swing);
        });
    if (weaker == status.lamps.begin()) {
        status.snr_db = own.snr_db;
        status.swing = own.swing;
        status.clock_ppm = own.clock_ppm;
        status.codebook = own.codebook;
        status.isi = d_lock->isi();
        status.jitter = std::sqrt(std::max(d_wander, 0.0));
    }
    status.lamps.insert(weaker, own);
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
    d_scene.listener.note_move(*move);
    if (as_reported(d_state) != link_state::locked) {
        leave_lamp();
        d_scene.listener.report();
    }
}

void sender_follower::leave_lamp()
{
    if (d_lamp != nullptr)
        std::exchange(d_lamp, nullptr)->is_followed = false;
    d_lock.reset();
    d_copies.reset();
    d_headers = {};
    d_scene.separator.end(d_place);
    d_publisher.end();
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
    if (!d_lock && search(until - air_format::header_length * period()))
        follow(until);
}

void sender_follower::forget_silent_sender()
{
    if (static_cast<double>(d_scene.input.end()) > d_identity.foreign_until())
        on(sender_event::foreign_silence);
}

void sender_follower::finish()
{
    const bool is_sure = d_state == sender_state::tracking && d_guard.is_sure();
    d_publisher.finish(!is_sure);
    if (d_publisher.count_slots(is_sure))
        d_scene.listener.report();
    publish();
}

//! Returns whether a lock has begun.
bool sender_follower::search(double to)
{
    d_search_from =
        std::max(d_search_from, static_cast<double>(samples().begin()) - search_slack * period());
    while (const auto seen = d_search.next(samples(), d_search_from, to)) {
        if (d_scene.roster.is_taken(*seen, d_lamp))
            continue;
        if (seen->own_id < 0) {
            if (d_copies && is_in_place(*seen))
                continue; // half of it may be blocked, and the lock weighs that
            on(d_identity.note_foreign(*seen) ? sender_event::other_codebook
                                              : sender_event::foreign_header);
        } else if (!would_replace_lock(*seen)) {
            continue;
        } else if (const auto ours =
                       d_identity.note_ours(*seen, d_scene.formats[seen->code].frame_length())) {
            lock_on(*ours);
            return true;
        }
    }
    if (d_lock && to - d_confirmed_until < patience * format().frame_length() * period())
        return false;
    while (const auto seen =
               d_faint_search.next(samples(), d_confirmed_until, to + d_search.reach())) {
        if (!d_scene.roster.is_taken(*seen, d_lamp) && would_replace_lock(*seen)) {
            lock_on(*seen);
            return true;
        }
    }
    return false;
}

// NOLINTBEGIN(*-optional-access): these are called only while there is a lock

//! Whether it lies where the lock has a header.
bool sender_follower::is_in_place(const header_sighting& seen) const
{
    const frame_position place = d_lock->place();
    return std::abs(std::remainder(seen.start - place.frame_start, place.frame_length)) < period();
}

bool sender_follower::would_replace_lock(const header_sighting& seen) const
{
    if (!d_lock)
        return true;
    if (seen.code != d_code || !d_lamp->grid.has_header_at(seen.start))
        return !d_scene.roster.has_room(); // another lamp is for a free place
    // A faint lock may well make little of a header of its own.
    return std::abs(seen.start - d_good_header) >= period() &&
           !(d_lock->is_faint() && is_in_place(seen));
}

void sender_follower::lock_on(const header_sighting& header)
{
    // A lock that missed this header had gone astray, even if it looked in the right place. With
    // copies, it more likely lost a part of the header to a blocked beam.
    if (d_copies && header.code == d_code && is_in_place(header)) {
        d_publisher.confirm(header.start);
        publish();
    }
    leave_lamp();
    d_code = header.code;
    d_lamp = &d_scene.roster.follow(header, format());
    d_lock.emplace(format(), samples(), header, period());
    if (d_scene.separator.drop_own_echoes(header.start, d_lock->clock().start(), 0))
        d_lock.emplace(format(), samples(), header, period());
    if (format().has_copies())
        d_copies.emplace(format(), d_detectors[d_code]);
    d_publisher.begin(format(), *d_lock, *d_lamp, d_copies ? &*d_copies : nullptr);
    using wait = identity_guard::wait;
    const wait rule = guards_identity() ? wait::for_header : wait::never;
    d_guard = identity_guard(d_copies ? wait::for_same_gain : rule, std::abs(d_lock->swing()));
    d_scene.separator.begin(d_place, *d_lock);
    d_segment.is_trusted = true;
    d_good_header = d_last_header = header.start;
    note_confirmation(d_lock->clock().start());
    d_search_from = std::max(d_search_from, d_confirmed_until - search_slack * period());
    on(sender_event::own_header);
    if (std::exchange(d_look_back, false)) {
        const auto found = d_lock->look_back(samples(), d_detectors[d_code]);
        if (may_look_back(header, found.size()))
            for (const segment& earlier : found)
                judge(earlier, earlier.evidence.is_clear());
        d_publisher.confirm();
    }
    d_publisher.count_slots(true);
    d_scene.listener.report();
    publish();
    d_publisher.drop_waiting();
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

bool sender_follower::is_foreign(const segment& link_id)
{
    const bool has_rival = d_guard.ends_lock(d_sync.is_trusted() ? link_id.rival_lead : 0);
    if (!d_copies)
        return has_rival;
    const auto match = [](const segment_evidence& half) {
        return half.fit.disturbed ? 0 : half.match;
    };
    d_headers.add({ link_id.start, match(d_sync), match(link_id.evidence), link_id.id_ratios });
    return d_headers.are_foreign(format());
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
        if (!d_lock->is_faint()) // or noise would break the slots
            d_guard.note_slot(evidence, heard.start);
        return evidence.is_clear();
    }
    const bool good =
        evidence.is_clear() ||
        (evidence.is_trusted() && evidence.match + d_sync.match >= segment_evidence::ample);
    if (d_lock->is_faint())
        d_guard.note_header(!d_headers.cast_doubt_on(format()), 0, heard.start);
    else
        d_guard.note_header(good || d_sync.is_clear(), heard.rival_lead, heard.start);
    d_good_header = good ? d_last_header : d_good_header;
    return good;
}

/*!
 * With copies, segments that confirm nothing alone may together. Releases the commands that they
 * vouch for, and gives the sample up to which the lock was in step.
 */
double sender_follower::confirm_by_sums(const segment& heard)
{
    if (!d_copies || heard.kind == segment_kind::sync_word)
        return d_confirmed_until;
    const bool is_slot = heard.kind == segment_kind::slot;
    const auto since = is_slot ? d_copies->clear_since() : d_headers.in_step_since();
    if (!since)
        return d_confirmed_until;
    const press* last = rule().last_waiting();
    const bool is_of_last = is_slot && last != nullptr && last->id == d_copies->likeliest();
    if (d_guard.is_sure())
        d_publisher.confirm(is_of_last ? heard.end() : *since);
    return std::max(*since, d_confirmed_until);
}

void sender_follower::note_confirmation(double until)
{
    const symbol_clock& clock = d_lock->clock();
    d_lamp->heard_until = d_confirmed_until = until;
    d_lamp->swing = d_lock->swing();
    d_lamp->grid.start = d_lock->place().frame_start;
    d_lamp->grid.period = clock.period();
    d_lamp->grid.rate_deviation = clock.rate_deviation();
}

void sender_follower::read_segment()
{
    const double in_step = d_scene.roster.swing_in_step(d_lock->clock().start(), d_lamp);
    d_lock->read(samples(), d_detectors[d_code],
                 { d_symbols != nullptr, d_copies ? &*d_copies : nullptr, in_step }, d_segment);
    const segment& heard = d_segment;
    const bool ends_header = heard.kind == segment_kind::link_id;
    if (ends_header && is_foreign(heard)) {
        // The search will say whose it is.
        d_search_from = std::min(d_search_from, heard.start - unconfirmed_header * heard.period);
        on(sender_event::doubt);
        on(sender_event::foreign_header);
        return;
    }
    bool confirming = confirms(heard);
    if (heard.is_trusted && !d_lock->is_faint())
        d_wander += (heard.wander - heard.count * d_wander) / wander_symbols;
    judge(heard, confirming);
    if (d_copies && heard.kind == segment_kind::slot)
        d_publisher.add_up(heard.slot);
    const double until = confirming ? heard.end() : confirm_by_sums(heard);
    confirming = confirming || until > d_confirmed_until;
    if (d_publisher.count_slots(confirming && d_guard.is_sure()))
        d_scene.listener.report(); // ahead of the commands that follow the loss
    publish();
    if (confirming) {
        on(sender_event::confirmation);
        note_confirmation(until);
        d_search_from = std::max(d_search_from, until - unconfirmed_header * heard.period);
    } else if (heard.evidence.is_broken() || ends_header) {
        on(sender_event::doubt);
    }
    d_scene.separator.take_out(d_place,
                               { heard, *d_lock, d_state != sender_state::in_doubt, in_step > 0 });

    const auto has_waited = [&](double since, double frames) {
        return heard.end() - since > (d_copies ? patience_with_copies : frames) *
                                         (format().frame_length() * heard.period);
    };
    if (has_waited(d_confirmed_until, patience) ||
        has_waited(d_guard.unsure_since(), identity_guard::patience)) {
        on(sender_event::timeout);
    } else if (ends_header) {
        // Not d_last_header, which a rewind between the header's halves forgets.
        const double start = heard.start - air_format::sync_length * heard.period;
        if (confirming)
            d_scene.separator.drop_own_echoes(start, heard.end(), heard.end());
        d_scene.listener.report();
    }
}

// NOLINTEND(*-optional-access)

void sender_follower::judge(const segment& heard, bool confirming)
{
    if (d_symbols != nullptr)
        d_symbols->insert(d_symbols->end(), heard.symbols.begin(),
                          heard.symbols.begin() + heard.count);
    d_publisher.take(heard, confirming, d_guard.is_sure());
}

void sender_follower::publish()
{
    for (const press& command : d_publisher.release())
        d_scene.listener.publish(command);
}

/*!
 * A lock that is sure has lost nothing, and only needs the samples ahead of it cleaned. Otherwise
 * the search goes back, and the header that it finds starts a lock that reads the slots again.
 */
void sender_follower::rewind()
{
    if (d_lock && d_state != sender_state::in_doubt) {
        d_scene.separator.clean_again(d_lock->clock().start());
        return;
    }
    const double frame = format().frame_length() * period();
    const double oldest =
        static_cast<double>(d_scene.input.end()) - d_scene.input.canceller().window() - frame;
    d_search_from = std::max(oldest, d_confirmed_until - unconfirmed_header * period());
    d_scene.separator.clean_again(std::max(d_search_from, d_confirmed_until));
    // The slots since the last good header can be read again from that header.
    if (d_good_header > oldest && d_confirmed_until - d_good_header < frame)
        d_search_from = d_good_header - search_slack * period();
    d_good_header = d_last_header = -INFINITY;
}

} // namespace gr::uep
