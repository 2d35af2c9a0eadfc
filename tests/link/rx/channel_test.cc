// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/rx/estimate/segment_model.h"

#include "signals.h"

namespace {

constexpr int slot = 45;

//! Trains on a header's worth of known symbols, then visits each slot before it learns from it.
template <class Visit>
channel_estimate walk(const std::vector<double>& y, const std::vector<double>& x, Visit visit)
{
    channel_estimate channel(y.data(), x.data(), 96);
    for (size_t at = 96; at + slot <= y.size(); at += slot) {
        channel.expect(slot);
        const segment_model model(channel, &y[at], slot);
        const segment_fit fit = model.fit(&x[at]);
        visit(model, &x[at], fit);
        symbol_values shape{};
        channel.pulse().shape(&x[at], slot, shape.data());
        channel.absorb(&y[at], &x[at], shape.data(), slot, fit, channel_estimate::lesson::usual);
    }
    return channel;
}

} // namespace

TEST_CASE("channel estimate: gain, ISI and noise over a sloping baseline")
{
    std::mt19937_64 random(1);
    const auto x = random_symbols(20000, random);
    std::vector<double> y(x.size());
    for (size_t i = 1; i + 1 < x.size(); ++i)
        y[i] = 100 + 1e-4 * static_cast<double>(i) + 3 * (x[i] + 0.2 * (x[i - 1] + x[i + 1]));
    y[0] = y[1];
    y.pop_back();
    std::vector<double> gains;
    const channel_estimate channel =
        walk(noisy(y, 0.9, random), x,
             [&](auto&, auto*, const segment_fit& fit) { gains.push_back(fit.gain); });
    CHECK(std::abs(std::accumulate(gains.end() - 300, gains.end(), 0.0) / 300 - 3) < 0.1);
    CHECK(std::abs(channel.pulse().isi() - 0.2) < 0.02);
    CHECK(channel.measured_noise() / 0.81 == doctest::Approx(1).epsilon(0.08));
}

TEST_CASE("channel estimate: the departure from the true symbols has a variance of 1 at most")
{
    std::mt19937_64 random(2);
    const auto x = random_symbols(100000, random);
    double squares = 0;
    int count = 0;
    walk(noisy(x, 0.6, random), x,
         [&](const segment_model& model, const double* truth, const segment_fit& fit) {
             const auto other = random_symbols(slot, random);
             segment_fit theirs = model.fit(other.data());
             theirs.changed = fit.changed;
             theirs.loop = fit.loop;
             theirs.noise = fit.noise;
             theirs.gain = fit.gain;
             squares += std::pow(model.test(truth, other.data(), theirs).departure(), 2);
             ++count;
         });
    CHECK(squares / count > 0.85);
    CHECK(squares / count < 1.05);
}
