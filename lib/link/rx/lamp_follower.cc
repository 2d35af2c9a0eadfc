// SPDX-License-Identifier: GPL-3.0-or-later
#include "lamp_follower.h"

#include <utility>

namespace gr::uep {
namespace {

// Symbols by which the search starts early, since a header's time is known only so well.
constexpr double search_slack = 2;
constexpr double wander_symbols = 2000; // the time constant of the jitter's mean

} // namespace

lamp_follower::lamp_follower(const shared& scene, size_t number, bool look_back)
    : d_scene(scene),
      d_number(number),
      d_look_back(look_back),
      d_search(scene.formats, period()),
      d_publisher(period() * scene.input.symbol_rate(), scene.input.symbol_rate()),
      d_search_from(-search_slack * period())
{
    for (const rule_maker& make : scene.rules)
        d_rules.push_back(make(d_publisher));
}

//! Symbols before a confirmation's end at which another lamp's header could still have begun.
double lamp_follower::unconfirmed_header() const
{
    return format().shape().header + 2 * search_slack;
}

bool lamp_follower::ends_header(const segment& heard) const
{
    return heard.offset + heard.count == format().shape().header;
}

std::pair<bool, double> lamp_follower::precedence() const
{
    return { d_lock && d_segment.is_trusted(), d_lock ? std::abs(d_lock->swing()) : -1 };
}

void lamp_follower::add_to(link_status& status) const
{
    status.slots += d_publisher.tally().slots();
    status.unreadable += d_publisher.tally().unreadable();
    status.counted_until =
        std::max(status.counted_until, seconds(d_publisher.tally().settled_until()));
    if (!d_lock || d_lamp->may_be_echo)
        return;
    const followed_lamp own{ d_lamp->number,        format().code().fingerprint(),
                             d_lock->snr_db(),      d_lock->swing(),
                             d_lock->clock().ppm(), seconds(d_lock->position().frame_start),
                             d_lamp->address };
    const auto weaker =
        std::find_if(status.lamps.begin(), status.lamps.end(), [&](const followed_lamp& other) {
            return std::abs(other.swing) < std::abs(own.swing);
        });
    if (weaker == status.lamps.begin()) {
        status.snr_db = own.snr_db;
        status.swing = own.swing;
        status.clock_ppm = own.clock_ppm;
        status.codebook = own.codebook;
        status.isi = d_lock->channel().pulse().isi();
        status.jitter = std::sqrt(std::max(d_wander, 0.0));
    }
    status.lamps.insert(weaker, own);
}

void lamp_follower::on(lamp_event event)
{
    const auto* const move =
        std::find_if(lamp_moves.begin(), lamp_moves.end(),
                     [&](const lamp_move& row) { return row.from == d_state && row.on == event; });
    if (move == lamp_moves.end())
        return;
    d_state = move->to;
    d_scene.listener.note_move(*move);
    if (as_reported(d_state) != link_state::locked) {
        leave_lamp();
        d_scene.listener.report();
    }
}

void lamp_follower::leave_lamp()
{
    if (d_lamp != nullptr)
        std::exchange(d_lamp, nullptr)->is_followed = false;
    d_lock.reset();
    rule().end();
    d_scene.separator.end(d_number);
    d_publisher.end();
}

void lamp_follower::follow(double until, bool at_end)
{
    while (true) {
        if (!d_lock) {
            if (!search(until - d_search.reach()))
                return;
        } else if (d_lock->next_end() - (at_end ? format().shape().margin * period() : 0) > until) {
            return;
        } else if ((d_state != lamp_state::in_doubt && !d_lamp->may_be_echo) ||
                   !search(d_lock->next_end() - d_search.reach())) {
            if (d_lock) // a foreign header may have ended it
                read_segment();
        }
    }
}

void lamp_follower::follow_last_header(double until)
{
    if (!d_lock && search(until - d_search.header_samples()))
        follow(until, true);
}

void lamp_follower::forget_silent_lamp()
{
    if (static_cast<double>(d_scene.input.end()) > d_identity.foreign_until())
        on(lamp_event::foreign_silence);
}

void lamp_follower::finish() { publish(rule().finish(d_state != lamp_state::tracking)); }

//! Returns whether a lock has begun.
bool lamp_follower::search(double to)
{
    d_search_from =
        std::max(d_search_from, static_cast<double>(samples().begin()) - search_slack * period());
    while (const auto seen = d_search.next(samples(), d_search_from, to)) {
        if (d_scene.roster.is_taken(*seen, d_lamp))
            continue;
        if (seen->own_id < 0) {
            if (d_lock && is_expected(*seen) && rule().keeps_lock_despite(*seen))
                continue;
            on(d_identity.note_foreign(*seen, d_scene.formats[seen->code].shape())
                   ? lamp_event::other_codebook
                   : lamp_event::foreign_header);
        } else if (!would_replace_lock(*seen)) {
            continue;
        } else if (const auto ours =
                       d_identity.note_ours(*seen, d_scene.formats[seen->code].frame_length())) {
            lock_on(*ours);
            return true;
        }
    }
    if (d_lock && to - d_confirmed_until < lock_patience * format().frame_length() * period())
        return false;
    while (const auto seen =
               d_search.next_faint(samples(), d_confirmed_until, to + d_search.reach())) {
        if (!d_scene.roster.is_taken(*seen, d_lamp) && would_replace_lock(*seen)) {
            lock_on(*seen);
            return true;
        }
    }
    return false;
}

// NOLINTBEGIN(*-optional-access): these are called only while there is a lock

//! Whether it lies just where the lock has a header, and is the same way up.
bool lamp_follower::is_expected(const header_sighting& seen) const
{
    const frame_position at = d_lock->position();
    return seen.polarity * d_lock->swing() > 0 &&
           std::abs(std::remainder(seen.start - at.frame_start, at.frame_length)) < period();
}

bool lamp_follower::would_replace_lock(const header_sighting& seen) const
{
    if (!d_lock)
        return true;
    if (d_lamp->may_be_echo && d_state != lamp_state::in_doubt)
        return !d_scene.roster.may_be_echo(seen) && !d_scene.roster.has_room();
    if (!d_lamp->is_named_in(seen) || !d_lamp->grid.has_header_at(seen.start))
        return !d_scene.roster.has_room(); // another lamp is for a free follower
    // A lock that missed a header of its own lamp has gone astray, unless its rule knows better.
    return std::abs(seen.start - d_good_header) >= period() &&
           !(is_expected(seen) && rule().keeps_lock_despite(seen));
}

void lamp_follower::lock_on(const header_sighting& header)
{
    if (d_lock && header.code == d_code && is_expected(header)) {
        rule().hand_over_at(header);
        release();
    }
    leave_lamp();
    d_code = header.code;
    d_lamp = &d_scene.roster.follow(header, format());
    d_lock.emplace(format(), samples(), header, period());
    if (d_scene.separator.drop_phantoms(header.start, d_lock->clock().start(), 0))
        d_lock.emplace(format(), samples(), header, period());
    d_publisher.begin(format(), *d_lock, *d_lamp);
    rule().begin(*d_lock, *d_lamp);
    d_scene.separator.begin(d_number, *d_lock);
    d_segment.lesson = channel_estimate::lesson::usual;
    d_good_header = d_last_header = header.start;
    note_confirmation(d_lock->clock().start());
    d_search_from = std::max(d_search_from, d_confirmed_until - search_slack * period());
    on(lamp_event::own_header);
    // The slots before this header may be those of another codebook, if one was just heard.
    const double frame = format().frame_length() * header.period;
    if (std::exchange(d_look_back, false) &&
        !d_identity.saw_foreign_since(header.start - 2 * frame))
        for (const segment& earlier : rule().look_back(samples(), header))
            trace(earlier);
    d_publisher.count_slots(true);
    d_scene.listener.report();
    release();
}

/*!
 * One segment's way through the receiver:
 *
 * 1. The lock hears it, has the rule say which symbols it held, and learns from those.
 * 2. The rule decides what that means: for the commands, and for the lock.
 * 3. Losses go out, and then the commands that have passed.
 * 4. The follower's state moves on.
 * 5. The segment's light is taken out of what the other followers and the canceller see.
 */
void lamp_follower::read_segment()
{
    const segment& heard = d_segment;
    const double coinciding = d_scene.roster.coinciding_swing(d_lock->clock().start(), d_lamp);
    d_lock->read(samples(), rule(), { d_symbols != nullptr, coinciding }, d_segment);

    d_publisher.note_segment(heard);
    if (heard.kind == segment_kind::slot)
        d_scene.roster.note_word(*d_lamp, heard.start, heard.id);

    const verdict found = rule().decide(heard);
    if (found.is_foreign) { // the search will say whose header it was
        d_search_from = std::min(d_search_from, heard.start - unconfirmed_header() * heard.period);
        on(lamp_event::doubt);
        on(lamp_event::foreign_header);
        return;
    }
    measure(heard);

    publish(found.is_settled);

    update_state(heard, found);

    d_scene.separator.take_out(d_number,
                               { heard, *d_lock, d_state != lamp_state::in_doubt, coinciding > 0 });
    if (found.gives_up)
        on(lamp_event::timeout);
    else if (ends_header(heard))
        end_header(heard, found.confirmed_until.has_value());
}

void lamp_follower::update_state(const segment& heard, const verdict& found)
{
    if (heard.kind == segment_kind::sync_word)
        d_last_header = heard.start;
    if (found.casts_doubt)
        on(lamp_event::doubt);
    if (!found.confirmed_until)
        return;
    const double until = *found.confirmed_until;
    if (ends_header(heard) && until >= heard.end()) {
        d_good_header = d_last_header;
        d_lamp->header_at = heard.start - heard.offset * heard.period;
        d_publisher.note_header();
    }
    on(lamp_event::confirmation);
    note_confirmation(until);
    if (!d_lamp->may_be_echo)
        d_search_from = std::max(d_search_from, until - unconfirmed_header() * heard.period);
}

void lamp_follower::note_confirmation(double until)
{
    const symbol_clock& clock = d_lock->clock();
    d_lamp->heard_until = d_confirmed_until = until;
    d_lamp->swing = d_lock->swing();
    d_lamp->grid.start = d_lock->position().frame_start;
    d_lamp->grid.period = clock.period();
    d_lamp->grid.rate_deviation = clock.rate_deviation();
}

// NOLINTEND(*-optional-access)

void lamp_follower::end_header(const segment& last_part, bool is_confirmed)
{
    const double start = last_part.start - last_part.offset * last_part.period;
    if (is_confirmed)
        d_scene.separator.drop_phantoms(start, last_part.end(), last_part.end());
    d_scene.listener.report();
}

void lamp_follower::measure(const segment& heard)
{
    if (heard.lesson == channel_estimate::lesson::usual)
        d_wander += (heard.wander - heard.count * d_wander) / wander_symbols;
    trace(heard);
}

void lamp_follower::trace(const segment& heard)
{
    if (d_symbols != nullptr)
        d_symbols->insert(d_symbols->end(), heard.symbols.begin(),
                          heard.symbols.begin() + heard.count);
}

//! A loss is reported ahead of the commands that follow it.
void lamp_follower::publish(bool are_slots_settled)
{
    if (d_publisher.count_slots(are_slots_settled))
        d_scene.listener.report();
    release();
}

void lamp_follower::release()
{
    for (const press& command : d_publisher.release()) {
        if (d_scene.roster.is_echo(*d_lamp, command) ||
            d_scene.roster.is_read_twice(*d_lamp, command))
            continue;
        if (std::exchange(d_lamp->may_be_echo, false))
            d_scene.listener.report();
        d_scene.listener.publish(command);
    }
}

/*!
 * A lock that is sure has lost nothing, and only needs the samples ahead of it cleaned. Otherwise
 * the search goes back, and the header that it finds starts a lock that reads the slots again.
 */
void lamp_follower::rewind()
{
    rule().note_new_interferers();
    if (d_lock && d_state != lamp_state::in_doubt) {
        d_scene.separator.clean_again(d_lock->clock().start());
        return;
    }
    const double frame = format().frame_length() * period();
    const double oldest =
        static_cast<double>(d_scene.input.end()) - d_scene.input.canceller().window() - frame;
    d_search_from = std::max(oldest, d_confirmed_until - unconfirmed_header() * period());
    d_scene.separator.clean_again(std::max(d_search_from, d_confirmed_until));
    // The slots since the last good header can be read again from that header.
    if (d_good_header > oldest && d_confirmed_until - d_good_header < frame)
        d_search_from = d_good_header - search_slack * period();
    d_good_header = d_last_header = -INFINITY;
}

} // namespace gr::uep
