// SPDX-License-Identifier: GPL-3.0-or-later
#include "segment_model.h"

#include <algorithm>
#include <cmath>
#include <cstring>

// Arrays of symbols are filled as far as they are read, and clearing them would double the time.
// NOLINTBEGIN(*-member-init)

namespace gr::uep {
namespace {

constexpr double change_penalty = 14; // nats: the odds against a new gain and noise in any slot
// Of the expected gain. A fit with less is given this much's least noise, or darkness would fit too
// well.
constexpr double least_fitted_gain = 0.25;
// Of the expected gain: the least that soft symbols are divided by, which only keeps them finite.
constexpr double least_divisor = 1e-3;
// Symbols in a segment; fewer say too little of a noise that seems to have fallen.
constexpr int least_own_dof = 24;
constexpr double least_reach = 1e-3; // squared distance, where a word is idle but for its gain

// Of a symbol's energy that lies outside its own output. With less, equalising gains under 0.2 dB.
constexpr double slight_coupling = 0.04;
// Over which that energy is summed; longer than the slowest tail.
constexpr int response_symbols = 16;
constexpr double symbol_variance = 0.25; // of one that is as likely lit as dark
// The equaliser only draws up a shortlist, so it stops at this share of its first squared residual.
constexpr double equaliser_tolerance = 2e-3;
constexpr int most_equaliser_steps = 10; // and here, which bounds its time

} // namespace

segment_model::segment_model(const channel_estimate& channel, const double* y, int count)
    : d_channel(channel), d_count(count), d_noise(channel.noise()), d_dof(channel.noise_dof())
{
    baseline_bank bank = channel.baseline();
    per_loop yy{};
    for (int i = 0; i < count; ++i) {
        bank.step(y[i], d_errors[i]);
        for (size_t loop = 0; loop < baseline_bank::loop_count; ++loop)
            yy[loop] += d_errors[i][loop] * d_errors[i][loop];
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
    per_loop filtered;
    for (int i = 0; i < d_count; ++i) {
        bank.step(u[i], filtered);
        for (size_t loop = 0; loop < baseline_bank::loop_count; ++loop) {
            p.yu[loop] += d_errors[i][loop] * filtered[loop];
            p.uu[loop] += filtered[loop] * filtered[loop];
        }
    }
    return p;
}

segment_fit segment_model::steady_fit(const products& p, double discount, double& misfit) const
{
    const per_loop& penalties = d_channel.baseline().penalties();
    const double expected = d_channel.gain();
    const double prior_weight = d_noise / (d_channel.gain_variance() + tiny * expected * expected);
    segment_fit best{};
    double least = INFINITY;
    for (size_t loop = 0; loop < baseline_bank::loop_count; ++loop) {
        const double g =
            std::max((prior_weight * expected + p.yu[loop]) / (prior_weight + p.uu[loop]), 0.0);
        const double squares =
            std::max(d_yy[loop] - discount - g * (2 * p.yu[loop] - g * p.uu[loop]), 0.0);
        const double total = squares + prior_weight * (g - expected) * (g - expected);
        if (const double cost = total + 2 * d_noise * penalties[loop]; cost < least) {
            least = cost;
            misfit = total;
            best = {
                0,     g,    p.yu[loop] / (p.uu[loop] + tiny), p.uu[loop], squares / d_count, loop,
                false, false
            };
        }
    }
    best.likelihood = d_steady_constant - penalties[best.loop] -
                      (d_dof + d_count) / 2 * std::log1p(misfit / (d_dof * d_noise)) -
                      std::log1p(best.energy / prior_weight) / 2;
    return best;
}

segment_fit segment_model::free_fit(const products& p, double discount) const
{
    const per_loop& penalties = d_channel.baseline().penalties();
    segment_fit best{};
    double least = INFINITY;
    for (size_t loop = 0; loop < baseline_bank::loop_count; ++loop) {
        const double g = std::max(p.yu[loop], 0.0) / (p.uu[loop] + tiny);
        const double squares = std::max(d_yy[loop] - discount - g * p.yu[loop], 0.0);
        if (const double cost = squares * (1 + 2 * penalties[loop] / d_count); cost < least) {
            least = cost;
            best = { 0, g, g, p.uu[loop], squares / d_count, loop, true, false };
        }
    }
    const double variance = std::max(
        best.noise,
        channel_estimate::least_noise(std::max(best.gain, least_fitted_gain * d_channel.gain())));
    best.likelihood = -change_penalty - penalties[best.loop] -
                      d_count / 2.0 * (std::log(variance) + best.noise / variance);
    return best;
}

segment_fit segment_model::fit_freely(const double* x) const { return free_fit(correlate(x), 0); }

segment_fit segment_model::fit(const double* x) const { return best_fit(correlate(x), 0); }

std::pair<segment_fit, double> segment_model::fit_with_discount(const double* x,
                                                                double discount) const
{
    const products p = correlate(x);
    const segment_fit plain = best_fit(p, 0);
    return { plain, discount == 0 ? plain.likelihood : best_fit(p, discount).likelihood };
}

segment_fit segment_model::best_fit(const products& p, double discount) const
{
    double misfit = 0;
    const segment_fit steady = steady_fit(p, discount, misfit);
    segment_fit changed = free_fit(p, discount);
    changed.disturbed = misfit > d_count * d_noise;
    return changed.likelihood > steady.likelihood ? changed : steady;
}

double segment_model::noise_dof(const segment_fit& fit) const
{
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
void segment_model::image(const double* x, size_t loop, double* out) const
{
    d_channel.pulse().shape(x, d_count, out);
    baseline_bank::loops[loop].filter(out, d_count, out);
}

//! The same for the symbols that the segment is taken to hold. It lasts until the next call.
const double* segment_model::own_image(const double* x, size_t loop) const
{
    if (loop != d_own.loop || std::memcmp(x, d_own.x.data(), d_count * sizeof *x) != 0) {
        d_own.loop = loop;
        std::copy_n(x, d_count, d_own.x.begin());
        image(x, loop, d_own.image.data());
    }
    return d_own.image.data();
}

//! Applies the transpose of W H. Both are Toeplitz, so each one's is itself with time reversed.
void segment_model::adjoint(double* values, size_t loop) const
{
    std::reverse(values, values + d_count);
    baseline_bank::loops[loop].filter(values, d_count, values);
    d_channel.pulse().respond(values, d_count, values);
    std::reverse(values, values + d_count);
}

void segment_model::gradient(const double* x, size_t loop, double gain, double* out) const
{
    const double* own = own_image(x, loop);
    const double scale = 1 / std::max(gain, least_divisor * d_channel.gain());
    for (int i = 0; i < d_count; ++i)
        out[i] = scale * (d_errors[i][loop] - gain * own[i]);
    adjoint(out, loop);
}

//! Each symbol's energy within the segment. Returns the share outside a symbol's own output.
double segment_model::column_energies(size_t loop, double* energies) const
{
    if (std::exchange(d_columns.loop, loop) != loop) {
        std::array<double, response_symbols> response{ 0, 1 };
        d_channel.pulse().respond(response.data(), response_symbols, response.data());
        baseline_bank::loops[loop].filter(response.data(), response_symbols, response.data());
        double energy = response[0] * response[0] + tiny;
        for (int left = 1; left <= d_count; ++left) {
            energy += left < response_symbols ? response[left] * response[left] : 0;
            d_columns.energies[d_count - left] = energy;
        }
        d_columns.outside = 1 - response[1] * response[1] / energy;
    }
    std::copy_n(d_columns.energies.begin(), d_count, energies);
    return d_columns.outside;
}

void segment_model::soften(const double* x, size_t loop, double gain, soft_symbols& soft) const
{
    gradient(x, loop, gain, soft.value.data());
    column_energies(loop, soft.energy.data());
    for (int i = 0; i < d_count; ++i)
        soft.value[i] = x[i] + soft.value[i] / soft.energy[i];
}

bool segment_model::equalise(size_t loop, soft_symbols& soft) const
{
    const int n = d_count;
    double* estimate = soft.value.data();
    std::fill_n(estimate, n, 0.5);
    symbol_values rest;
    gradient(estimate, loop, d_channel.gain(), rest.data());
    const bool coupled = column_energies(loop, soft.energy.data()) > slight_coupling ||
                         baseline_bank::loops[loop].alpha * n > 1;
    if (!coupled) {
        for (int i = 0; i < n; ++i)
            estimate[i] += rest[i] / soft.energy[i];
        return false;
    }

    // Conjugate gradients on (H' W' W H + noise / signal) d = rest.
    const double ridge = d_noise / (symbol_variance * d_channel.gain() * d_channel.gain());
    symbol_values direction;
    symbol_values product;
    std::copy_n(rest.begin(), n, direction.begin());
    double left = inner(rest.data(), rest.data(), n);
    const double enough = equaliser_tolerance * left;
    for (int step = 0; step < most_equaliser_steps && left > enough; ++step) {
        d_channel.pulse().respond(direction.data(), n, product.data());
        baseline_bank::loops[loop].filter(product.data(), n, product.data());
        adjoint(product.data(), loop);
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

//! The noise's variance in the direction `toward`. `own` is the image of the symbols that were
//! fitted.
double
segment_model::noise_along(const double* toward, const double* own, const segment_fit& fit) const
{
    const int n = d_count;
    double misfit = 0;
    for (int i = 0; i < n; ++i)
        misfit += toward[i] * (d_errors[i][fit.loop] - fit.gain * own[i]);
    // A burst of noise shows in the other directions too, which are independent of this one.
    const double length = inner(toward, toward, n) + tiny;
    const double across = (n * fit.noise - misfit * misfit / length) / std::max(n - 1, 1);
    return std::max(pooled_noise(fit), across) * baseline_bank::loops[fit.loop].colour();
}

ratio_test segment_model::test(const double* rival, const double* x, const segment_fit& fit) const
{
    const int n = d_count;
    symbol_values a;
    symbol_values toward;
    symbol_values rest;
    image(rival, fit.loop, a.data());
    const double* own = own_image(x, fit.loop);
    for (int i = 0; i < n; ++i) {
        toward[i] = own[i] - a[i];
        rest[i] = d_errors[i][fit.loop] - d_channel.gain() * a[i];
    }
    const double noise = noise_along(toward.data(), own, fit);
    // The uncertain gain adds variance along the rival, which this much takes out again.
    const double prior_weight = fit.changed ? 0 : noise / d_channel.gain_variance();
    const double along = inner(toward.data(), a.data(), n);
    const double share = along / (prior_weight + inner(a.data(), a.data(), n) + tiny);
    const double reach =
        std::max(inner(toward.data(), toward.data(), n) - share * along, least_reach);
    return ratio_test::of(
        (inner(toward.data(), rest.data(), n) - share * inner(a.data(), rest.data(), n)) /
            std::sqrt(noise * reach),
        fit.gain * std::sqrt(reach / noise) + tiny);
}

ratio_test segment_model::test_freely(const std::vector<symbol_values>& parts,
                                      const double* x,
                                      const segment_fit& fit) const
{
    const int n = d_count;
    std::vector<symbol_values> free(1 + parts.size());
    std::fill_n(free[0].begin(), n, 1.0);
    for (size_t k = 0; k < parts.size(); ++k)
        d_channel.pulse().respond(parts[k].data(), n, free[k + 1].data());
    const double* own = own_image(x, fit.loop);
    symbol_values toward;
    std::copy_n(own, n, toward.begin());
    // Gram and Schmidt's method leaves the part of the word that nothing free can give.
    const auto take_out = [&](const symbol_values& part, symbol_values& from) {
        const double share =
            inner(part.data(), from.data(), n) / (inner(part.data(), part.data(), n) + tiny);
        for (int i = 0; i < n; ++i)
            from[i] -= share * part[i];
    };
    for (auto part = free.begin(); part != free.end(); ++part) {
        baseline_bank::loops[fit.loop].filter(part->data(), n, part->data());
        std::for_each(free.begin(), part, [&](const auto& earlier) { take_out(earlier, *part); });
        take_out(*part, toward);
    }
    double along = 0;
    for (int i = 0; i < n; ++i)
        along += toward[i] * d_errors[i][fit.loop];
    const double reach = std::max(inner(toward.data(), toward.data(), n), least_reach);
    const double noise = noise_along(toward.data(), own, fit);
    return ratio_test::of(along / std::sqrt(noise * reach),
                          fit.gain * std::sqrt(reach / noise) + tiny);
}

void segment_model::unexplained(const double* x, const segment_fit& fit, double* rest) const
{
    const double* own = own_image(x, fit.loop);
    for (int i = 0; i < d_count; ++i)
        rest[i] = d_errors[i][fit.loop] - fit.gain * own[i];
    adjoint(rest, fit.loop);
    symbol_values energies;
    column_energies(fit.loop, energies.data());
    for (int i = 0; i < d_count; ++i)
        rest[i] /= energies[i];
}

void segment_model::foretold_errors(const double* x, double* errors) const
{
    const size_t loop = d_channel.baseline().likeliest();
    const double scale = 1 / d_channel.gain();
    const double* own = own_image(x, loop);
    for (int i = 0; i < d_count; ++i)
        errors[i] = scale * d_errors[i][loop] - own[i];
}

void segment_model::normalise(const double* x, const segment_fit& fit, float* out) const
{
    symbol_values u;
    symbol_values filtered;
    d_channel.pulse().shape(x, d_count, u.data());
    baseline_bank::loops[fit.loop].filter(u.data(), d_count, filtered.data());
    const double gain = fit.disturbed ? std::max(fit.gain, d_channel.gain())
                                      : fit.gain + least_divisor * d_channel.gain();
    for (int i = 0; i < d_count; ++i)
        out[i] = bounded((d_errors[i][fit.loop] + fit.gain * (u[i] - filtered[i])) / gain);
}

} // namespace gr::uep

// NOLINTEND(*-member-init)
