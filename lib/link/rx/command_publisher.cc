// SPDX-License-Identifier: GPL-3.0-or-later
#include "command_publisher.h"

#include <utility>

namespace gr::uep {
namespace {

constexpr double most_confidence = 1e6; // nats; a word with no rival must still give a number
// Es/N0. Below it most single words are lost anyway, and ever more of the rest are wrong.
constexpr double least_lone_db = 0;

} // namespace

void command_publisher::begin(const air_format& format,
                              const frame_lock& lock,
                              known_lamp& lamp,
                              copy_sum* copies)
{
    d_copies = copies;
    d_format = &format;
    d_lock = &lock;
    d_lamp = &lamp;
    d_rule.set_format(format);
}

void command_publisher::end()
{
    drop_waiting();
    d_lock = nullptr;
    d_lamp = nullptr;
    d_copies = nullptr;
}

const press* command_publisher::last_press() const
{
    if (const press* waiting = d_rule.last_waiting())
        return waiting;
    if (!d_commands.empty())
        return &d_commands.back();
    return d_lamp->last ? &*d_lamp->last : nullptr;
}

//! Whether a doubtful word may well be a copy that was misread; see publishing_rule.
bool command_publisher::needs_sum(const segment& heard) const
{
    if (d_copies == nullptr)
        return false;
    const press* last = last_press();
    const int32_t before = d_copies->earlier();
    const bool is_within_last =
        last != nullptr && d_format->copies(last->id) > 1 && seconds(heard.start) < last->press_end;
    const bool is_within_next = d_format->copies(before) > 1 && before != heard.decision.id &&
                                (last == nullptr || before != last->id);
    return is_within_last || is_within_next || d_lock->snr_db() < least_lone_db;
}

//! The time, in seconds, after which a slot with this word is a new command.
double command_publisher::new_from(int32_t id) const
{
    // After a rewind, a slot may be read for the second time.
    double from = d_published_seconds - slot_seconds() / 2;
    const bool has_copies = d_format->copies(id) > 1;
    if (const press* last = last_press())
        from = std::max(from, has_copies && last->id == id ? last->press_end
                                                           : last->time + slot_seconds() / 2);
    for (const press& other : d_lamp->inherited)
        from = std::max(from, has_copies && other.id == id ? other.press_end : from);
    return from;
}

//! `start` is that of a slot with this number in its frame.
press command_publisher::press_of(int32_t id, double start, int slot, double lead) const
{
    constexpr double rate_deviations = 3;
    const symbol_clock& clock = d_lock->clock();
    const frame_shape shape = d_format->shape();
    const double symbols = shape.span(slot, d_format->copies(id) - 1) + shape.slot / 2.0;
    const double frame_start = start - (shape.header + slot * shape.slot) * clock.period();
    const double span = symbols * clock.period() * (1 + rate_deviations * clock.rate_deviation());
    return { { id, seconds(std::max(start, 0.0)),
               static_cast<float>(std::min(lead, most_confidence)), d_lock->snr_db(),
               d_format->code().fingerprint(), d_lamp->number, seconds(frame_start), slot,
               seconds(start + span) } };
}

void command_publisher::take(const segment& heard, bool confirming, bool is_from_our_lamp)
{
    const bool is_slot = heard.kind == segment_kind::slot;
    const slot_decision& word = heard.decision;
    const bool is_idle = is_slot && word.id == d_format->idle();
    const bool is_command = is_slot && !is_idle && seconds(heard.start) > new_from(word.id);
    const press command =
        is_command ? press_of(word.id, heard.start, heard.slot, word.lead) : press{};
    d_rule.take({ heard.evidence, confirming, is_slot ? &word : nullptr,
                  is_command ? &command : nullptr, is_from_our_lamp,
                  is_command && needs_sum(heard) },
                d_commands);
    const bool is_copy = is_slot && !is_command && d_format->copies(word.id) > 1;
    if ((is_idle || is_copy) && d_rule.is_sure(heard.evidence, word))
        d_tally.note_read((heard.start + heard.end()) / 2);
    // Copies come in a row, so idle shows that they are over.
    if (is_idle && confirming && is_from_our_lamp && word.lead >= d_rule.least_summed_lead())
        d_lamp->end_copies(seconds(heard.start));
}

void command_publisher::add_up(int slot)
{
    const int32_t id = d_copies->likeliest();
    if (id == d_format->idle())
        return;
    if (const auto found = d_copies->find(new_from(id) / seconds(1), d_rule.least_summed_lead())) {
        const int slots = d_format->slots();
        press command = press_of(id, found->start,
                                 (slot + slots - found->slots_ago % slots) % slots, found->lead);
        command.is_late = found->slots_ago > 0;
        d_rule.take_sum(command);
    }
}

void command_publisher::drop_waiting()
{
    d_rule.drop_waiting();
    d_tally.forget_unsettled();
}

bool command_publisher::count_slots(bool confirmed)
{
    for (const press& command : d_commands)
        if (!command.is_late)
            d_tally.note_read((command.time + slot_seconds() / 2) / seconds(1));
    return confirmed && d_lock != nullptr &&
           d_tally.settle(d_lock->place(), d_lock->clock().start()) > 0;
}

std::vector<press> command_publisher::release()
{
    for (const press& command : d_commands) {
        d_published_seconds = command.time + slot_seconds();
        d_lamp->end_copies(command.time);
        d_lamp->last = command;
    }
    return std::exchange(d_commands, {});
}

} // namespace gr::uep
