// SPDX-License-Identifier: GPL-3.0-or-later
#include "lamp_roster.h"

#include "link/rx/decide/slot_tally.h"

namespace gr::uep {
namespace {

// In symbols.
constexpr double inverted_slack = 8;   // what is left of a header has a side lobe of the other sign
constexpr double in_step_slack = 1.25; // a symbol overlaps those within one

constexpr double rate_deviations = 4;
constexpr double unseen_drift = 1e-4; // of the period; what a crystal may do while it is not heard
constexpr size_t most_remembered = 16;

} // namespace

bool frame_grid::has_header_at(double sample, double slack) const
{
    const double symbols = (sample - start) / period;
    const double drift = (rate_deviations * rate_deviation + unseen_drift) * std::abs(symbols);
    return std::abs(symbols) < slot_tally::longest_outage * frame_symbols &&
           std::abs(std::remainder(symbols, frame_symbols)) < slack + drift;
}

bool frame_grid::has_segment_near(double sample) const
{
    const double symbols = (sample - start) / period + in_step_slack;
    const double in_frame = symbols - frame_symbols * std::floor(symbols / frame_symbols);
    return (in_frame < air_format::header_length ? std::fmod(in_frame, air_format::sync_length)
                                                 : std::fmod(in_frame - air_format::header_length,
                                                             slot_symbols)) < 2 * in_step_slack;
}

void known_lamp::end_copies(double time)
{
    const auto end = [&](press& earlier) {
        if (earlier.time < time) // slots may be read again
            earlier.repeats_until = std::min(earlier.repeats_until, time);
    };
    std::for_each(inherited.begin(), inherited.end(), end);
    if (last)
        end(*last);
}

bool lamp_roster::has_room() const
{
    const auto is_followed = [](const known_lamp& lamp) { return lamp.is_followed; };
    return static_cast<size_t>(std::count_if(d_lamps.begin(), d_lamps.end(), is_followed)) <
           d_places;
}

bool lamp_roster::is_taken(const header_sighting& seen, const known_lamp* own) const
{
    return std::any_of(d_lamps.begin(), d_lamps.end(), [&](const known_lamp& lamp) {
        const bool is_inverted = lamp.swing * seen.polarity < 0;
        return lamp.is_followed && &lamp != own &&
               lamp.grid.has_header_at(seen.start,
                                       is_inverted ? inverted_slack : frame_grid::usual_slack);
    });
}

double lamp_roster::swing_in_step(double sample, const known_lamp* own) const
{
    double most = 0;
    for (const known_lamp& lamp : d_lamps)
        if (lamp.is_followed && &lamp != own && lamp.grid.has_segment_near(sample))
            most = std::max(most, std::abs(lamp.swing));
    return most;
}

known_lamp& lamp_roster::find_or_add(const header_sighting& header, const air_format& format)
{
    auto spare = d_lamps.end();
    for (auto lamp = d_lamps.begin(); lamp != d_lamps.end(); ++lamp) {
        if (lamp->is_followed)
            continue;
        if (lamp->code == header.code && lamp->grid.has_header_at(header.start)) {
            d_lamps.splice(d_lamps.begin(), d_lamps, lamp);
            return *lamp;
        }
        spare = lamp;
    }
    if (d_lamps.size() == most_remembered)
        d_lamps.erase(spare);
    const frame_grid grid{ header.start, header.period, 0, format.frame_length(),
                           format.code().length() };
    d_lamps.push_front({ d_next_number, header.code, grid });
    d_next_number = d_next_number == INT32_MAX ? 0 : d_next_number + 1;
    return d_lamps.front();
}

known_lamp& lamp_roster::follow(const header_sighting& header, const air_format& format)
{
    known_lamp& found = find_or_add(header, format);
    found.is_followed = true;
    found.inherited.clear();
    const double header_end = header.start + air_format::header_length * header.period;
    for (const known_lamp& other : d_lamps)
        if (&other != &found && other.code == header.code && other.last &&
            (!other.is_followed || other.heard_until < header_end))
            found.inherited.push_back(*other.last);
    return found;
}

} // namespace gr::uep
