// SPDX-License-Identifier: GPL-3.0-or-later
#include "real_fft.h"

#include <fftw3.h>

#include <map>
#include <mutex>

namespace gr::uep {
namespace {

std::mutex planner_mutex; // all of FFTW but fftw_execute shares state

} // namespace

real_fft& real_fft::of_size(size_t size)
{
    static thread_local std::map<size_t, real_fft> made;
    return made.try_emplace(size, size).first->second;
}

real_fft::real_fft(size_t size)
{
    const std::lock_guard guard(planner_mutex);
    fftw_complex* lines = fftw_alloc_complex(size / 2 + 1);
    d_samples = fftw_alloc_real(size);
    d_lines = reinterpret_cast<std::complex<double>*>(lines);
    d_forward = fftw_plan_dft_r2c_1d(static_cast<int>(size), d_samples, lines, FFTW_ESTIMATE);
    d_inverse = fftw_plan_dft_c2r_1d(static_cast<int>(size), lines, d_samples, FFTW_ESTIMATE);
}

real_fft::~real_fft()
{
    const std::lock_guard guard(planner_mutex);
    fftw_destroy_plan(d_forward);
    fftw_destroy_plan(d_inverse);
    fftw_free(d_samples);
    fftw_free(d_lines);
}

void real_fft::forward() { fftw_execute(d_forward); }

void real_fft::inverse() { fftw_execute(d_inverse); }

} // namespace gr::uep
