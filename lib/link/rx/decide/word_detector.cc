// SPDX-License-Identifier: GPL-3.0-or-later
#include "word_detector.h"

#include "core/bits.h"

// NOLINTBEGIN(*-member-init): arrays of symbols are filled as far as they are read

namespace gr::uep {
namespace {

// Nats beyond chance. A pattern further off cannot pass for the word clearly, whatever the noise.
constexpr double lookalike_nats = 5;
constexpr size_t most_lookalikes = 6; // each costs a fit; a word with more is never clear
// Searching a larger code for rotations takes longer than a slot. What a slip rotates is a word
// that was held, so there the last few words stand in for all.
constexpr int32_t most_searched_words = 4096;
constexpr size_t recent_words = 6;
constexpr int most_rescans = 2; // each costs a scan, so this bounds the time of a slot
// Nats of one symbol, past which the chance that it is the other way is under 1e-5, and is left
// out.
constexpr double sure_symbol = 12;
// The shares of the light that a shadow may leave. Any other lies within a quarter of one, or of
// idle.
constexpr std::array<double, 2> shadow_depths{ 0, 0.5 };
constexpr double most_favour_nats = 40; // losses of 1e-2 and 1e-15 ask for about 30

ratio_test test_against(const double* rival,
                        const segment_model& model,
                        const double* x,
                        const segment_fit& fit,
                        const segment_model::soft_symbols& soft)
{
    double squares = 0;
    for (int i = 0; i < model.count(); ++i)
        squares += soft.energy[i] * (x[i] - rival[i]) * (x[i] - rival[i]);
    return { fit.likelihood - model.fit(rival).likelihood,
             fit.gain * std::sqrt(squares / model.pooled_noise(fit)) };
}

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
    const ratio_test no_signal = test_against(grey.data(), model, x, fit, soft);
    return { fit, std::min(against_random, no_signal.lead), no_signal };
}

} // namespace

word_detector::word_detector(const air_format& format)
    : d_code(format.slot_code()),
      d_idle(format.idle()),
      d_finder(format),
      d_lookalike_radius(d_finder.radius(lookalike_nats))
{
    write_symbols(d_code->word_of(d_idle), d_idle_symbols.data());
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

void word_detector::write_symbols(const limb* w, double* x) const
{
    const int n = d_code->length();
    for (int i = 0; i < n; ++i)
        x[i] = static_cast<double>(bit(w, n - 1 - i));
}

void word_detector::consider(const segment_model& model, int32_t id)
{
    if (std::any_of(d_candidates.begin(), d_candidates.end(),
                    [&](const candidate& known) { return known.id == id; }))
        return;
    symbol_values x;
    write_symbols(d_code->word_of(id), x.data());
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
    const shortlist cheapest = cheapest_words(
        d_code->slices(), costs.data(), d_level_costs.empty() ? nullptr : d_level_costs.data());
    for (int i = 0; i < std::min(cheapest.size, most); ++i)
        consider(model, cheapest.ids[i]);
}

//! The stretch to darken is the one that gains the most, by Kadane's algorithm.
ratio_test word_detector::against_shadow(const segment_model& model,
                                         const double* x,
                                         const segment_fit& fit) const
{
    const int n = model.count();
    double most = -1;
    std::pair<int, int> stretch{ 0, 0 };
    double light = 0;
    for (const double left : shadow_depths) {
        double sum = 0;
        for (int from = 0, i = 0; i < n; ++i) {
            if (sum <= 0) {
                sum = 0;
                from = i;
            }
            sum += d_idle_symbols[i] * d_soft.energy[i] * (1 - left) *
                   (1 + left - 2 * d_soft.value[i]);
            if (sum > most) {
                most = sum;
                stretch = { from, i + 1 };
                light = left;
            }
        }
    }
    symbol_values rival;
    for (int i = 0; i < n; ++i)
        rival[i] = d_idle_symbols[i] * (i >= stretch.first && i < stretch.second ? light : 1);
    return test_against(rival.data(), model, x, fit, d_soft);
}

//! Levels are taken to be equally likely, so a word of a small level needs less evidence.
double word_detector::choice_of(int32_t id) const
{
    return std::log(static_cast<double>(d_code->levels().size()) *
                    d_code->levels()[d_code->level_of(id)].size);
}

const std::vector<word>& word_detector::lookalikes_of(int32_t id)
{
    const bool searched = d_code->size() <= most_searched_words;
    if (!searched && (d_recent.empty() || d_recent[0] != id)) {
        d_recent.erase(std::remove(d_recent.begin(), d_recent.end(), id), d_recent.end());
        d_recent.insert(d_recent.begin(), id);
        d_recent.resize(std::min(d_recent.size(), recent_words));
        d_lookalikes.clear();
    }
    const auto [entry, is_new] = d_lookalikes.try_emplace(id);
    if (is_new)
        entry->second = d_finder.near(id, d_lookalike_radius, most_lookalikes + 1,
                                      searched ? nullptr : &d_recent);
    return entry->second;
}

double word_detector::lead_over_slip(const segment_model& model, const candidate& best)
{
    const std::vector<word>& lookalikes = lookalikes_of(best.id);
    if (lookalikes.size() > most_lookalikes)
        return 0;
    double lead = INFINITY;
    for (const word& pattern : lookalikes) {
        symbol_values x;
        write_symbols(pattern.data(), x.data());
        lead = std::min(lead, best.fit.likelihood - model.fit(x.data()).likelihood);
    }
    return lead;
}

slot_decision word_detector::decide(const channel_estimate& channel,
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
        write_symbols(d_code->word_of(best.id), x);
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
    evidence.lead_over_slip = lead_over_slip(model, best);
    slot_decision decision{ best.id, INFINITY, 0, model.noise_dof(best.fit), {} };
    if (d_candidates.size() > 1)
        decision.lead = best.merit - d_candidates[1].merit;
    if (best.id != d_idle) {
        decision.departure = model.departure(d_idle_symbols.data(), x, best.fit);
        decision.shadow = against_shadow(model, x, best.fit);
    }
    return decision;
}

double word_detector::runner_up_likelihood() const
{
    return d_candidates.size() > 1 ? d_candidates[1].fit.likelihood : -INFINITY;
}

bool word_detector::is_clear(int32_t id, const symbol_ratios& sum)
{
    const int n = d_code->length();
    symbol_values x;
    write_symbols(id, x.data());
    const double lead = sum.lead(x.data(), n);
    const double against_random =
        match_against_random(n, [&](int i) { return sum.lit[i] * (2 * x[i] - 1); });
    if (std::min(against_random, lead) - choice_of(id) < segment_evidence::ample)
        return false;
    const std::vector<word>& lookalikes = lookalikes_of(id);
    return lookalikes.size() <= most_lookalikes &&
           std::all_of(lookalikes.begin(), lookalikes.end(), [&](const word& pattern) {
               write_symbols(pattern.data(), x.data());
               return lead - sum.lead(x.data(), n) >= segment_evidence::ample;
           });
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
