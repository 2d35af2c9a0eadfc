// SPDX-License-Identifier: GPL-3.0-or-later
#include "command_publisher.h"

#include <utility>

namespace gr::uep {
namespace {

constexpr double most_confidence = 1e6; // nats; a word with no rival must still give a number

} // namespace

void command_publisher::begin(const air_format& format, const frame_lock& lock, known_lamp& lamp)
{
    d_format = &format;
    d_lock = &lock;
    d_lamp = &lamp;
}

void command_publisher::end()
{
    d_tally.forget_unsettled();
    d_lock = nullptr;
    d_lamp = nullptr;
}

const press* command_publisher::last() const
{
    if (!d_passed.empty())
        return &d_passed.back();
    return d_lamp->presses.last();
}

double command_publisher::new_from(int32_t id, const press* last) const
{
    // After a rewind, a slot may be read for the second time.
    double from = d_published_seconds - slot_seconds() / 2;
    const bool repeats = d_format->copies(id) > 1;
    if (last != nullptr)
        from = std::max(from, repeats && last->id == id ? copies_until(*last)
                                                        : last->time + slot_seconds() / 2);
    for (const press& other : d_lamp->presses.inherited())
        from = std::max(from, repeats && other.id == id ? copies_until(other) : from);
    return from;
}

press command_publisher::press_of(int32_t id, double start, int slot, double lead) const
{
    constexpr double rate_deviations = 3;
    const symbol_clock& clock = d_lock->clock();
    const frame_shape& shape = d_format->shape();
    const double symbols = shape.span(slot, d_format->copies(id) - 1) + shape.slot / 2.0;
    const double frame_start = start - (shape.header + slot * shape.slot) * clock.period();
    const double span = symbols * clock.period() * (1 + rate_deviations * clock.rate_deviation());
    return { { id, seconds(std::max(start, 0.0)),
               static_cast<float>(std::min(lead, most_confidence)), d_lock->snr_db(),
               d_format->code().fingerprint(), d_lamp->number, seconds(frame_start), slot,
               seconds(start + span), d_lamp->address } };
}

void command_publisher::note_segment(const segment& heard)
{
    if (heard.kind == segment_kind::slot) {
        const double middle = (heard.start + heard.end()) / 2;
        d_earlier_readings =
            (middle < d_read_until[0] ? 1 : 0) + (middle < d_read_until[1] ? 1 : 0);
        if (d_earlier_readings < 2)
            d_read_until[d_earlier_readings] = heard.end();
    }
    constexpr double least_gain = 0.6; // of the lamp's; the word that best fits darkness has less
    const segment_fit& fit = heard.evidence.fit;
    const bool was_clear = std::exchange(d_last_was_clear, heard.evidence.is_clear());
    if (heard.is_trusted() && !fit.changed && fit.own_gain > least_gain * d_lock->channel().gain())
        return;
    // In weak light a dark segment may pass for a word, so one alone does not end a gap.
    const double segments = was_clear ? 0.5 : 1.5;
    d_lamp->presses.note_gap(seconds(heard.start), seconds(heard.end()),
                             segments * seconds(heard.end() - heard.start));
}

void command_publisher::note_header()
{
    d_lamp->presses.note_header({ seconds(d_lock->position().frame_length) });
}

bool command_publisher::count_slots(bool are_settled)
{
    for (const press& command : d_passed)
        if (!command.is_late)
            d_tally.note_read((command.time + slot_seconds() / 2) / seconds(1));
    if (d_lamp != nullptr && d_lamp->may_be_echo) {
        d_tally.pass_over(d_lock->position());
        return false;
    }
    return are_settled && d_lock != nullptr &&
           d_tally.settle(d_lock->position(), d_lock->clock().start()) > 0;
}

std::vector<press> command_publisher::release()
{
    for (const press& command : d_passed) {
        d_published_seconds = command.time + slot_seconds();
        d_lamp->presses.add(command);
    }
    return std::exchange(d_passed, {});
}

} // namespace gr::uep
