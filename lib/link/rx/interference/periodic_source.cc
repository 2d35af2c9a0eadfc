// SPDX-License-Identifier: GPL-3.0-or-later
#include "periodic_source.h"

#include "core/bits.h"
#include "line_spectrum.h"
#include "link/rx/estimate/numerics.h"
#include "real_fft.h"

namespace gr::uep {
namespace {

// For a gain of about 1: steady, slowly dimmed, swaying, shaken, and switched.
constexpr drift_tracker::model_set gain_models{
    { { 1e-12, 0 }, { 1e-9, 1e-14 }, { 1e-7, 1e-10 }, { 1e-6, 3e-8 }, { 1e-2, 0 } }
};
constexpr double gain_rate_decay = 1e-3;     // a symbol; a sway turns within a thousand
constexpr double first_gain_variance = 1e-3; // a fit's mean gain is within 3% of its last
// Times the fitted gain. Outside these the interferer is off or another, and its shape is left
// alone.
constexpr double least_gain = 0.1;
constexpr double most_gain = 1e3;
// Symbols over which the gain's rate is carried forward: it holds for a few blocks, not for good.
constexpr double furthest_forecast = 4 * signal_band::block_symbols;

constexpr int least_table_bits =
    10; // room for 256 harmonics, so a fast interferer keeps its aliases
constexpr int entries_a_sample = 4; // of the cycle; keeps interpolation errors under -28 dB

// Symbols in a fold: while the shape is on the move, while it settles, and after. Each fold ends in
// three FFTs, so short ones cost time, and they learn more noise.
constexpr int quick_fold = 64;
constexpr int short_fold = 256;
constexpr int long_fold = 3 * short_fold;
constexpr double least_fold_cycles = 4; // with fewer, neighbouring harmonics leak into each other
// Folds that stay quick after one that shows the shape moving, since noise hides that in some.
constexpr int quick_folds = 4;
// The shape moves if the product of two folds' errors is so many standard deviations of what noise
// gives. Quick folds are noisy, so a shape that is known to move needs fewer.
constexpr double deviations_to_start = 5;
constexpr double deviations_to_go_on = 1;
// It must also be this share of the later error's power, which a change that is over falls short
// of.
constexpr double least_repeated_share = 0.25;
// The share of a fold's error that a harmonic takes in.
constexpr double least_shape_step = 0.1; // so the shape's own noise is a few % of the input's
constexpr double most_shape_step = 0.6;  // two interferers that share a harmonic must not overshoot
// Times the noise's power in a harmonic. Chance gives the first once in 3,000, the second in 1e6.
constexpr double has_changed = 8;
constexpr double standing_out = 14;

constexpr double least_unshared = 0.02; // of a line's power; bounds the noise where two nearly meet

// A clock is fitted to parts of two cycles each: at least one more than a line needs, and few
// enough that each is precise.
constexpr int least_clock_parts = 3;
constexpr int most_clock_parts = 8;
// Times the fit's variance, since a window's middle says little of how an interferer has drifted
// since.
constexpr double clock_variance_margin = 4;
// Relative; keeps the regression solvable where the slope is a multiple of the shape.
constexpr double ridge = 1e-6;
constexpr double most_table_value = 1e16; // input units; its square, summed, still fits a float

//! The squared correlation of two lines that lie this many bins apart; 0 past its first null.
double overlap_of(double bins)
{
    const double angle = M_PI * bins + tiny;
    return bins < 1 ? std::pow(std::sin(angle) / angle, 2) : 0;
}

} // namespace

periodic_source::periodic_source(double frequency,
                                 const signal_band& band,
                                 const sample_span& window)
    : d_frequency(frequency),
      d_band(band),
      d_time(static_cast<double>(window.end())),
      d_lateness(clock_models, {}),
      d_gain(gain_models, { 1, first_gain_variance }, gain_rate_decay),
      d_table_bits(std::max(least_table_bits,
                            bits_to_number(static_cast<int64_t>(entries_a_sample / frequency)))),
      d_harmonics((size_t{ 1 } << d_table_bits) / entries_a_sample),
      d_overlaps(d_harmonics.size()),
      d_table((size_t{ 1 } << d_table_bits) + 1),
      d_folded(d_table.size()),
      d_learnt_samples(window.count / 2)
{
    choose_harmonics(window.count);
}

double periodic_source::peak_to_peak() const
{
    // Without the harmonics that are mostly noise, which would add their own peaks.
    const size_t size = d_table.size() - 1;
    double level = 0;
    double lowest = 0;
    double highest = 0;
    for (size_t i = 0; i < size; ++i) {
        level += d_table[i].slope;
        lowest = std::min(lowest, level);
        highest = std::max(highest, level);
    }
    const double symbols_an_entry = 1 / (d_frequency * d_band.samples_per_symbol() * size);
    return (highest - lowest) * symbols_an_entry * std::abs(gain());
}

double periodic_source::symbols_to(double sample) const
{
    return (sample - d_time) / d_band.samples_per_symbol();
}

void periodic_source::move_to(double sample)
{
    d_lateness.advance(symbols_to(sample));
    d_gain.advance(symbols_to(sample));
    const double late = d_lateness.now().value;
    d_lateness.convert(1, -late);
    d_cycles += d_frequency * (sample - d_time + late * d_band.samples_per_symbol());
    d_cycles -= std::floor(d_cycles);
    d_time = sample;
}

//! Calls visit(i, entry, share of the way to the next entry) for each sample.
template <class Visit>
void periodic_source::walk(int64_t first, int count, Visit visit) const
{
    const auto fixed = [](double cycles) {
        return static_cast<uint64_t>((cycles - std::floor(cycles)) * 0x1p62) << 2;
    };
    const double since = static_cast<double>(first) - d_time;
    uint64_t phase = fixed(d_cycles + frequency() * since +
                           d_frequency * d_lateness.now().value * d_band.samples_per_symbol());
    const uint64_t step = fixed(frequency());
    const int shift = 64 - d_table_bits;
    for (int i = 0; i < count; ++i, phase += step)
        visit(i, phase >> shift,
              static_cast<float>(static_cast<int32_t>(phase >> (shift - 16) & 0xFFFF)) * 0x1p-16F);
}

void periodic_source::add(const sample_span& span, float scale) const
{
    const auto gain_at = [&](int64_t sample) {
        const double symbols = symbols_to(static_cast<double>(sample));
        return scale * (gain() + d_gain.now().rate *
                                     std::clamp(symbols, -furthest_forecast, furthest_forecast));
    };
    const entry* table = d_table.data();
    const int block = d_band.samples_in(furthest_forecast);
    for (int done = 0; done < span.count; done += block) {
        const sample_span part = span.part(done, std::min(block, span.count - done));
        const auto start = static_cast<float>(gain_at(part.first));
        const auto growth = static_cast<float>((gain_at(part.end()) - start) / part.count);
        walk(part.first, part.count, [&](int i, size_t at, float share) {
            part.samples[i] += (start + growth * static_cast<float>(i)) *
                               (table[at].value + share * (table[at + 1].value - table[at].value));
        });
    }
}

void periodic_source::subtract(const sample_span& span) const { add(span, -1); }

//! Leaves the shape and its slope, without their means, in d_values and d_slopes.
periodic_source::regression periodic_source::measure(const sample_span& residual)
{
    const int n = residual.count;
    d_values.resize(n);
    d_slopes.resize(n);
    d_rest.assign(residual.samples, residual.samples + n);
    float* v = d_values.data();
    float* s = d_slopes.data();
    float* r = d_rest.data();
    const entry* table = d_table.data();
    walk(residual.first, n, [&](int i, size_t at, float share) {
        v[i] = table[at].value + share * (table[at + 1].value - table[at].value);
        s[i] = table[at].slope + share * (table[at + 1].slope - table[at].slope);
    });
    for (float* samples : { v, s, r })
        remove_mean(samples, n);

    const double vv = dot(v, v, n) * (1 + ridge) + tiny_power;
    const double ss = dot(s, s, n) * (1 + ridge) + tiny_power;
    const double vs = dot(v, s, n);
    const double rv = dot(r, v, n);
    const double rs = dot(r, s, n);
    const double determinant = vv * ss - vs * vs;
    const double gain = (rv * ss - rs * vs) / determinant;
    const double lateness = (rs * vv - rv * vs) / determinant;
    const float of_shape = bounded(gain);
    const float of_slope = bounded(lateness);
    for (int i = 0; i < n; ++i)
        r[i] -= of_shape * v[i] + of_slope * s[i];
    const double noise = d_band.equivalent_noise(r, n);
    return { gain, noise * ss / determinant, lateness, noise * vv / determinant, noise };
}

void periodic_source::fold(const sample_span& residual, float weight)
{
    float* folded = d_folded.data();
    walk(residual.first, residual.count, [&](int i, size_t at, float share) {
        const float sample = weight * residual.samples[i];
        folded[at] += sample - share * sample;
        folded[at + 1] += share * sample;
    });
    d_fold_samples += residual.count;
}

void periodic_source::choose_harmonics(int window)
{
    // Two harmonics can be told apart if their aliases are a bin or two from each other.
    const int bins = std::max(std::min(window, d_band.samples_in(short_fold)) / 4,
                              static_cast<int>(2 / d_frequency));
    std::vector<bool> taken(bins + 3);
    taken[0] = taken[1] = taken[2] = true;
    d_is_learnt.assign(d_harmonics.size(), false);
    for (size_t k = 1; k < d_harmonics.size(); ++k) {
        const double cycles = static_cast<double>(k) * frequency();
        const auto bin = static_cast<size_t>(2 * bins * alias_of(cycles));
        if (cycles > 0.5 && taken[bin + 1])
            continue;
        taken[bin] = taken[bin + 1] = taken[bin + 2] = true;
        d_is_learnt[k] = true;
    }
}

//! Whether these errors, of a fold, repeat the last fold's by more than noise would.
bool periodic_source::is_moving(const std::complex<double>* lines, double noise)
{
    const auto in_band = static_cast<size_t>(1 / (d_frequency * d_band.samples_per_symbol()));
    d_last_errors.resize(std::min(in_band + 2, d_harmonics.size()));
    double agreement = 0;
    double power = 0;
    for (size_t k = 1; k < d_last_errors.size(); ++k) {
        const std::complex<double> error = lines[k] / d_fold_weight;
        agreement += std::real(error * std::conj(d_last_errors[k]));
        power += std::norm(error);
        d_last_errors[k] = error;
    }
    const double by_chance = noise * std::sqrt(static_cast<double>(d_last_errors.size()) / 2);
    const double deviations = d_quick_folds_left > 0 ? deviations_to_go_on : deviations_to_start;
    return agreement > std::max(least_repeated_share * power, deviations * by_chance);
}

//! Moves each harmonic by `step` of what the fold shows, or more if it has plainly changed.
void periodic_source::reshape(double step, double noise, bool jointly)
{
    const size_t size = d_table.size() - 1;
    real_fft& fft = real_fft::of_size(size);
    std::copy_n(d_folded.begin(), size, fft.samples());
    fft.samples()[0] += d_folded[size];
    fft.forward();
    if (!jointly)
        d_quick_folds_left =
            is_moving(fft.lines(), noise) ? quick_folds : std::max(d_quick_folds_left - 1, 0);
    step = d_quick_folds_left > 0 ? std::max(step, most_shape_step) : step;
    d_shape_changing = step > 2 * least_shape_step;
    for (size_t k = 1; k < d_harmonics.size(); ++k) {
        const std::complex<double> error = fft.lines()[k] / d_fold_weight;
        const double excess = std::norm(error) / noise;
        if (is_aliased(k) && d_harmonics[k] == 0.0 && excess < standing_out)
            continue;
        d_shape_changing = d_shape_changing || excess > standing_out;
        const double needed = std::min(1 - has_changed / excess, most_shape_step);
        const double unshared = jointly ? std::max(1.0 - d_overlaps[k], least_unshared) : 1;
        if (d_is_learnt[k])
            d_harmonics[k] += std::max(step, needed) / unshared * error;
    }
    d_harmonic_variance += step * (step * (noise + d_harmonic_variance) - 2 * d_harmonic_variance);
    std::fill(d_folded.begin(), d_folded.end(), 0.0F);
    d_fold_weight = 0;
    d_fold_samples = 0;
}

void periodic_source::tabulate()
{
    const size_t size = d_table.size() - 1;
    real_fft& fft = real_fft::of_size(size);
    const auto fill = [&](float entry::* field, auto line) {
        std::fill_n(fft.lines(), size / 2 + 1, 0.0);
        for (size_t k = 1; k < d_harmonics.size(); ++k)
            fft.lines()[k] = line(k);
        fft.inverse();
        for (size_t i = 0; i <= size; ++i)
            d_table[i].*field = static_cast<float>(
                std::clamp(fft.samples()[i & (size - 1)], -most_table_value, most_table_value));
    };
    fill(&entry::value, [&](size_t k) { return d_harmonics[k]; });
    // The slope weighs a harmonic by its number, so noise in the high ones would swamp it.
    const double radians_a_symbol = 2 * M_PI * d_frequency * d_band.samples_per_symbol();
    d_power = 0;
    fill(&entry::slope, [&](size_t k) {
        const std::complex<double> line = d_harmonics[k];
        if (std::norm(line) <= standing_out * d_harmonic_variance)
            return std::complex<double>{};
        d_power += 2 * std::norm(line) * d_band.weight(static_cast<double>(k) * d_frequency);
        const double turn = radians_a_symbol * static_cast<double>(k);
        return std::complex<double>(-turn * line.imag(), turn * line.real());
    });
}

//! Fits a line to the lateness of a few parts of the window.
void periodic_source::refit_clock(const sample_span& residual)
{
    const int parts = std::clamp(static_cast<int>(residual.count * d_frequency / 2),
                                 least_clock_parts, most_clock_parts);
    const int length = residual.count / parts;
    double weights = 0, t = 0, tt = 0, late = 0, t_late = 0; // NOLINT(*-isolate-declaration)
    for (int i = 0; i < parts; ++i) {
        const sample_span part = residual.part(i * length, length);
        const regression found = measure(part);
        const double when = symbols_to(static_cast<double>(part.first) + length / 2.0);
        const double weight = 1 / found.lateness_variance;
        weights += weight;
        t += weight * when;
        tt += weight * when * when;
        late += weight * found.lateness;
        t_late += weight * when * found.lateness;
    }
    const double determinant = weights * tt - t * t;
    const double rate = (weights * t_late - t * late) / determinant;
    const double symbols = residual.count / d_band.samples_per_symbol();
    // A spectral line's frequency is never wrong by as much as a bin.
    const double bin = 1 / (d_frequency * residual.count);
    if (!(std::abs(rate) < bin && determinant > 0 && tt / determinant < symbols * symbols))
        return;
    const periodic_source before = *this;
    d_lateness = drift_tracker(clock_models, { d_lateness.now().value + (late - rate * t) / weights,
                                               clock_variance_margin * tt / determinant,
                                               d_lateness.now().rate + rate,
                                               clock_variance_margin * weights / determinant });
    before.add(residual, 1);
    subtract(residual);
}

//! Leaves the table as it was.
void periodic_source::fit_harmonics(const sample_span& residual)
{
    const int n = residual.count;
    remove_mean(residual.samples, n);
    fold(residual, 1);
    d_fold_weight = n;
    reshape(1, d_band.equivalent_noise(residual.samples, n) / d_fold_weight, true);
}

void periodic_source::fit_first_shape(const sample_span& residual)
{
    fit_harmonics(residual);
    const std::vector<std::complex<double>> all = d_harmonics;
    for (size_t k = 3; k + 2 < all.size(); ++k) {
        const double beside = std::max({ std::norm(all[k - 2]), std::norm(all[k - 1]),
                                         std::norm(all[k + 1]), std::norm(all[k + 2]) });
        if (!is_aliased(k + 2) && std::norm(all[k]) > line_spectrum::stands_alone * beside) {
            d_harmonics[k] = 0;
            d_is_learnt[k] = false;
        }
    }
    tabulate();
    subtract(residual);
}

bool periodic_source::note_overlaps(const periodic_source* higher, size_t count, int window)
{
    bool any = false;
    for (size_t k = 1; k < d_overlaps.size() && !is_aliased(k); ++k) {
        double bins = INFINITY;
        for (size_t i = 0; i < count; ++i)
            bins = std::min(bins,
                            window * std::abs(std::remainder(static_cast<double>(k) * frequency(),
                                                             higher[i].frequency())));
        d_overlaps[k] = static_cast<float>(overlap_of(bins));
        any = any || d_overlaps[k] > 0;
    }
    return any;
}

void periodic_source::refit_shape(const sample_span& residual)
{
    fit_harmonics(residual);
    add(residual, 1);
    tabulate();
    subtract(residual);
}

bool periodic_source::track(const sample_span& residual)
{
    const int n = residual.count;
    move_to(static_cast<double>(residual.first) + (n - 1) / 2.0);
    const regression found = measure(residual);
    const double gain_before = gain();
    d_gain.observe(gain_before + found.gain, found.gain_variance);
    const double g = gain();
    if (g > least_gain)
        d_lateness.observe(found.lateness / g, found.lateness_variance / (g * g));
    const float of_shape = bounded(g - gain_before);
    const float of_slope = bounded(g * d_lateness.now().value);
    for (int i = 0; i < n; ++i)
        residual.samples[i] -= of_shape * d_values[i] + of_slope * d_slopes[i];
    return g > least_gain && g < most_gain && learn_shape(residual, found.noise);
}

//! `noise` is that of this block. Returns whether a fold has ended.
bool periodic_source::learn_shape(const sample_span& residual, double noise)
{
    // Each block counts by its precision, so a flash or a shadow teaches next to nothing.
    if (d_fold_samples == 0)
        d_fold_noise = noise;
    const double weight = std::min(d_fold_noise / noise, most_ratio);
    fold(residual, static_cast<float>(weight * gain()));
    d_fold_weight += weight * gain() * gain() * residual.count;
    const int symbols =
        d_quick_folds_left > 0 ? quick_fold : (d_shape_changing ? short_fold : long_fold);
    if (d_fold_samples < d_band.samples_in(symbols) ||
        d_fold_samples * d_frequency < least_fold_cycles)
        return false;
    d_learnt_samples += d_fold_samples;
    const double share =
        static_cast<double>(d_fold_samples) / static_cast<double>(d_learnt_samples);
    reshape(std::clamp(share, least_shape_step, most_shape_step), d_fold_noise / d_fold_weight,
            false);
    tabulate();
    return true;
}

bool periodic_source::is_missing(const sample_span& residual, double deviations)
{
    const regression found = measure(residual);
    return found.gain < -gain() / 2 &&
           found.gain * found.gain > deviations * deviations * found.gain_variance;
}

bool periodic_source::has_gap(const sample_span& residual)
{
    // Some two blocks in a row lie within any header. A window gives chance dozens of tries.
    constexpr double deviations = 4;
    const int step = d_band.samples_in(signal_band::block_symbols);
    for (int at = 0; at + 2 * step <= residual.count; at += step)
        if (is_missing(residual.part(at, 2 * step), deviations))
            return true;
    return false;
}

} // namespace gr::uep
