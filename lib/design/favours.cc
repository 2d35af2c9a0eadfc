// SPDX-License-Identifier: GPL-3.0-or-later
#include "favours.h"

#include "channel/gaussian.h"
#include "core/interrupt.h"

#include <cmath>
#include <limits>

namespace gr::uep {
namespace {

constexpr double least_sigma = 1e-5; // Es/N0 of 97 dB
constexpr double most_sigma = 1e4;   // and of -83 dB
constexpr double half_a_decibel = 1.06;

//! The greatest sigma from `low` to `high` that `passes`, to a relative `precision`.
template <class Test>
double bisect(double low, double high, double precision, Test passes)
{
    while (high > low * (1 + precision)) {
        const double middle = std::sqrt(low * high);
        (passes(middle) ? low : high) = middle;
    }
    return low;
}

//! A step toward the favour that the target asks for: 0 if it is met, infinite if none will do.
double favour_lacking(const rate_target& target,
                      const pair_spectrum& spectrum,
                      const std::vector<double>& favours,
                      double sigma)
{
    constexpr double tolerance = 1e-3; // of a rate, which is worth under 0.001 dB
    constexpr double caution = 0.9;    // log Q is concave, so a whole Newton step overshoots
    const size_t p = target.sent;
    bounded_rate across;
    double room = target.limit;
    for (size_t q = 0; q < spectrum.levels(); ++q) {
        if (!target.covers(q))
            continue;
        const bounded_rate rate = spectrum.rate(p, q, sigma, favours[p] - favours[q]);
        if (q == p)
            room -= rate.value;
        else
            across = { across.value + rate.value, across.fall + rate.fall };
    }
    if (room > 0 && across.value <= room + tolerance * target.limit)
        return 0;
    if (room <= 0 || across.fall <= 0)
        return std::numeric_limits<double>::infinity();
    const double newton = std::log(across.value / room) * across.value / across.fall;
    return std::min(caution * newton, 4 * sigma * sigma); // which changes a rate about e-fold
}

//! Climbs from `favours` to the least that meet the targets. Returns whether there are any.
bool climb(const std::vector<rate_target>& targets,
           const pair_spectrum& spectrum,
           std::vector<double>& favours,
           double sigma)
{
    constexpr int most_passes = 400;
    for (int pass = 0; pass < most_passes; ++pass) {
        interruption_point();
        bool met = true;
        for (const rate_target& target : targets) {
            const double lacking = favour_lacking(target, spectrum, favours, sigma);
            if (std::isinf(lacking))
                return false;
            favours[target.sent] += lacking;
            met &= lacking == 0;
        }
        if (met)
            return true;
        keep_leads(favours, spectrum);
        // A little above 0 may be mere overshoot.
        if (*std::min_element(favours.begin(), favours.end()) > sigma * sigma)
            return false;
    }
    return false;
}

} // namespace

double bound_on(const rate_target& target,
                const pair_spectrum& spectrum,
                const std::vector<double>& favours,
                double sigma,
                const rejection& rules)
{
    const double lead = 2 * sigma * sigma * rules.least_lead;
    const double own = favours[target.sent] + (target.rivals ? lead : -lead);
    double sum = 0;
    for (size_t q = 0; q < spectrum.levels(); ++q)
        if (target.covers(q))
            sum += spectrum.rate(target.sent, q, sigma, own - favours[q]).value;
    if (target.rivals)
        return sum;
    if (target.sent < rules.from_idle.size())
        for (const auto& [distance, share] : rules.from_idle[target.sent])
            sum += share * gaussian_tail(distance / sigma - rules.least_departure);
    return sum + (rules.further_loss ? rules.further_loss(sigma) : 0);
}

double most_noise(const rate_target& target,
                  const pair_spectrum& spectrum,
                  const std::vector<double>& favours,
                  const rejection& rules)
{
    const auto met = [&](double sigma) {
        interruption_point();
        return bound_on(target, spectrum, favours, sigma, rules) <= target.limit;
    };
    if (!met(least_sigma))
        return 0;
    double high = most_sigma;
    // False messages peak in middling noise, since in more every frame is rejected.
    if (target.rivals && rules.least_lead > 0)
        for (high = least_sigma; high < most_sigma && met(high);)
            high *= half_a_decibel;
    if (met(high))
        return std::numeric_limits<double>::infinity();
    return bisect(least_sigma, high, 1e-6, met);
}

void keep_leads(std::vector<double>& favours, const pair_spectrum& spectrum)
{
    for (bool raised = true; raised;) {
        raised = false;
        for (size_t p = 0; p < favours.size(); ++p) {
            for (size_t q = 0; q < favours.size(); ++q) {
                const double least =
                    favours[q] - most_lead_taken * std::max(spectrum.least_lead(p, q), 0.0);
                raised |= least > favours[p];
                favours[p] = std::max(favours[p], least);
            }
        }
    }
}

std::vector<double> best_favours(const std::vector<rate_target>& targets,
                                 const pair_spectrum& spectrum)
{
    const pair_spectrum coarse = spectrum.coarse();
    std::vector<double> best(spectrum.levels());
    double plain = most_sigma;
    for (const rate_target& target : targets)
        plain = std::min(plain, most_noise(target, coarse, best));
    if (plain == 0)
        return best;
    // Favours at most double a lead, so they cannot buy four times the noise.
    bisect(plain, 4 * plain, 1e-4, [&](double sigma) {
        std::vector<double> favours = best; // more noise never asks for less
        if (!climb(targets, coarse, favours, sigma))
            return false;
        const double least = *std::min_element(favours.begin(), favours.end());
        std::transform(favours.begin(), favours.end(), best.begin(),
                       [&](double favour) { return favour - least; });
        return true;
    });
    return best;
}

} // namespace gr::uep
