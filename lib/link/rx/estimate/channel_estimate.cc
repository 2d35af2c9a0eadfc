// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_estimate.h"

#include "segment_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::uep {
namespace {

// For the gain's logarithm: steady, approaching, swaying, vibrating, and shaded at a stroke.
constexpr drift_tracker::model_set gain_models{
    { { 1e-10, 0 }, { 1e-7, 1e-12 }, { 1e-6, 1e-8 }, { 1e-5, 1e-6 }, { 3e-3, 0 } }
};
constexpr double gain_rate_decay = 5e-3; // a symbol; a vibration turns within a few slots
// For the noise's logarithm: from steady over a minute to new in every slot.
constexpr drift_tracker::model_set noise_models{
    { { 5e-8, 0 }, { 3e-6, 0 }, { 1e-4, 0 }, { 1e-3, 0 }, { 2e-2, 0 } }
};
constexpr int least_noise_count = 24; // symbols; fewer squares are too skewed for a Kalman filter
// Samples that the noise's estimate may be worth. Student's t needs the least to have a variance,
// and is Gaussian long before the most.
constexpr double least_noise_dof = 4;
constexpr double most_noise_dof = 1e5;
// Gain squared over noise. It keeps the logarithm of clean input's noise finite.
constexpr double highest_snr = 1e6;
// Of least_noise, what the trackers may assume: they do not decide, so they may trust the model
// more.
constexpr double learning_noise_share = 0.1;

constexpr int header_passes = 3;     // of gain and pulse in turn; each estimate needs the other
constexpr double least_gain = 1e-25; // in input units; its square stays far above tiny_power
constexpr double most_fall = 4;      // times, of the gain in one pass, so that it cannot reach 0
// Times noise / (symbols gain^2): 4 for symbols that are half lit, and twice that for the pulse's
// doubt.
constexpr double first_gain_variance = 8;
constexpr double linear_range = 0.5;    // of a ratio about 1; noise alone seldom takes it further
constexpr double linear_deviations = 4; // the same, for a ratio that is mostly noise
constexpr double most_logarithm = 130;  // its exponential, squared, is still a finite double

//! ln(ratio), but linear near 1, where the logarithm of a noisy ratio would be biased.
double log_ratio(double ratio, double range = linear_range)
{
    return std::abs(ratio - 1) < range ? ratio - 1 : std::log(std::max(ratio, 1 / most_ratio));
}

double bounded_exp(double logarithm)
{
    return std::exp(std::clamp(logarithm, -most_logarithm, most_logarithm));
}

} // namespace

channel_estimate::channel_estimate(const double* y, const double* x, int count)
    : d_gain(gain_models, {}), d_noise(noise_models, {})
{
    // Differences give a first gain whatever the baseline does.
    double match = 0;
    double energy = tiny;
    for (int i = 1; i < count; ++i) {
        match += (y[i] - y[i - 1]) * (x[i] - x[i - 1]);
        energy += (x[i] - x[i - 1]) * (x[i] - x[i - 1]);
    }
    d_expected_gain = std::max(std::abs(match) / energy, least_gain);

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
        d_expected_gain = fit.gain = std::max(fit.gain, d_expected_gain / most_fall);
        take_out_signal();
        if (pass == header_passes)
            break;
        d_pulse.reset_information();
        learn_pulse(x, baseline.data(), count, fit);
    }
    // The fit took a degree of freedom for each tap, the gain and the level.
    const double dof = count - static_cast<double>(pulse_shape::taps + 2);
    d_expected_noise = std::max(fit.noise * count / dof, gain() * gain() / highest_snr);
    d_gain = { gain_models,
               { std::log(gain()), first_gain_variance * noise() / (count * gain() * gain()) },
               gain_rate_decay };
    d_noise = { noise_models, { std::log(d_expected_noise), 2 / dof } };
    d_baseline.follow(baseline.data(), count, noise());
    d_pulse.remember(x, count);
    d_last_count = count;
}

void channel_estimate::single_out(int headers, const double* y, const double* x, int count)
{
    d_noise.convert(1, std::log(headers));
    d_expected_noise *= headers;
    symbol_values baseline{};
    d_pulse.shape(x, count, baseline.data());
    for (int i = 0; i < count; ++i)
        baseline[i] = y[i] - gain() * baseline[i];
    d_baseline.prime(baseline.data(), count,
                     std::accumulate(baseline.begin(), baseline.begin() + count, 0.0) / count);
    d_baseline.follow(baseline.data(), count, noise());
}

double channel_estimate::noise() const { return std::max(d_expected_noise, least_noise(gain())); }

double channel_estimate::noise_in(const segment_fit& fit) const
{
    return std::max(fit.changed ? fit.noise : d_expected_noise,
                    learning_noise_share * least_noise(fit.gain));
}

double channel_estimate::noise_dof() const
{
    return std::clamp(2 / d_noise.now().variance, least_noise_dof, most_noise_dof);
}

//! At the gain that was foretold, since a gain that is fitted anew would follow the dark down.
bool channel_estimate::may_be_lit(const segment_fit& fit) const
{
    constexpr double plainly_dark = 3; // nats; a lit segment does worse at most once in 140
    return gain() * (gain() / 2 - fit.own_gain) * fit.energy / noise() < plainly_dark;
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
        errors[i] = bank.step(baseline[i], fit.loop);
    return fit.gain * d_pulse.learn({ x, errors.data(), count, baseline_bank::loops[fit.loop],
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

void channel_estimate::absorb(const double* y,
                              const double* x,
                              const double* u,
                              int count,
                              const segment_fit& fit,
                              lesson learnt)
{
    const bool trusted = learnt != lesson::none;
    symbol_values baseline; // NOLINT(*-member-init)
    for (int i = 0; i < count; ++i)
        baseline[i] = y[i] - fit.gain * u[i];
    double fall = 0;
    if (trusted && fit.gain > 0) {
        const double variance = noise_in(fit) / (fit.energy * fit.gain * fit.gain);
        const double noise_range =
            learnt == lesson::faint ? linear_deviations * std::sqrt(variance) : 0;
        d_gain.observe(d_gain.now().value +
                           log_ratio(fit.own_gain / gain(), std::max(linear_range, noise_range)),
                       variance);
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
