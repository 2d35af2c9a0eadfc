// SPDX-License-Identifier: GPL-3.0-or-later
#include "light_path.h"

#include "core/require.h"

#include <algorithm>

namespace gr::uep {

light_path::light_path(double samp_rate)
    : d_samp_rate(require_range("the sample rate", samp_rate, 1e-3, 1e12))
{
}

front_end_options light_path::checked(const front_end_options& o)
{
    require_range("clip_low", o.clip_low, -1e9, 1e9);
    require_range("clip_high", o.clip_high, o.clip_low, 1e9);
    require_range("led_bandwidth", o.led_bandwidth, 0, 1e12);
    require_range("gain", o.gain, -1e9, 1e9);
    require_range("ambient", o.ambient, -1e9, 1e9);
    require_range("hum", o.hum, 0, 1e9);
    require_range("hum_frequency", o.hum_frequency, 0, 1e9);
    require_range("ac_coupling", o.ac_coupling, 0, 1e12);
    require_range("clock_ppm", o.clock_ppm, -1e5, 1e5);
    require_range("noise", o.noise, 0, 1e9);
    require_range("lamp", o.lamp, 0, 1e9);
    require_range("lamp_frequency", o.lamp_frequency, 1e-3, 1e9);
    require_range("lamp_duty", o.lamp_duty, 0, 1);
    require_range("fading", o.fading, 1, 1e6);
    require_range("fading_frequency", o.fading_frequency, 0, 1e9);
    require_range("shot_noise", o.shot_noise, 0, 1e9);
    require_range("blockage", o.blockage, 0, 1);
    require_range("blockage_frequency", o.blockage_frequency, 0, 1e9);
    return o;
}

void light_path::configure(const front_end_options& options)
{
    const auto pole_gain = [&](double hertz) {
        return -std::expm1(-2 * M_PI * hertz / d_samp_rate);
    };
    d_options = options;
    d_led_gain = options.led_bandwidth > 0 ? pole_gain(options.led_bandwidth) : 1;
    d_coupling_gain = pole_gain(options.ac_coupling);
}

double light_path::emitted(double drive) const
{
    const front_end_options& o = d_options;
    return std::isfinite(drive) ? std::clamp(drive, o.clip_low, o.clip_high) : o.clip_low;
}

//! The mean over the sample, as a converter that integrates would give it.
double light_path::other_lamp() const
{
    const auto lit_until = [&](double cycles) {
        return std::floor(cycles) * d_options.lamp_duty +
               std::min(cycles - std::floor(cycles), d_options.lamp_duty);
    };
    const double step = d_options.lamp_frequency / d_samp_rate;
    return d_options.lamp * (lit_until(d_lamp_cycles + step) - lit_until(d_lamp_cycles)) / step;
}

float light_path::sense(double light, double gaussian)
{
    const front_end_options& o = d_options;
    d_light += d_led_gain * (light - d_light);
    const double fade =
        o.fading > 1 ? std::pow(o.fading, (1 + std::sin(2 * M_PI * d_fading_cycles)) / 2) : 1;
    const double own = d_blockage_cycles < 1 - o.blockage ? o.gain * fade * d_light : 0;
    const double hum = o.hum > 0 ? o.hum * std::sin(2 * M_PI * d_hum_cycles) : 0;
    const double lamp = o.lamp > 0 ? other_lamp() : 0;
    const auto turn = [&](double& cycles, double hertz) {
        cycles += hertz / d_samp_rate;
        cycles -= std::floor(cycles);
    };
    turn(d_hum_cycles, o.hum_frequency);
    turn(d_lamp_cycles, o.lamp_frequency);
    turn(d_fading_cycles, o.fading_frequency);
    turn(d_blockage_cycles, o.blockage_frequency);

    const double sensed = own + o.ambient + hum + lamp;
    d_blocked = d_coupling_gain > 0 ? d_blocked + d_coupling_gain * (sensed - d_blocked) : 0;
    // Photons arrive at random, so the variance grows with all the light, whatever the polarity.
    const double photons = std::max(std::abs(own) + std::abs(o.ambient) + hum + lamp, 0.0);
    const double deviation =
        o.shot_noise > 0 ? std::sqrt(o.noise * o.noise + o.shot_noise * o.shot_noise * photons)
                         : o.noise;
    return static_cast<float>(sensed - d_blocked + deviation * gaussian);
}

} // namespace gr::uep
