// SPDX-License-Identifier: GPL-3.0-or-later
#include "interferer_guard.h"

namespace gr::uep::format1 {
namespace {

// Of a pattern, what a header must have to hold it. A false command needs about a half, and a
// shadow on the header seldom gives so much.
constexpr double least_share = 1.0 / 3;
// It must also stand out of the noise, by so much that a true command is refused once in 1e8; and
// out of all else that is there, since light that does not repeat may spoil a header.
constexpr double noise_deviations = 6;
constexpr double scatter_deviations = 4;
// For so many headers after the canceller has changed, what it leaves may have any form. Then it is
// enough to stand out of the noise, and by less.
constexpr int unsettled_headers = 8;
constexpr double unsettled_deviations = 4;
constexpr double most_rest = 1.5;           // of the gain, in one symbol; a click counts no more
constexpr double variance_deviations = 3.5; // of a slot's variance; a true one waits once in 500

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
        // A lock's first header comes whole. It may lie before the light that the canceller has
        // learnt.
        d_waits = first == 0 && is_unsettled();
        d_unsettled_headers = std::max(d_unsettled_headers - 1, 0);
    }
}

void interferer_guard::note_new_interferers()
{
    d_waits = true;
    d_unsettled_headers = unsettled_headers;
}

//! The part that lies next to the slots is tried alone too, as the light may have changed in
//! between.
bool interferer_guard::holds(int32_t id, const light& read_in, side header) const
{
    if (id == d_format->idle())
        return false;
    const int n = d_format->shape().slot;
    symbol_values x; // NOLINT(*-member-init)
    d_format->map().write(d_format->slot_code()->word_of(id), x.data());
    const double mean = std::reduce(x.begin(), x.begin() + n) / n;
    const double most = most_rest * read_in.gain;
    struct pattern {
        double along = 0;
        double length = 0;
    };
    pattern less_idle;
    pattern less_mean;
    double squares = 0;
    int away = 0;
    const auto is_there = [&](const pattern& each) {
        if (!(each.along > least_share * read_in.gain * each.length))
            return false;
        const double power = each.along * each.along / each.length;
        const auto stands_out = [&](double deviations, double variance) {
            return power > deviations * deviations * variance;
        };
        return is_unsettled() ? stands_out(unsettled_deviations, read_in.noise)
                              : stands_out(noise_deviations, read_in.noise) &&
                                    stands_out(scatter_deviations, (squares - power) / away);
    };
    // Outward from the slots, as if the words ran on through the header.
    const bool is_after = header == side::after;
    for (int turn = 0; away < header_length; turn = turn + 1 == n ? 0 : turn + 1) {
        const int at = is_after ? turn : n - 1 - turn;
        const double rest =
            std::clamp(d_rest[is_after ? away : header_length - 1 - away], -most, most);
        squares += rest * rest;
        less_idle.along += (x[at] - d_idle[at]) * rest;
        less_idle.length += (x[at] - d_idle[at]) * (x[at] - d_idle[at]);
        less_mean.along += (x[at] - mean) * rest;
        less_mean.length += (x[at] - mean) * (x[at] - mean);
        if (++away % sync_length == 0 && (is_there(less_idle) || is_there(less_mean)))
            return true;
    }
    return false;
}

void interferer_guard::note_command(const segment_fit& fit)
{
    const double deviation = std::sqrt(2.0 / d_format->shape().slot);
    d_waits = d_waits || fit.changed || fit.noise > (1 + variance_deviations * deviation) * d_noise;
}

} // namespace gr::uep::format1
