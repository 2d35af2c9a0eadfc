// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "input_meter.h"
#include "link/air_format.h"
#include "link/rx/interference/interference_canceller.h"

#include <gnuradio/uep/link_events.h>

namespace gr::uep {

/*!
 * What belongs to the photodiode's signal, whoever is sending: its recent past, the same without
 * the interferers, and its levels. Times count samples after the resampler.
 */
class receiver_input
{
public:
    receiver_input(double samp_rate, double symbol_rate, const std::vector<air_format>& formats);

    double symbol_rate() const { return d_symbol_rate; }
    //! Of a symbol at the stated rates, in samples.
    double period() const { return d_period; }
    double seconds(double sample) const { return sample / (d_period * d_symbol_rate); }
    int64_t decimation() const { return d_resampler.ratio(); }
    int64_t end() const { return d_samples.end(); }

    //! Takes up to `count` input samples, but none past the time `until`. Returns how many.
    int64_t take(const float* samples, int64_t count, int64_t until);

    const sample_history& cleaned() const { return d_cleaned; }
    //! Cleans what has come since the last call. `trace`, if any, gets it less the steady light.
    void clean(std::vector<float>* trace);
    //! For when the interferers have changed.
    void clean_again(double from);

    //! Gives the canceller the lamps' light, which it must not learn as an interferer.
    void explain(const interference_canceller::own_light& own)
    {
        d_canceller.explain(d_samples, own);
    }
    void explain(const std::vector<float>& light, double power)
    {
        d_canceller.explain(d_samples, light, power);
    }
    //! For when no lamp's light is known.
    void explain_nothing() { d_canceller.explain_nothing(d_samples); }
    interference_canceller& canceller() { return d_canceller; }

    //! Ends the interval over which the levels are measured, unless it is too short to tell.
    void read_levels();
    double levels_read_at() const { return d_levels_read_at; }
    //! The fields that no lamp is needed for.
    link_status status() const;

private:
    double d_symbol_rate;
    resampler d_resampler;
    double d_period;
    double d_header_samples;
    interference_canceller d_canceller;
    sample_history d_samples;
    sample_history d_cleaned;
    double d_steady_light = NAN;
    input_meter d_meter;
    input_reading d_levels;
    double d_levels_read_at = 0;
};

} // namespace gr::uep
