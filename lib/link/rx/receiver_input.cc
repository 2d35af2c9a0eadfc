// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver_input.h"

#include "link/format1/link_id_header.h"
#include "link/rx/sync/faint_search.h"

namespace gr::uep {
namespace {

// Frames kept beyond the canceller's window. A rewind goes one back, and a doubt lasts up to three.
constexpr int kept_frames = 4;
// The time constant of the light that the trace leaves out; far longer than any word's dark run.
constexpr double steady_symbols = 256;
constexpr double against_denormals = 1e-40; // in input units; they would slow a silent input

} // namespace

receiver_input::receiver_input(double samp_rate,
                               double symbol_rate,
                               const std::vector<air_format>& formats)
    : d_symbol_rate(symbol_rate),
      d_resampler(require_rates(samp_rate, symbol_rate)),
      d_period(samp_rate / symbol_rate / static_cast<double>(d_resampler.ratio())),
      d_header_samples(formats[0].shape().header * d_period),
      // No other format's light repeats, so only format 1's can pass for an interferer.
      d_canceller(d_period, symbol_rate, format1::longest_frame),
      d_samples(d_canceller.window() +
                static_cast<int64_t>((kept_frames + faint_search::frames_needed(formats)) *
                                     longest_frame_of(formats) * d_period)),
      d_cleaned(d_samples)
{
}

int64_t receiver_input::take(const float* samples, int64_t count, int64_t until)
{
    const int64_t taken = std::min(count, d_resampler.input_for(until - end()));
    d_meter.process(samples, taken);
    d_resampler.process(samples, taken, d_samples);
    return taken;
}

void receiver_input::clean(std::vector<float>* trace)
{
    const int64_t from = d_cleaned.end();
    d_canceller.clean(d_samples, d_cleaned, from);
    if (trace == nullptr || from == d_cleaned.end())
        return;
    d_steady_light = std::isnan(d_steady_light) ? *d_cleaned.at(from) : d_steady_light;
    for (int64_t k = from; k < d_cleaned.end(); ++k) {
        const double rest = *d_cleaned.at(k) - d_steady_light;
        d_steady_light += rest / (steady_symbols * d_period) + against_denormals;
        trace->push_back(static_cast<float>(rest));
    }
}

void receiver_input::clean_again(double from)
{
    d_canceller.clean(d_samples, d_cleaned, static_cast<int64_t>(from));
}

void receiver_input::read_levels()
{
    const auto now = static_cast<double>(end());
    if (now - d_levels_read_at >= d_header_samples || std::isnan(d_levels.mean)) {
        d_levels = d_meter.read();
        d_levels_read_at = now;
    }
}

link_status receiver_input::status() const
{
    link_status now{};
    now.time = seconds(static_cast<double>(end()));
    now.snr_db = now.swing = now.isi = now.clock_ppm = NAN;
    now.input_mean = d_levels.mean;
    now.input_level = d_levels.level;
    now.clipping = d_levels.clipping;
    for (const periodic_source& source : d_canceller.sources())
        now.interferers.push_back({ source.frequency() / seconds(1), source.peak_to_peak() });
    return now;
}

} // namespace gr::uep
