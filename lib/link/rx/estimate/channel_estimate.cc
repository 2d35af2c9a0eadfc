// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_estimate.h"

#include "segment_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::uep {
namespace {

// Steady, approaching, swaying, vibrating, and shaded at a stroke.
constexpr drift_tracker::wanders gain_wanders{
    { { 1e-10, 0 }, { 1e-7, 1e-12 }, { 1e-6, 1e-8 }, { 1e-5, 1e-6 }, { 3e-3, 0 } }
};
constexpr double gain_rate_decay = 5e-3;
constexpr drift_tracker::wanders noise_wanders{
    { { 5e-8, 0 }, { 3e-6, 0 }, { 1e-4, 0 }, { 1e-3, 0 }, { 2e-2, 0 } }
};
constexpr int least_noise_count = 24; // fewer squares are too skewed for a Kalman filter
constexpr double highest_snr = 1e6;   // gain squared over noise
constexpr int header_passes = 3;

//! ln(ratio), but linear near 1, where the logarithm of a noisy ratio would be biased.
double log_ratio(double ratio)
{
    return ratio > 0.5 && ratio < 1.5 ? ratio - 1 : std::log(std::max(ratio, 1e-6));
}

double bounded_exp(double logarithm) { return std::exp(std::clamp(logarithm, -130.0, 130.0)); }

} // namespace

channel_estimate::channel_estimate(const double* y, const double* x, int count)
    : d_gain(gain_wanders, {}), d_noise(noise_wanders, {})
{
    // Differences give a first gain whatever the baseline does.
    double match = 0;
    double energy = 1e-9;
    for (int i = 1; i < count; ++i) {
        match += (y[i] - y[i - 1]) * (x[i] - x[i - 1]);
        energy += (x[i] - x[i - 1]) * (x[i] - x[i - 1]);
    }
    d_expected_gain = std::max(std::abs(match) / energy, 1e-25);

    symbol_values baseline{};
    const auto take_out_signal = [&] {
        d_pulse.shape(x, count, baseline.data());
        for (int i = 0; i < count; ++i)
            baseline[i] = y[i] - d_expected_gain * baseline[i];
    };
    segment_fit fit{};
    for (int pass = 0;; ++pass) {
        take_out_signal();
        d_baseline.prime(baseline.data(), count,
                         std::accumulate(baseline.begin(), baseline.begin() + count, 0.0) / count);
        fit = segment_model(*this, y, count).fit_freely(x);
        d_expected_gain = fit.gain = std::max(fit.gain, d_expected_gain / 4);
        take_out_signal();
        if (pass == header_passes)
            break;
        d_pulse.doubt();
        learn_pulse(x, baseline.data(), count, fit);
    }
    // The fit took a degree of freedom for each tap, the gain and the level.
    const double dof = count - static_cast<double>(pulse_shape::taps + 2);
    d_expected_noise = std::max(fit.noise * count / dof, gain() * gain() / highest_snr);
    d_gain = { gain_wanders,
               { std::log(gain()), 8 * noise() / (count * gain() * gain()) },
               gain_rate_decay };
    d_noise = { noise_wanders, { std::log(d_expected_noise), 2 / dof } };
    d_baseline.follow(baseline.data(), count, noise());
    d_pulse.remember(x, count);
    d_last_count = count;
}

double channel_estimate::noise() const { return std::max(d_expected_noise, least_noise(gain())); }

double channel_estimate::noise_in(const segment_fit& fit) const
{
    return std::max(fit.changed ? fit.noise : d_expected_noise, least_noise(fit.gain) / 10);
}

double channel_estimate::noise_dof() const
{
    return std::clamp(2 / d_noise.now().variance, 4.0, 1e5);
}

void channel_estimate::advance(double symbols)
{
    d_gain.advance(symbols);
    d_noise.advance(symbols);
    d_expected_gain = bounded_exp(d_gain.now().value);
    d_expected_noise = bounded_exp(d_noise.now().value);
}

void channel_estimate::expect(int count)
{
    advance((d_last_count + count) / 2.0);
    d_last_count = count;
}

void channel_estimate::expect_earlier(const double* y, int count)
{
    advance(-(d_last_count + count) / 2.0);
    d_last_count = count;
    d_pulse.forget_past();
    symbol_values baseline{};
    std::fill_n(baseline.begin(), count, 0.5);
    d_pulse.shape(baseline.data(), count, baseline.data());
    for (int i = 0; i < count; ++i)
        baseline[i] = y[i] - gain() * baseline[i];
    d_baseline.prime(baseline.data(), count, d_baseline.level());
}

//! Returns how much the baseline falls for what the pulse gains.
double channel_estimate::learn_pulse(const double* x,
                                     const double* baseline,
                                     int count,
                                     const segment_fit& fit)
{
    baseline_bank bank = d_baseline;
    symbol_values errors; // NOLINT(*-member-init)
    for (int i = 0; i < count; ++i)
        errors[i] = bank.step(baseline[i], fit.lane);
    return fit.gain * d_pulse.learn({ x, errors.data(), count, baseline_bank::loops[fit.lane],
                                      fit.gain, noise_in(fit) });
}

void channel_estimate::observe_noise(double squares, int count, bool at_once)
{
    if (at_once)
        d_noise_squares = d_noise_count = 0;
    d_noise_squares += std::max(squares, count * gain() * gain() / highest_snr);
    d_noise_count += count;
    if (d_noise_count < least_noise_count && !at_once)
        return;
    d_noise.observe(d_noise.now().value +
                        log_ratio(d_noise_squares / d_noise_count / d_expected_noise),
                    2.0 / d_noise_count);
    d_noise_squares = d_noise_count = 0;
}

void channel_estimate::absorb(
    const double* y, const double* x, int count, const segment_fit& fit, bool trusted)
{
    symbol_values u;        // NOLINT(*-member-init)
    symbol_values baseline; // NOLINT(*-member-init)
    d_pulse.shape(x, count, u.data());
    for (int i = 0; i < count; ++i)
        baseline[i] = y[i] - fit.gain * u[i];
    double fall = 0;
    if (trusted && fit.gain > 0) {
        d_gain.observe(d_gain.now().value + log_ratio(fit.own_gain / gain()),
                       noise_in(fit) / (fit.energy * fit.gain * fit.gain));
        fall = learn_pulse(x, baseline.data(), count, fit);
    }
    // Leaving out the noisy segments would bias the noise low, so only disturbed ones are.
    if (trusted || !fit.disturbed)
        observe_noise(fit.noise * count, count, fit.changed);
    d_baseline.follow(baseline.data(), count, noise());
    d_baseline.shift(-fall);
    d_pulse.remember(x, count);
}

} // namespace gr::uep
