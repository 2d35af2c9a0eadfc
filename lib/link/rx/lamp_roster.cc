// SPDX-License-Identifier: GPL-3.0-or-later
#include "lamp_roster.h"

#include <algorithm>
#include <cmath>

namespace gr::uep {
namespace {

// Symbols. What is left of a header has a side lobe of the other sign.
constexpr double inverted_slack = 8;
constexpr size_t most_remembered = 16;

} // namespace

void known_lamp::end_copies(double time)
{
    const auto end = [&](press& earlier) {
        if (earlier.time < time) // slots may be read again
            earlier.press_end = std::min(earlier.press_end, time);
    };
    std::for_each(inherited.begin(), inherited.end(), end);
    if (last)
        end(*last);
}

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
        return lamp.is_followed && &lamp != own &&
               lamp.grid.has_header_at(seen.start,
                                       is_inverted ? inverted_slack : frame_grid::usual_slack);
    });
}

double lamp_roster::coinciding_swing(double sample, const known_lamp* own) const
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
    const frame_grid grid{ header.start, header.period, 0, format.shape() };
    d_lamps.push_front({ d_next_number, header.code, grid });
    d_next_number = d_next_number == INT32_MAX ? 0 : d_next_number + 1;
    return d_lamps.front();
}

known_lamp& lamp_roster::follow(const header_sighting& header, const air_format& format)
{
    known_lamp& found = find_or_add(header, format);
    found.is_followed = true;
    found.inherited.clear();
    const double header_end = header.start + format.shape().header * header.period;
    for (const known_lamp& other : d_lamps)
        if (&other != &found && other.code == header.code && other.last &&
            (!other.is_followed || other.heard_until < header_end))
            found.inherited.push_back(*other.last);
    return found;
}

} // namespace gr::uep
