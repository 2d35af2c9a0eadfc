// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_grid.h"

#include "slot_tally.h"

namespace gr::uep {
namespace {

constexpr double overlap_slack = 1.25; // symbols; a symbol overlaps those within one
constexpr double rate_deviations = 4;
constexpr double unseen_drift = 1e-4; // of the period; what a crystal may do while it is not heard

} // namespace

bool frame_grid::has_header_at(double time, double slack) const
{
    const double symbols = (time - start) / period;
    const double drift = (rate_deviations * rate_deviation + unseen_drift) * std::abs(symbols);
    return std::abs(symbols) < slot_tally::longest_outage * shape.length() &&
           std::abs(std::remainder(symbols, shape.length())) < slack + drift;
}

bool frame_grid::has_segment_near(double time) const
{
    const double symbols = (time - start) / period + overlap_slack;
    const double in_frame = symbols - shape.length() * std::floor(symbols / shape.length());
    return (in_frame < shape.header
                ? std::fmod(in_frame, shape.sync)
                : std::fmod(in_frame - shape.header, shape.slot)) < 2 * overlap_slack;
}

std::optional<int64_t> frame_grid::slots_between(double from, double to) const
{
    const auto position_at = [&](double time) {
        const double length = shape.length() * period;
        const double frame_start = start + length * std::floor((time - start) / length);
        const double slots = ((time - frame_start) / period - shape.header) / shape.slot;
        return frame_position{ frame_start, length,
                               std::max(static_cast<int>(std::lround(slots)), 0), shape.slots };
    };
    return slot_tally::slots_between(position_at(from), position_at(to));
}

} // namespace gr::uep
