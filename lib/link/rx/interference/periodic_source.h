// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/rx/estimate/drift_tracker.h"
#include "signal_band.h"

#include <complex>
#include <vector>

namespace gr::uep {

/*!
 * The light of one interferer: gain(t) * shape(frequency * clock(t)), where the shape is one cycle
 * of any form.
 *
 * It learns from a residual, the input less all that is predicted of it. A small error in the gain
 * or the clock leaves a multiple of the shape or of its slope there, so regressing on those two
 * measures both, and a drift_tracker follows each. An error in the shape shows when the residual is
 * folded over the cycle; the fold's FFT corrects every harmonic at once. The shape is read from a
 * table, so the cost does not grow with the number of harmonics. While fold after fold errs the
 * same way, as when a PWM interferer is being dimmed, the folds shorten and the corrections grow.
 *
 * Harmonics past half the sample rate are learnt too, as the aliases that an input with no
 * anti-alias filter has of them, if they stand out of the noise and fall on no lower one.
 */
class periodic_source
{
public:
    //! `frequency` is in cycles a sample. The source starts dark, and is to be fitted to `window`.
    periodic_source(double frequency, const signal_band& band, const sample_span& window);

    double frequency() const { return d_frequency * (1 + d_lateness.now().rate); }
    double peak_to_peak() const;
    //! Within the signal's band.
    double power() const { return d_power * gain() * gain(); }

    //! Takes the predicted light out of the samples, which may lie in the past or the future.
    void subtract(const sample_span& span) const;
    void add(const sample_span& span, float scale) const;

    // The steps of a fit to a whole window. Each updates the residual to match.
    //! A first shape, without the harmonics that look like another interferer's lines.
    void fit_first_shape(const sample_span& residual);
    //! Lets it learn every harmonic that a window of this length tells from the lower ones.
    void choose_harmonics(int window);
    /*!
     * Notes which harmonics the window can barely tell from those of an interferer of higher
     * frequency. If refit_shape() is called here just after it is called for that interferer, and
     * then for that interferer again, each such pair is solved exactly. Returns whether there are
     * any.
     */
    bool note_overlaps(const periodic_source* higher, size_t count, int window);
    void refit_shape(const sample_span& residual);
    void refit_clock(const sample_span& residual);

    //! Follows the next block, which has no mean. Updates the residual to match. Returns whether
    //! the shape was corrected.
    bool track(const sample_span& residual);
    //! Whether less than half the light is there, by so many standard deviations.
    bool is_missing(const sample_span& residual, double deviations);
    //! Whether the light was plainly missing for as long as a header, as our own idle word is.
    bool has_gap(const sample_span& residual);

private:
    struct entry {
        float value;
        float slope; //!< a symbol, of the harmonics that stand out of the noise
    };
    //! A residual, regressed on the shape and its slope.
    struct regression {
        double gain;
        double gain_variance;
        double lateness; //!< in symbols, times the gain
        double lateness_variance;
        double noise; //!< the variance of white noise that would disturb as much
    };

    template <class Visit>
    void walk(int64_t first, int count, Visit visit) const;
    double gain() const { return d_gain.now().value; }
    bool is_aliased(size_t k) const { return static_cast<double>(k) * d_frequency > 0.5; }
    double symbols_to(double sample) const;
    void move_to(double sample);

    regression measure(const sample_span& residual);
    void fold(const sample_span& residual, float weight);
    bool learn_shape(const sample_span& residual, double noise);
    bool is_moving(const std::complex<double>* lines, double noise);
    void reshape(double step, double noise, bool jointly);
    void fit_harmonics(const sample_span& residual);
    void tabulate();

    double d_frequency;
    signal_band d_band;
    double d_time;       //!< the sample at which the trackers stand
    double d_cycles = 0; //!< the phase there, if the interferer's clock were not late
    drift_tracker d_lateness;
    drift_tracker d_gain;

    int d_table_bits;
    std::vector<std::complex<double>> d_harmonics;
    std::vector<bool> d_is_learnt; //!< by harmonic; not where it falls on a lower one
    std::vector<float>
        d_overlaps; //!< by harmonic; its squared correlation with another interferer's
    double d_harmonic_variance = 0;
    std::vector<entry> d_table;
    double d_power = 0;

    std::vector<float> d_folded;
    double d_fold_noise = 0; //!< that of a block whose weight is 1
    double d_fold_weight = 0;
    int64_t d_fold_samples = 0;
    int64_t d_learnt_samples;
    bool d_shape_changing = true;
    std::vector<std::complex<double>> d_last_errors; //!< of the harmonics in the signal's band
    int d_quick_folds_left = 0;
    std::vector<float> d_values;
    std::vector<float> d_slopes;
    std::vector<float> d_rest;
};

} // namespace gr::uep
