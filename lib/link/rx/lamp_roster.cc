// SPDX-License-Identifier: GPL-3.0-or-later
#include "lamp_roster.h"

#include <algorithm>
#include <cmath>

namespace gr::uep {
namespace {

// Symbols. What is left of a header has a side lobe of the other sign.
constexpr double inverted_slack = 8;
// Symbols between a lamp's frames and its echo's. A Q of 10 at 2 kHz rings for 10 at 6 kBd.
constexpr double echo_reach = 32;
constexpr double least_own_db = 6;  // Es/N0; a fainter echo may be misread as some other word
constexpr int proving_commands = 3; // one or two may be an echo's, misread
constexpr size_t most_remembered = 16;
constexpr size_t most_words = 256; // a command that is found late lies at most 128 slots back

//! Whether a header has come due by this sample, since the last that confirmed its lock.
bool has_missed_header(const known_lamp& lamp, double sample)
{
    return sample - lamp.header_at > lamp.grid.shape.length() * lamp.grid.period;
}

//! Whether `lamp` may be the echo of `other`.
bool is_beside_stronger(const known_lamp& lamp, const known_lamp& other)
{
    return other.is_followed && other.is_named_like(lamp) &&
           std::abs(other.swing) > std::abs(lamp.swing) &&
           other.grid.has_header_at(lamp.grid.start, echo_reach);
}

} // namespace

bool lamp_roster::has_room() const
{
    const auto is_followed = [](const known_lamp& lamp) { return lamp.is_followed; };
    return static_cast<size_t>(std::count_if(d_lamps.begin(), d_lamps.end(), is_followed)) <
           d_followers;
}

bool lamp_roster::is_taken(const header_sighting& seen, const known_lamp* own) const
{
    return std::any_of(d_lamps.begin(), d_lamps.end(), [&](const known_lamp& lamp) {
        const bool is_inverted = lamp.swing * seen.polarity < 0;
        const bool is_another = seen.label && !lamp.is_named_in(seen);
        return lamp.is_followed && &lamp != own && !is_another &&
               lamp.grid.has_header_at(seen.start,
                                       is_inverted ? inverted_slack : frame_grid::usual_slack);
    });
}

bool lamp_roster::may_be_echo(const header_sighting& seen, const known_lamp* own) const
{
    return std::any_of(d_lamps.begin(), d_lamps.end(), [&](const known_lamp& lamp) {
        return lamp.is_followed && &lamp != own && lamp.is_named_in(seen) &&
               lamp.grid.has_header_at(seen.start, echo_reach);
    });
}

void lamp_roster::note_word(known_lamp& lamp, double start, int32_t id) const
{
    if (lamp.words.size() == most_words)
        lamp.words.pop_front();
    lamp.words.emplace_back(start, id);
    lamp.may_be_echo = lamp.may_be_echo &&
                       std::any_of(d_lamps.begin(), d_lamps.end(), [&](const known_lamp& other) {
                           return is_beside_stronger(lamp, other);
                       });
}

bool lamp_roster::is_echo(known_lamp& lamp, const press& command) const
{
    if (lamp.own_commands == proving_commands)
        return false;
    if (lamp.may_be_echo && command.snr_db < least_own_db)
        return true;
    // Any of the other lamp's copies will do, as it may have misread this one.
    const double reach =
        echo_reach * lamp.grid.period + (command.press_end - command.time) * d_samples_a_second;
    const auto is_same = [&](const std::pair<double, int32_t>& word) {
        return word.second == command.id &&
               std::abs(word.first - command.time * d_samples_a_second) < reach;
    };
    bool is_beside_any = false;
    for (const known_lamp& other : d_lamps) {
        if (!is_beside_stronger(lamp, other))
            continue;
        if (std::any_of(other.words.begin(), other.words.end(), is_same))
            return true;
        is_beside_any = true;
    }
    lamp.own_commands += is_beside_any && command.snr_db >= least_own_db ? 1 : 0;
    return false;
}

//! After a pause of whole slots a lock reads on, and only its headers fail. Meanwhile another
//! follower finds the same lamp.
bool lamp_roster::is_read_twice(const known_lamp& lamp, const press& command) const
{
    const double start = command.time * d_samples_a_second;
    return std::any_of(d_lamps.begin(), d_lamps.end(), [&](const known_lamp& other) {
        const press* last = other.presses.last();
        // A weaker lamp is read later, so its header may only be late.
        const double lag =
            (other.grid.shape.header + other.grid.shape.slot / 2.0) * other.grid.period;
        return &other != &lamp && other.is_named_like(lamp) &&
               (has_missed_header(lamp, start) || has_missed_header(other, start - lag)) &&
               last != nullptr && last->id == command.id &&
               command.time < other.presses.copies_until(*last) &&
               other.grid.has_segment_near(start);
    });
}

double lamp_roster::coinciding_swing(double sample, const known_lamp* own) const
{
    double most = 0;
    for (const known_lamp& lamp : d_lamps)
        if (lamp.is_followed && &lamp != own && !lamp.address && !own->address &&
            lamp.grid.has_segment_near(sample))
            most = std::max(most, std::abs(lamp.swing));
    return most;
}

known_lamp& lamp_roster::find_or_add(const header_sighting& header, const air_format& format)
{
    auto spare = d_lamps.end();
    for (auto lamp = d_lamps.begin(); lamp != d_lamps.end(); ++lamp) {
        if (lamp->is_followed)
            continue;
        if (lamp->is_named_in(header) &&
            (lamp->address || lamp->grid.has_header_at(header.start))) {
            d_lamps.splice(d_lamps.begin(), d_lamps, lamp);
            return *lamp;
        }
        spare = lamp;
    }
    if (d_lamps.size() == most_remembered)
        d_lamps.erase(spare);
    const frame_grid grid{ header.start, header.period, 0, format.shape() };
    const bool is_beside_another = may_be_echo(header);
    d_lamps.push_front({ d_next_number, header.code, grid, header.address() });
    d_lamps.front().may_be_echo = is_beside_another;
    d_next_number = d_next_number == INT32_MAX ? 0 : d_next_number + 1;
    return d_lamps.front();
}

press_memory::header_timing lamp_roster::timing_of(const header_sighting& header,
                                                   const known_lamp& lamp) const
{
    const double frame = lamp.grid.shape.length() * lamp.grid.period;
    const double frames = (header.start - lamp.grid.start) / frame;
    const double late =
        lamp.grid.has_header_at(header.start) ? 0 : (frames - std::floor(frames)) * frame;
    return { frame / d_samples_a_second, late / d_samples_a_second,
             (header.start - lamp.heard_until) / d_samples_a_second };
}

known_lamp& lamp_roster::follow(const header_sighting& header, const air_format& format)
{
    known_lamp& found = find_or_add(header, format);
    found.is_followed = true;
    found.presses.forget_inherited();
    found.presses.note_header(timing_of(header, found));
    const double header_end = header.start + format.shape().header * header.period;
    found.header_at = header.start;
    for (const known_lamp& other : d_lamps)
        if (&other != &found && other.is_named_in(header) &&
            (!other.is_followed || other.heard_until < header_end ||
             has_missed_header(other, header.start)))
            found.presses.inherit(other.presses, timing_of(header, other));
    return found;
}

} // namespace gr::uep
