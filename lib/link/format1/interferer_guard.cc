// SPDX-License-Identifier: GPL-3.0-or-later
#include "interferer_guard.h"

#include "link/rx/interference/signal_band.h"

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

using header_values = std::array<float, header_length>;

} // namespace

interferer_guard::interferer_guard(const air_format& format) : d_format(&format)
{
    format.map().write(format.slot_code()->word_of(format.idle()), {}, d_idle.data());
}

void interferer_guard::note_header(const channel_estimate& channel,
                                   const segment_model& model,
                                   const segment_fit& fit,
                                   int first)
{
    const double* x = &d_format->header().symbols()[first];
    model.unexplained(x, fit, &d_rest[first]);
    d_is_whole = first + model.count() == header_length;
    if (d_is_whole) {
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
    d_format->map().write(d_format->slot_code()->word_of(id), {}, x.data());
    const double mean = std::reduce(x.begin(), x.begin() + n) / n;
    // The two patterns, as if the words ran on through the header.
    std::array<header_values, 2> patterns; // NOLINT(*-member-init)
    int at = header == side::after ? 0 : (n - header_length % n) % n;
    for (int from = 0; from < header_length; from += n - std::exchange(at, 0)) {
        for (int i = 0; i < std::min(n - at, header_length - from); ++i) {
            patterns[0][from + i] = static_cast<float>(x[at + i] - d_idle[at + i]);
            patterns[1][from + i] = static_cast<float>(x[at + i] - mean);
        }
    }
    // Over the gain, so that a float holds their squares whatever the input's units.
    header_values rest; // NOLINT(*-member-init)
    const double scale = 1 / (read_in.gain + tiny_power);
    for (int i = 0; i < header_length; ++i)
        rest[i] = static_cast<float>(std::min(std::max(scale * d_rest[i], -most_rest), most_rest));
    const double noise = scale * scale * read_in.noise;

    const auto is_in = [&](int first, int count, const header_values& pattern) {
        const double along = dot(&pattern[first], &rest[first], count);
        const double length = dot(&pattern[first], &pattern[first], count);
        if (!(along > least_share * length))
            return false;
        const double power = along * along / length;
        const auto stands_out = [&](double deviations, double variance) {
            return power > deviations * deviations * variance;
        };
        const double scatter = (dot(&rest[first], &rest[first], count) - power) / count;
        return is_unsettled()
                   ? stands_out(unsettled_deviations, noise)
                   : stands_out(noise_deviations, noise) && stands_out(scatter_deviations, scatter);
    };
    return std::any_of(patterns.begin(), patterns.end(), [&](const header_values& pattern) {
        return (d_is_whole && is_in(0, header_length, pattern)) ||
               (header == side::after ? is_in(0, sync_length, pattern)
                                      : is_in(sync_length, id_length, pattern));
    });
}

void interferer_guard::note_command(const segment_fit& fit)
{
    const double deviation = std::sqrt(2.0 / d_format->shape().slot);
    d_waits = d_waits || fit.changed || fit.noise > (1 + variance_deviations * deviation) * d_noise;
}

} // namespace gr::uep::format1
