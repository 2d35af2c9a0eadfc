// SPDX-License-Identifier: GPL-3.0-or-later
#include "line_spectrum.h"

#include "real_fft.h"

#include <array>
#include <numeric>

namespace gr::uep {
namespace {

// Bins over which the noise floor is taken as flat. Half of them give its quartile to about 35%.
constexpr int floor_bins = 64;
constexpr int first_bin = 4; // those under it hold the leak of the steady light
// Times the floor. Noise passes the first in one bin of 8,000, and the second next to never.
constexpr double likely_line = 9;
constexpr double certain_line = 30;

// The highest number that the strongest line may have; it allows for pulses of under 2% duty.
constexpr int highest_harmonic = 64;
// A trial fundamental is checked up to this many times the strongest line's frequency, and needs
// lines at this share of its multiples. PWM lacks some, and a chance line seldom fits.
constexpr int checked_multiples = 3;
constexpr double least_share_found = 0.6;
// Bins between a line and the multiple that it is taken for, at the lowest frequencies. At the
// strongest line's it is half as much again, since an error in the spacing adds up.
constexpr double same_line = 0.2;

constexpr int most_votes = 40;           // harmonics; voting takes the square of this in time
constexpr double close_agreement = 0.06; // bins; a strong line's frequency is known so well
// A line votes if it lies within a bin of a multiple, and so many more for each harmonic. Over
// `sparse_comb` bins apart, chance lines are few, and the reach may cover a blend of two
// interferers.
constexpr double dense_reach = 0.1;
constexpr double sparse_reach = 1.5;
constexpr double sparse_comb = 40;
constexpr double furthest_vote = 1.0 / 8; // of the spacing, so that few chance lines get a vote
// The power of its precision by which a vote counts, so that one strong line cannot outvote many.
constexpr double vote_exponent = 0.25;

void hann_periodogram(const float* samples, int count, std::vector<double>& powers)
{
    real_fft& fft = real_fft::of_size(count);
    std::copy_n(samples, count, fft.samples());
    fft.forward();
    const std::complex<double>* x = fft.lines();
    fft.lines()[0] = 0;
    const int half = count / 2;
    powers.assign(half + 1, 0);
    // The window as a convolution, scaled so that a line's peak is its power.
    for (int k = 1; k < half; ++k)
        powers[k] = std::norm(2.0 * x[k] - x[k - 1] - x[k + 1]) / (2.0 * count * count);
}

} // namespace

line_spectrum::line_spectrum(const float* samples, int count, const signal_band& band)
    : d_count(count)
{
    std::vector<double> powers;
    hann_periodogram(samples, count, powers);
    const int half = count / 2;
    std::array<double, floor_bins / 2> near{};
    for (int from = 0; from + floor_bins <= half; from += floor_bins) {
        // The lower quartile, which the lines of a dense comb leave alone, scaled to noise's mean.
        for (size_t i = 0; i < near.size(); ++i)
            near[i] = powers[from + 2 * i + 1];
        const auto quartile = near.begin() + near.size() / 4;
        std::nth_element(near.begin(), quartile, near.end());
        const double floor = *quartile / std::log(4.0 / 3) + signal_band::least_power;
        for (int k = std::max(from, first_bin); k < from + floor_bins; ++k) {
            const double* p = &powers[k];
            if (p[0] < likely_line * floor || p[0] < p[-1] || p[0] <= p[1])
                continue;
            const double below = std::sqrt(p[-1]);
            const double above = std::sqrt(p[1]);
            const double bin = k + 2 * (above - below) / (below + 2 * std::sqrt(p[0]) + above);
            d_lines.push_back({ bin, p[0], p[0] * band.weight(bin / count),
                                p[0] > certain_line * floor && bin >= least_cycles });
        }
    }
}

const line_spectrum::line* line_spectrum::line_at(double bin, double tolerance) const
{
    const auto next = std::partition_point(d_lines.begin(), d_lines.end(), [&](const line& other) {
        return other.bin < bin - tolerance;
    });
    return next != d_lines.end() && next->bin < bin + tolerance ? &*next : nullptr;
}

int line_spectrum::harmonic_number(const line& strongest) const
{
    const int most = std::min(static_cast<int>(strongest.bin / least_cycles), highest_harmonic);
    for (int m = most; m > 1; --m) {
        const double spacing = strongest.bin / m;
        int tried = 0;
        int found = 0;
        double beside = 0;
        // Harmonics that share a factor with m would be there for a higher fundamental too.
        for (int k = 1; k <= checked_multiples * m && k * spacing < d_count / 2.0; ++k) {
            if (std::gcd(k, m) != 1)
                continue;
            ++tried;
            if (const line* other = line_at(k * spacing, same_line + 0.5 * k / m * same_line)) {
                ++found;
                beside = std::abs(k - m) <= 2 ? std::max(beside, other->power) : beside;
            }
        }
        if (found >= least_share_found * tried && beside > strongest.power / stands_alone)
            return m;
    }
    return 1;
}

double line_spectrum::agreed_spacing(double spacing) const
{
    struct vote {
        double spacing;
        double weight; //!< its precision, give or take a factor
        int k;
    };
    std::vector<vote> votes;
    for (const line& found : d_lines) {
        const auto k = static_cast<int>(std::lround(found.bin / spacing));
        const double reach = std::min(k * (spacing > sparse_comb ? sparse_reach : dense_reach) + 1,
                                      furthest_vote * spacing + 0.5);
        if (k >= 1 && k <= most_votes && std::abs(found.bin - k * spacing) < reach)
            votes.push_back({ found.bin / k, found.power * k * k, k });
    }
    const auto agrees = [](const vote& v, double trial) {
        return std::abs(v.spacing - trial) * v.k < close_agreement;
    };
    double best = spacing;
    double most = 0;
    for (const vote& candidate : votes) {
        double support = 0;
        for (const vote& other : votes)
            support += agrees(other, candidate.spacing) ? std::pow(other.weight, vote_exponent) : 0;
        if (support > most) {
            most = support;
            best = candidate.spacing;
        }
    }
    double sum = 0;
    double weights = 0;
    for (const vote& v : votes) {
        sum += agrees(v, best) ? v.weight * v.spacing : 0;
        weights += agrees(v, best) ? v.weight : 0;
    }
    return weights > 0 ? sum / weights : spacing;
}

std::optional<double> line_spectrum::fundamental(double least_power) const
{
    const line* strongest = nullptr;
    for (const line& found : d_lines)
        if (found.certain &&
            found.band_power > (strongest != nullptr ? strongest->band_power : least_power))
            strongest = &found;
    if (strongest == nullptr)
        return {};
    return agreed_spacing(strongest->bin / harmonic_number(*strongest)) / d_count;
}

} // namespace gr::uep
