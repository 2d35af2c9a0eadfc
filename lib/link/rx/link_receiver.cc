// SPDX-License-Identifier: GPL-3.0-or-later
#include "link_receiver.h"

#include "core/require.h"

#include <functional>

namespace gr::uep {
namespace {

// Symbols between two turns while there is no lock. Each search reads a header's length anew, so
// fewer would cost time, and more would delay the lock.
constexpr int search_step = 128;

} // namespace

link_receiver::link_receiver(const std::vector<codebook::sptr>& codes,
                             double samp_rate,
                             double symbol_rate,
                             bool look_back,
                             int lamps)
    : d_formats(distinct_formats(codes)),
      d_input(samp_rate, symbol_rate, d_formats),
      d_separator(
          lamp_separator::make(d_input, require_range("the number of lamps", lamps, 1, max_lamps))),
      d_roster(lamps, d_input.period() * symbol_rate),
      d_lookout(d_formats, d_input.period())
{
    for (const air_format& format : d_formats)
        d_rules.push_back(format.rules({ d_formats.size(), lamps }));
    const lamp_follower::shared scene{ d_formats, d_rules, d_input, *d_separator, d_roster, *this };
    for (int number = 0; number < lamps; ++number)
        d_order.push_back(&d_followers.emplace_back(scene, number, look_back));
}

void link_receiver::set_min_confidence(float nats)
{
    for (lamp_follower& follower : d_followers)
        for (const auto& rule : follower.rules())
            rule->set_min_confidence(nats);
}

void link_receiver::set_budget(double false_commands_an_idle_slot)
{
    for (lamp_follower& follower : d_followers)
        for (const auto& rule : follower.rules())
            rule->set_budget(false_commands_an_idle_slot);
}

uint64_t link_receiver::rejected() const
{
    uint64_t total = 0;
    for (const lamp_follower& follower : d_followers)
        for (const auto& rule : follower.rules())
            total += rule->rejected();
    return total;
}

bool link_receiver::is_locked() const
{
    return std::any_of(d_followers.begin(), d_followers.end(),
                       std::mem_fn(&lamp_follower::is_locked));
}

link_status link_receiver::status() const
{
    link_status now = d_input.status();
    const lamp_follower* stranger = nullptr;
    for (const lamp_follower& follower : d_followers) {
        follower.add_to(now);
        stranger = follower.state() == lamp_state::mismatch ? &follower : stranger;
    }
    if (!now.lamps.empty()) {
        now.state = link_state::locked;
        now.overdue = now.time - now.counted_until >=
                      lock_patience * longest_frame_of(d_formats) / d_input.symbol_rate();
        now.another_lamp =
            stranger != nullptr || d_lookout.sees_another(static_cast<double>(d_input.end()));
    } else if (stranger != nullptr) {
        now.state = link_state::mismatch;
        const header_sighting& seen = stranger->foreign_header();
        if (const acquaintance* known =
                recognise(d_acquaintances, d_formats[seen.code].header(), seen.id)) {
            now.codebook = known->fingerprint;
            now.preset = known->preset;
        }
    }
    return now;
}

void link_receiver::publish(const received_command& command) { d_events->emplace_back(command); }

void link_receiver::report()
{
    d_input.read_levels();
    d_events->emplace_back(status());
}

void link_receiver::note_move(const lamp_move& move)
{
    if (move.to == lamp_state::mismatch && d_acquaintances.empty())
        d_acquaintances = acquaintances_of(d_formats);
    if (move.on == lamp_event::own_header)
        d_lookout.restart(static_cast<double>(d_input.end()));
    if (d_traces.moves != nullptr)
        d_traces.moves->push_back(move);
}

void link_receiver::process(const float* samples,
                            size_t count,
                            std::vector<link_event>& events,
                            const link_traces& traces)
{
    d_events = &events;
    d_traces = traces;
    for (const float* const end = samples + count; samples != end;) {
        samples += d_input.take(samples, end - samples, d_next_turn);
        if (d_input.end() == d_next_turn)
            take_turn(false);
    }
}

void link_receiver::finish(std::vector<link_event>& events, const link_traces& traces)
{
    d_events = &events;
    d_traces = traces;
    take_turn(true);
    for (lamp_follower* follower : d_order)
        follower->finish();
    if (!is_locked())
        report();
}

void link_receiver::follow(double until, bool at_end)
{
    std::stable_sort(d_order.begin(), d_order.end(), [](const auto* a, const auto* b) {
        return a->precedence() > b->precedence();
    });
    for (lamp_follower* follower : d_order) {
        follower->trace_symbols(follower == d_order[0] ? d_traces.symbols : nullptr);
        follower->follow(until, at_end);
        if (const frame_lock* lock = follower->lock(); lock != nullptr && !at_end)
            until = std::min(until, lock->clock().start());
    }
}

void link_receiver::take_turn(bool at_end)
{
    const auto now = static_cast<double>(d_input.end());
    const double period = d_input.period();
    // The clock may put the end of a stream's last word a little past its last sample.
    const double until = at_end ? now + period : now;
    d_input.clean(d_traces.samples);
    d_separator->catch_up();
    follow(until, at_end);
    d_separator->explain();
    interference_canceller& canceller = d_input.canceller();
    if (canceller.learn() || (at_end && !is_locked() && canceller.finish())) {
        for (lamp_follower* follower : d_order)
            follower->rewind();
        follow(until, at_end);
    }
    double next = is_locked() ? INFINITY : now + search_step * period;
    for (lamp_follower* follower : d_order) {
        if (at_end)
            follower->follow_last_header(until);
        follower->forget_silent_lamp();
        // One that is overdue waits for a stronger one.
        if (const frame_lock* lock = follower->lock(); lock != nullptr && lock->next_end() > now)
            next = std::min(next, lock->next_end() + 1);
    }
    d_next_turn = std::max(static_cast<int64_t>(std::isfinite(next) ? next : 0), d_input.end() + 1);
    if (!d_roster.has_room())
        d_lookout.look(canceller.residual(), d_roster);

    // A lock reports at each header. Without one, it is once a second, or a frame if that is
    // longer.
    const double pause =
        std::max<double>(d_input.symbol_rate(), longest_frame_of(d_formats)) * period;
    if (!is_locked() && now - d_input.levels_read_at() >= pause)
        report();
}

} // namespace gr::uep
