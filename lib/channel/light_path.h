// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/front_end_options.h>

namespace gr::uep {

/*!
 * An LED, a light path and a photodiode amplifier, a sample at a time.
 *
 * The LED's bandwidth and the AC coupling are single poles, discretised by impulse invariance, so
 * their time constants hold at any sample rate.
 */
class light_path
{
public:
    explicit light_path(double samp_rate);

    //! Returns the options, or throws if one is out of range.
    static front_end_options checked(const front_end_options& options);

    //! Takes effect at the next sample, and keeps the states of the filters.
    void configure(const front_end_options& options);
    bool noisy() const { return d_options.noise > 0 || d_options.shot_noise > 0; }

    //! The light that a drive gives. A drive that is not finite counts as dark.
    double emitted(double drive) const;
    //! The amplifier's output for the next sample of light. `gaussian` is a unit normal draw.
    float sense(double light, double gaussian);

private:
    double other_lamp() const;
    double d_samp_rate;
    front_end_options d_options;
    double d_led_gain = 1;
    double d_coupling_gain = 0;
    double d_light = 0;
    double d_hum_cycles = 0;
    double d_lamp_cycles = 0;
    double d_fading_cycles = 0;
    double d_blockage_cycles = 0;
    double d_blocked = 0; //!< the coupling capacitor's voltage
};

} // namespace gr::uep
