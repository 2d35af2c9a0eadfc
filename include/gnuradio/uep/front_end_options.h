// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::uep {

//! The defaults change nothing but to clip at 0 and 1.
struct front_end_options {
    double clip_low = 0;      //!< the LED gives no light under this drive
    double clip_high = 1;     //!< and no more above this
    double led_bandwidth = 0; //!< Hz, one pole; 0 means no limit
    double gain = 1;          //!< path loss and amplifier; negative inverts
    double ambient = 0;       //!< steady light, after the gain
    double hum = 0;           //!< amplitude, after the gain
    double hum_frequency = 100;
    double ac_coupling = 0; //!< Hz, one pole; 0 means DC coupled
    double clock_ppm = 0;   //!< how fast the receiver's sample clock runs
    double noise = 0;       //!< standard deviation of each output sample's Gaussian noise
    double lamp = 0;        //!< another lamp's light while it is on, after the gain
    double lamp_frequency = 490;
    double lamp_duty = 0.3;        //!< the share of each cycle for which it is on
    double fading = 1;             //!< the gain's highest over its lowest, which is `gain`
    double fading_frequency = 5;   //!< Hz; the gain swings as a sine in decibels
    double shot_noise = 0;         //!< the standard deviation that a light of 1 adds to each sample
    double blockage = 0;           //!< the share of the time for which the beam is blocked
    double blockage_frequency = 2; //!< Hz; it is blocked at the end of each cycle
};

} // namespace gr::uep
