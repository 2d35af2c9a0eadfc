// SPDX-License-Identifier: GPL-3.0-or-later
#include "word_detector.h"

// NOLINTBEGIN(*-member-init): arrays of symbols are filled as far as they are read

namespace gr::uep {
namespace {

constexpr int most_rescans = 2; // each costs a scan, so this bounds the time of a slot
// Nats of one symbol, past which the chance that it is the other way is under 1e-5, and is left
// out.
constexpr double sure_symbol = 12;
constexpr double most_favour_nats = 40; // losses of 1e-2 and 1e-15 ask for about 30

double precision_of(const segment_model& model, const segment_fit& fit)
{
    return fit.gain * fit.gain / std::max(model.pooled_noise(fit), fit.noise);
}

//! The sum of ln(2 P(symbol is as in x)), from each one's log-likelihood ratio of being so.
template <class Ratio>
double match_against_random(int count, Ratio ratio_of)
{
    double sum = 0;
    double product = 1; // saves on logarithms
    for (int i = 0; i < count; ++i) {
        const double ratio = ratio_of(i);
        sum += std::min(ratio, 0.0);
        if (std::abs(ratio) < sure_symbol)
            product *= 1 + std::exp(-std::abs(static_cast<float>(ratio)));
    }
    return sum + (count * M_LN2 - std::log(product));
}

segment_evidence weigh_softened(const segment_model& model,
                                const double* x,
                                const segment_fit& fit,
                                const segment_model::soft_symbols& soft)
{
    const double precision = precision_of(model, fit);
    const double against_random = match_against_random(model.count(), [&](int i) {
        return precision * soft.energy[i] * (soft.value[i] - 0.5) * (2 * x[i] - 1);
    });
    symbol_values grey;
    std::fill_n(grey.begin(), model.count(), 0.5);
    double squares = 0;
    for (int i = 0; i < model.count(); ++i)
        squares += soft.energy[i] * (x[i] - grey[i]) * (x[i] - grey[i]);
    const ratio_test no_signal{ fit.likelihood - model.fit(grey.data()).likelihood,
                                fit.gain * std::sqrt(squares / model.pooled_noise(fit)) };
    return { fit, std::min(against_random, no_signal.lead), no_signal };
}

} // namespace

word_detector::word_detector(const air_format& format)
    : d_code(format.slot_code()), d_idle(format.idle()), d_map(&format.map())
{
    const auto [least, most] =
        std::minmax_element(d_code->levels().begin(), d_code->levels().end(),
                            [](const level& a, const level& b) { return a.favour < b.favour; });
    d_favour_range = most->favour - least->favour;
    d_level_costs.resize(d_favour_range > 0 ? d_code->levels().size() : 0);
}

void word_detector::scale_favours(const channel_estimate& channel)
{
    const double allowed =
        most_favour_nats * 2 * channel.noise() / (channel.gain() * channel.gain());
    for (size_t i = 0; i < d_level_costs.size(); ++i)
        d_level_costs[i] =
            -d_code->levels()[i].favour / 2 * std::min(allowed / d_favour_range, 1.0);
}

void word_detector::consider(const segment_model& model, int32_t id)
{
    if (std::any_of(d_candidates.begin(), d_candidates.end(),
                    [&](const candidate& known) { return known.id == id; }))
        return;
    symbol_values x;
    write_symbols(id, x.data());
    double discount = 0;
    if (!d_candidates.empty() && !d_level_costs.empty()) {
        const double favour = 2 * (d_level_costs[d_code->level_of(d_reference.id)] -
                                   d_level_costs[d_code->level_of(id)]);
        discount = favour * d_reference.fit.gain * d_reference.fit.gain;
    }
    const auto [fit, merit] = model.fit_with_discount(x.data(), discount);
    const candidate added{ id, fit, merit };
    if (d_candidates.empty())
        d_reference = added;
    const auto place =
        std::find_if(d_candidates.begin(), d_candidates.end(),
                     [&](const candidate& known) { return known.merit < added.merit; });
    d_candidates.insert(place, added);
}

void word_detector::consider_cheapest(const segment_model& model, int most)
{
    symbol_values costs;
    for (int i = 0; i < model.count(); ++i)
        costs[i] = d_soft.energy[i] * (0.5 - d_soft.value[i]);
    d_map->to_word_order({}, costs.data());
    const shortlist cheapest = cheapest_words(
        d_code->slices(), costs.data(), d_level_costs.empty() ? nullptr : d_level_costs.data());
    for (int i = 0; i < std::min(cheapest.size, most); ++i)
        consider(model, cheapest.ids[i]);
}

//! Levels are taken to be equally likely, so a word of a small level needs less evidence.
double word_detector::choice_of(int32_t id) const
{
    return std::log(static_cast<double>(d_code->levels().size()) *
                    d_code->levels()[d_code->level_of(id)].size);
}

word_detector::choice word_detector::decide(const channel_estimate& channel,
                                            const segment_model& model,
                                            double* x,
                                            segment_evidence& evidence)
{
    d_candidates.clear();
    scale_favours(channel);
    const size_t usual_loop = channel.baseline().likeliest();
    bool rescan = model.equalise(usual_loop, d_soft);
    consider_cheapest(model, rescan ? shortlist::most : 2);
    if (const segment_fit fit = d_candidates[0].fit; fit.loop != usual_loop || fit.changed) {
        model.equalise(fit.loop, d_soft);
        consider_cheapest(model);
        rescan = true;
    }
    if (rescan)
        consider(model, d_idle);
    for (int rescans = 0;; ++rescans) {
        const candidate best = d_candidates[0];
        write_symbols(best.id, x);
        model.soften(x, best.fit.loop, best.fit.gain, d_soft);
        if (!rescan || rescans == most_rescans)
            break;
        consider_cheapest(model);
        if (d_candidates[0].id == best.id)
            break;
    }

    const candidate& best = d_candidates[0];
    evidence = weigh_softened(model, x, best.fit, d_soft);
    evidence.choice = choice_of(best.id);
    return { best.id, d_candidates.size() > 1 ? best.merit - d_candidates[1].merit : INFINITY };
}

double word_detector::runner_up_likelihood() const
{
    return d_candidates.size() > 1 ? d_candidates[1].fit.likelihood : -INFINITY;
}

segment_evidence word_detector::weigh(int32_t id, const symbol_ratios& sum) const
{
    const int n = d_code->length();
    symbol_values x;
    write_symbols(id, x.data());
    const double lead = sum.lead(x.data(), n);
    const double against_random =
        match_against_random(n, [&](int i) { return sum.lit[i] * (2 * x[i] - 1); });
    return { {}, std::min(against_random, lead), { lead }, choice_of(id) };
}

symbol_ratios
word_detector::ratios(const segment_model& model, const double* x, const segment_fit& fit)
{
    segment_model::soft_symbols soft;
    model.soften(x, fit.loop, fit.gain, soft);
    const double precision = precision_of(model, fit);
    symbol_ratios out;
    for (int i = 0; i < model.count(); ++i) {
        out.lit[i] = precision * soft.energy[i] * (soft.value[i] - 0.5);
        out.no_signal += precision * soft.energy[i] / 8;
    }
    return out;
}

segment_evidence word_detector::weigh(const segment_model& model, const double* x)
{
    const segment_fit fit = model.fit(x);
    segment_model::soft_symbols soft;
    model.soften(x, fit.loop, fit.gain, soft);
    return weigh_softened(model, x, fit, soft);
}

} // namespace gr::uep

// NOLINTEND(*-member-init)
