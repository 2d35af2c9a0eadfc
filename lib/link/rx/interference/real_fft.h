// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstddef>

struct fftw_plan_s;

namespace gr::uep {

/*!
 * FFTW's transforms between `size` real samples and size / 2 + 1 lines, unscaled.
 *
 * GNU Radio's wrapper picks its plans by timing them, so its rounding differs from run to run. The
 * receiver's output must not.
 */
class real_fft
{
public:
    //! This thread's transform of that size. Its arrays hold whatever their last user left.
    static real_fft& of_size(size_t size);

    explicit real_fft(size_t size);
    real_fft(const real_fft&) = delete;
    real_fft& operator=(const real_fft&) = delete;
    ~real_fft();

    double* samples() { return d_samples; }
    std::complex<double>* lines() { return d_lines; }
    void forward();
    //! Spoils the lines.
    void inverse();

private:
    double* d_samples;
    std::complex<double>* d_lines;
    fftw_plan_s* d_forward;
    fftw_plan_s* d_inverse;
};

} // namespace gr::uep
