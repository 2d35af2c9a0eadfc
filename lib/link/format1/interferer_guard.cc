// SPDX-License-Identifier: GPL-3.0-or-later
#include "interferer_guard.h"

namespace gr::uep::format1 {
namespace {

// A header holds a pattern if it has this share of it, and so many deviations of the noise. A false
// command needs a share of about a half, and a shadow on the header seldom gives half of that.
constexpr double least_share = 0.25;
constexpr double pattern_deviations = 4; // a true command is refused once in 5,000 at worst
constexpr double most_rest = 1.5;        // of the gain, in one symbol; a click counts no more
constexpr double noise_deviations = 3.5; // of a slot's variance; a true one waits once in 500

} // namespace

interferer_guard::interferer_guard(const air_format& format) : d_format(&format)
{
    format.map().write(format.slot_code()->word_of(format.idle()), d_idle.data());
}

void interferer_guard::note_header(const channel_estimate& channel,
                                   const segment_model& model,
                                   const segment_fit& fit,
                                   int first)
{
    const double* x = &d_format->header().symbols()[first];
    model.unexplained(x, fit, &d_rest[first]);
    if (first + model.count() == header_length) {
        d_noise = channel.noise();
        d_waits = false;
    }
}

//! The part that lies next to the slots is tried alone too, as the light may have changed in
//! between.
bool interferer_guard::holds(int32_t id, side header) const
{
    if (id == d_format->idle())
        return false;
    const int n = d_format->shape().slot;
    symbol_values x; // NOLINT(*-member-init)
    d_format->map().write(d_format->slot_code()->word_of(id), x.data());
    const double mean = std::reduce(x.begin(), x.begin() + n) / n;
    const double most = most_rest * d_gain;
    struct pattern {
        double along = 0;
        double length = 0;
    };
    pattern less_idle;
    pattern less_mean;
    const auto is_there = [&](const pattern& each) {
        return each.along > least_share * d_gain * each.length &&
               each.along > pattern_deviations * std::sqrt(d_slot_noise * each.length);
    };
    // Outward from the slots, as if the words ran on through the header.
    const bool is_after = header == side::after;
    for (int away = 0, turn = 0; away < header_length; turn = turn + 1 == n ? 0 : turn + 1) {
        const int at = is_after ? turn : n - 1 - turn;
        const double rest =
            std::clamp(d_rest[is_after ? away : header_length - 1 - away], -most, most);
        less_idle.along += (x[at] - d_idle[at]) * rest;
        less_idle.length += (x[at] - d_idle[at]) * (x[at] - d_idle[at]);
        less_mean.along += (x[at] - mean) * rest;
        less_mean.length += (x[at] - mean) * (x[at] - mean);
        if (++away % sync_length == 0 && (is_there(less_idle) || is_there(less_mean)))
            return true;
    }
    return false;
}

bool interferer_guard::admits(int32_t id, const segment_fit& fit, double noise)
{
    const int n = d_format->shape().slot;
    d_gain = fit.gain;
    d_slot_noise =
        std::min(noise, 2 * fit.noise); // the tracker may have just learnt a spoilt header
    d_waits =
        d_waits || fit.changed || fit.noise > (1 + noise_deviations * std::sqrt(2.0 / n)) * d_noise;
    return !holds(id, side::before);
}

} // namespace gr::uep::format1
