// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel_estimate.h"

#include <cmath>
#include <utility>
#include <vector>

namespace gr::uep {

//! A test of some symbols against one rival.
struct ratio_test {
    double lead = INFINITY;       //!< the log-likelihood ratio, in nats
    double separation = INFINITY; //!< their distance, in standard deviations of the noise

    //! How far the light lies from the rival toward the symbols, likewise.
    double departure() const { return lead / separation + separation / 2; }
    static ratio_test of(double departure, double separation)
    {
        return { separation * (departure - separation / 2), separation };
    }
};

/*!
 * The likelihood of any symbols x for one received segment y.
 *
 * With W the baseline's filter and H the pulse, the errors are e = W y - g W H x, and are Gaussian
 * if x is right. The gain g has a Gaussian prior and the noise an inverse gamma one, both from the
 * trackers, and integrating them out gives Student's density of the least sum of squares. To that
 * is added a small chance that the gain and the noise are both new. It lets a word through a sudden
 * fade, and lets a wrong word off lightly when something else has spoilt the segment, so that no
 * word wins by much.
 */
class segment_model
{
public:
    segment_model(const channel_estimate& channel, const double* y, int count);

    int count() const { return d_count; }
    segment_fit fit(const double* x) const;
    //! With it, the likelihood if `discount` is taken off its sum of squares, as a favour asks.
    std::pair<segment_fit, double> fit_with_discount(const double* x, double discount) const;
    //! As if nothing were known of the gain and the noise.
    segment_fit fit_freely(const double* x) const;

    //! Each symbol's least-squares value if the others are as in `x`, and its precision.
    struct soft_symbols {
        symbol_values value;
        symbol_values energy;
    };
    void soften(const double* x, size_t loop, double gain, soft_symbols& soft) const;
    //! The same from no guess at all, by a linear MMSE equaliser. Returns whether the symbols
    //! disturb each other enough for soften() to do better, given a good guess.
    bool equalise(size_t loop, soft_symbols& soft) const;

    /*!
     * Tests `x`, whose fit this is, against `rival`. The departure is a unit Gaussian, given the
     * noise, if the rival was sent.
     */
    ratio_test test(const double* rival, const double* x, const segment_fit& fit) const;
    //! The same against these parts, each at any gain, over a baseline at any level.
    ratio_test test_freely(const std::vector<symbol_values>& parts,
                           const double* x,
                           const segment_fit& fit) const;
    //! What `x`, with this fit, leaves of each symbol, in the input's units.
    void unexplained(const double* x, const segment_fit& fit, double* rest) const;
    //! What `x` leaves unexplained by the gain and the baseline as they were foretold, over that
    //! gain.
    void foretold_errors(const double* x, double* errors) const;

    //! The noise's variance, from the tracker and this fit together.
    double pooled_noise(const segment_fit& fit) const;
    //! The number of samples that it is worth.
    double noise_dof(const segment_fit& fit) const;
    //! The segment without its baseline, where a lone lit symbol is 1.
    void normalise(const double* x, const segment_fit& fit, float* out) const;

private:
    using per_loop = baseline_bank::per_loop;
    struct products {
        per_loop yu{};
        per_loop uu{};
    };

    products correlate(const double* x) const;
    segment_fit steady_fit(const products& p, double discount, double& misfit) const;
    segment_fit free_fit(const products& p, double discount) const;
    segment_fit best_fit(const products& p, double discount) const;
    void image(const double* x, size_t loop, double* out) const;
    const double* own_image(const double* x, size_t loop) const;
    void adjoint(double* values, size_t loop) const;
    void gradient(const double* x, size_t loop, double gain, double* out) const;
    double noise_along(const double* toward, const double* own, const segment_fit& fit) const;
    double column_energies(size_t loop, double* energies) const;

    const channel_estimate& d_channel;
    int d_count;
    std::array<per_loop, longest_segment> d_errors; //!< W y
    per_loop d_yy{};
    double d_noise;
    double d_dof;
    double d_steady_constant;

    // Each is asked for several times in a row, and costs more than all that is then done with it.
    mutable struct {
        size_t loop = baseline_bank::loop_count;
        symbol_values x;
        symbol_values image;
    } d_own;
    mutable struct {
        size_t loop = baseline_bank::loop_count;
        symbol_values energies;
        double outside = 0;
    } d_columns;
};

} // namespace gr::uep
