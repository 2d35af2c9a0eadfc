// SPDX-License-Identifier: GPL-3.0-or-later
#include "segment_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

// Arrays of symbols are filled as far as they are read, and clearing them would double the time.
// NOLINTBEGIN(*-member-init)

namespace gr::uep {
namespace {

constexpr double change_handicap = 14;   // nats: the odds against a new gain and noise in any slot
constexpr double slight_coupling = 0.04; // of a symbol's energy that lies outside its own output
constexpr int most_equaliser_steps = 10;
constexpr int least_own_dof = 24;

double inner(const double* a, const double* b, int count)
{
    return std::inner_product(a, a + count, b, 0.0);
}

} // namespace

segment_model::segment_model(const channel_estimate& channel, const double* y, int count)
    : d_channel(channel), d_count(count), d_noise(channel.noise()), d_dof(channel.noise_dof())
{
    baseline_bank bank = channel.baseline();
    by_lane yy{};
    for (int i = 0; i < count; ++i) {
        bank.step(y[i], d_errors[i]);
        for (size_t lane = 0; lane < baseline_bank::lanes; ++lane)
            yy[lane] += d_errors[i][lane] * d_errors[i][lane];
    }
    d_yy = yy;
    // Student's normalisation over the Gaussian's, by Stirling's formula.
    d_steady_constant =
        (d_dof + count - 1) / 2 * std::log1p(count / d_dof) - count / 2.0 * (1 + std::log(d_noise));
}

segment_model::products segment_model::correlate(const double* x) const
{
    symbol_values u;
    d_channel.pulse().shape(x, d_count, u.data());
    products p;
    baseline_bank bank;
    by_lane filtered;
    for (int i = 0; i < d_count; ++i) {
        bank.step(u[i], filtered);
        for (size_t lane = 0; lane < baseline_bank::lanes; ++lane) {
            p.yu[lane] += d_errors[i][lane] * filtered[lane];
            p.uu[lane] += filtered[lane] * filtered[lane];
        }
    }
    return p;
}

segment_fit segment_model::steady_fit(const products& p, double discount, double& misfit) const
{
    const by_lane& handicaps = d_channel.baseline().handicaps();
    const double expected = d_channel.gain();
    const double stiffness = d_noise / (d_channel.gain_variance() + 1e-9 * expected * expected);
    segment_fit best{};
    double least = INFINITY;
    for (size_t lane = 0; lane < baseline_bank::lanes; ++lane) {
        const double g =
            std::max((stiffness * expected + p.yu[lane]) / (stiffness + p.uu[lane]), 0.0);
        const double squares =
            std::max(d_yy[lane] - discount - g * (2 * p.yu[lane] - g * p.uu[lane]), 0.0);
        const double total = squares + stiffness * (g - expected) * (g - expected);
        if (const double cost = total + 2 * d_noise * handicaps[lane]; cost < least) {
            least = cost;
            misfit = total;
            best = {
                0,     g,    p.yu[lane] / (p.uu[lane] + 1e-9), p.uu[lane], squares / d_count, lane,
                false, false
            };
        }
    }
    best.likelihood = d_steady_constant - handicaps[best.lane] -
                      (d_dof + d_count) / 2 * std::log1p(misfit / (d_dof * d_noise)) -
                      std::log1p(best.energy / stiffness) / 2;
    return best;
}

segment_fit segment_model::free_fit(const products& p, double discount) const
{
    const by_lane& handicaps = d_channel.baseline().handicaps();
    segment_fit best{};
    double least = INFINITY;
    for (size_t lane = 0; lane < baseline_bank::lanes; ++lane) {
        const double g = std::max(p.yu[lane], 0.0) / (p.uu[lane] + 1e-9);
        const double squares = std::max(d_yy[lane] - discount - g * p.yu[lane], 0.0);
        if (const double cost = squares * (1 + 2 * handicaps[lane] / d_count); cost < least) {
            least = cost;
            best = { 0, g, g, p.uu[lane], squares / d_count, lane, true, false };
        }
    }
    const double variance = std::max(
        best.noise, channel_estimate::least_noise(std::max(best.gain, d_channel.gain() / 4)));
    best.likelihood = -change_handicap - handicaps[best.lane] -
                      d_count / 2.0 * (std::log(variance) + best.noise / variance);
    return best;
}

segment_fit segment_model::fit_freely(const double* x) const { return free_fit(correlate(x), 0); }

segment_fit segment_model::best_fit(const double* x, double discount) const
{
    const products p = correlate(x);
    double misfit = 0;
    const segment_fit steady = steady_fit(p, discount, misfit);
    segment_fit changed = free_fit(p, discount);
    changed.disturbed = misfit > d_count * d_noise;
    return changed.likelihood > steady.likelihood ? changed : steady;
}

double segment_model::noise_dof(const segment_fit& fit) const
{
    // A short segment says too little of a noise that seems to have fallen.
    return fit.changed && d_count >= least_own_dof ? d_count - 2 : d_dof + d_count;
}

double segment_model::pooled_noise(const segment_fit& fit) const
{
    const double past = std::max(noise_dof(fit) - d_count, 0.0);
    const double pooled =
        (past * d_channel.measured_noise() + d_count * fit.noise) / noise_dof(fit);
    return std::max(pooled, channel_estimate::least_noise(fit.gain));
}

//! W H x, with the symbols before the segment in it.
void segment_model::image(const double* x, size_t lane, double* out) const
{
    d_channel.pulse().shape(x, d_count, out);
    baseline_bank::loops[lane].filter(out, d_count, out);
}

//! Applies the transpose of W H. Both are Toeplitz, so each one's is itself with time reversed.
void segment_model::adjoint(double* values, size_t lane) const
{
    std::reverse(values, values + d_count);
    baseline_bank::loops[lane].filter(values, d_count, values);
    d_channel.pulse().respond(values, d_count, values);
    std::reverse(values, values + d_count);
}

void segment_model::gradient(const double* x, size_t lane, double gain, double* out) const
{
    image(x, lane, out);
    const double scale = 1 / std::max(gain, 1e-3 * d_channel.gain());
    for (int i = 0; i < d_count; ++i)
        out[i] = scale * (d_errors[i][lane] - gain * out[i]);
    adjoint(out, lane);
}

//! Each symbol's energy within the segment. Returns the share outside a symbol's own output.
double segment_model::column_energies(size_t lane, double* energies) const
{
    constexpr int reach = 16;
    std::array<double, reach> response{ 0, 1 };
    d_channel.pulse().respond(response.data(), reach, response.data());
    baseline_bank::loops[lane].filter(response.data(), reach, response.data());
    double energy = response[0] * response[0] + 1e-9;
    for (int left = 1; left <= d_count; ++left) {
        energy += left < reach ? response[left] * response[left] : 0;
        energies[d_count - left] = energy;
    }
    return 1 - response[1] * response[1] / energy;
}

void segment_model::soften(const double* x, size_t lane, double gain, soft_symbols& soft) const
{
    gradient(x, lane, gain, soft.value.data());
    column_energies(lane, soft.energy.data());
    for (int i = 0; i < d_count; ++i)
        soft.value[i] = x[i] + soft.value[i] / soft.energy[i];
}

bool segment_model::equalise(size_t lane, soft_symbols& soft) const
{
    const int n = d_count;
    double* estimate = soft.value.data();
    std::fill_n(estimate, n, 0.5);
    symbol_values rest;
    gradient(estimate, lane, d_channel.gain(), rest.data());
    const bool coupled = column_energies(lane, soft.energy.data()) > slight_coupling ||
                         baseline_bank::loops[lane].alpha * n > 1;
    if (!coupled) {
        for (int i = 0; i < n; ++i)
            estimate[i] += rest[i] / soft.energy[i];
        return false;
    }

    // Conjugate gradients on (H' W' W H + noise / signal) d = rest.
    const double ridge = 4 * d_noise / (d_channel.gain() * d_channel.gain());
    symbol_values direction;
    symbol_values product;
    std::copy_n(rest.begin(), n, direction.begin());
    double left = inner(rest.data(), rest.data(), n);
    const double enough = 2e-3 * left;
    for (int step = 0; step < most_equaliser_steps && left > enough; ++step) {
        d_channel.pulse().respond(direction.data(), n, product.data());
        baseline_bank::loops[lane].filter(product.data(), n, product.data());
        adjoint(product.data(), lane);
        for (int i = 0; i < n; ++i)
            product[i] += ridge * direction[i];
        const double length = left / inner(direction.data(), product.data(), n);
        for (int i = 0; i < n; ++i) {
            estimate[i] += length * direction[i];
            rest[i] -= length * product[i];
        }
        const double before = left;
        left = inner(rest.data(), rest.data(), n);
        for (int i = 0; i < n; ++i)
            direction[i] = rest[i] + left / before * direction[i];
    }
    return true;
}

double segment_model::departure(const double* usual, const double* x, const segment_fit& fit) const
{
    const int n = d_count;
    symbol_values a;
    symbol_values toward;
    symbol_values rest;
    image(usual, fit.lane, a.data());
    image(x, fit.lane, toward.data());
    double misfit = 0;
    for (int i = 0; i < n; ++i) {
        misfit += (toward[i] - a[i]) * (d_errors[i][fit.lane] - fit.gain * toward[i]);
        toward[i] -= a[i];
        rest[i] = d_errors[i][fit.lane] - d_channel.gain() * a[i];
    }
    // A burst of noise shows in the other directions too, which are independent of this one.
    const double length = inner(toward.data(), toward.data(), n) + 1e-9;
    const double across = (n * fit.noise - misfit * misfit / length) / std::max(n - 1, 1);
    const double noise =
        std::max(pooled_noise(fit), across) * baseline_bank::loops[fit.lane].colour();
    // The uncertain gain adds variance along the usual symbols, which this much takes out again.
    const double stiffness = fit.changed ? 0 : noise / d_channel.gain_variance();
    const double along = inner(toward.data(), a.data(), n);
    const double share = along / (stiffness + inner(a.data(), a.data(), n) + 1e-9);
    const double reach = length - share * along;
    return (inner(toward.data(), rest.data(), n) - share * inner(a.data(), rest.data(), n)) /
           std::sqrt(noise * std::max(reach, 1e-3));
}

void segment_model::normalise(const double* x, const segment_fit& fit, float* out) const
{
    symbol_values u;
    symbol_values filtered;
    d_channel.pulse().shape(x, d_count, u.data());
    baseline_bank::loops[fit.lane].filter(u.data(), d_count, filtered.data());
    const double gain =
        fit.disturbed ? std::max(fit.gain, d_channel.gain()) : fit.gain + 1e-3 * d_channel.gain();
    for (int i = 0; i < d_count; ++i)
        out[i] = static_cast<float>(std::clamp(
            (d_errors[i][fit.lane] + fit.gain * (u[i] - filtered[i])) / gain, -1e6, 1e6));
}

} // namespace gr::uep

// NOLINTEND(*-member-init)
