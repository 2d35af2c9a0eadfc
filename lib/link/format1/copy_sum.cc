// SPDX-License-Identifier: GPL-3.0-or-later
#include "copy_sum.h"

namespace gr::uep::format1 {
namespace {

// The slots kept: four frames' worth, which is all that the weakest lock needs, within bounds on
// the time and the memory.
constexpr int summed_frames = 4;
constexpr int fewest_summed_slots = 32;
constexpr int most_summed_slots = 128;

// In nats.
// For a change of word: the odds against any one of about 150. With less, noise would pick out a
// rival in each slot.
constexpr double change_of_word = 5;
constexpr double plain_lead = 40; // a clear word so far ahead has no need of the slots before it

constexpr double blocked_share = 0.1; // of a command's copies; they then count little against it
constexpr int rivals_a_sum = 2;
constexpr double usual_deviations = 2; // of the scatter; noise passes them in one sum of 25

} // namespace

copy_sum::slot::slot(channel_estimate estimate, const double* y, int count)
    : channel(estimate), model(channel, y, count)
{
}

copy_sum::copy_sum(const air_format& format, word_detector& detector, slip_guard& slips)
    : d_format(&format),
      d_detector(&detector),
      d_slips(&slips),
      d_most_slots(most_slots(format)),
      d_likeliest(format.idle()),
      d_earlier(d_likeliest)
{
}

int copy_sum::most_slots(const air_format& format)
{
    return std::clamp(summed_frames * format.slots(), fewest_summed_slots, most_summed_slots);
}

void copy_sum::add(const channel_estimate& channel,
                   const double* y,
                   const double* x,
                   const slot_decision& decision,
                   const segment_evidence& evidence,
                   double start)
{
    d_clear_since.reset();
    d_earlier = d_likeliest;
    if (evidence.is_clear() && decision.lead >= plain_lead) {
        d_slots.clear();
        d_likeliest = decision.id;
        return;
    }
    if (d_slots.size() == d_most_slots)
        d_slots.pop_front();
    slot& added = d_slots.emplace_back(channel, y, d_format->code().length());
    added.start = start;
    added.story_before = d_story;
    added.is_spoilt = evidence.fit.disturbed;
    if (added.is_spoilt)
        return;
    added.ratios = word_detector::ratios(added.model, x, evidence.fit);
    added.steady = evidence.fit.likelihood - evidence.no_signal.lead;
    added.best = decision.id;
    added.best_likelihood = evidence.no_signal.lead;
    added.runner_up = std::max(d_detector->runner_up_likelihood() - added.steady,
                               added.best_likelihood - decision.shadow.lead);
    follow_story();
}

//! Viterbi's algorithm, but that a new word may have begun only 1, 2, 4 ... slots ago.
void copy_sum::follow_story()
{
    const int n = d_format->code().length();
    const auto lead = [&](int32_t id, const symbol_ratios& ratios) {
        symbol_values x; // NOLINT(*-member-init)
        d_detector->write_symbols(id, x.data());
        return ratios.lead(x.data(), n);
    };
    d_rivals = { d_format->idle(), d_likeliest };
    d_story += std::max(lead(d_likeliest, d_slots.back().ratios), std::log(blocked_share));
    std::vector<std::pair<double, symbol_ratios>> sums;
    symbol_ratios sum;
    size_t count = 0;
    for (auto heard = d_slots.rbegin(); heard != d_slots.rend(); ++heard) {
        sum.add(heard->ratios, n);
        ++count;
        if ((count & (count - 1)) != 0 && count != d_slots.size())
            continue;
        sums.emplace_back(heard->start, sum);
        symbol_values costs; // NOLINT(*-member-init)
        std::transform(sum.lit.begin(), sum.lit.begin() + n, costs.begin(), std::negate());
        const shortlist best = cheapest_words(d_format->slot_code()->slices(), costs.data());
        d_rivals.insert(d_rivals.end(), best.ids.begin(),
                        best.ids.begin() + std::min(best.size, rivals_a_sum));
        const double story = heard->story_before + lead(best.ids[0], sum) - change_of_word;
        if (story > d_story) {
            d_story = story;
            d_likeliest = best.ids[0];
        }
    }
    std::sort(d_rivals.begin(), d_rivals.end());
    d_rivals.erase(std::unique(d_rivals.begin(), d_rivals.end()), d_rivals.end());
    d_rivals.erase(std::find(d_rivals.begin(), d_rivals.end(), d_likeliest));
    const auto clear = std::find_if(sums.begin(), sums.end(), [&](const auto& each) {
        const segment_evidence summed = d_detector->weigh(d_likeliest, each.second);
        return summed.is_clear() && d_slips->lead(each.second, d_likeliest,
                                                  summed.no_signal.lead) >= segment_evidence::ample;
    });
    if (clear != sums.end())
        d_clear_since = clear->first;
}

double copy_sum::likelihood(slot& heard, int32_t id) const
{
    for (const auto& [known, value] : heard.known)
        if (known == id)
            return value;
    symbol_values x; // NOLINT(*-member-init)
    d_detector->write_symbols(id, x.data());
    return heard.known.emplace_back(id, heard.model.fit(x.data()).likelihood - heard.steady).second;
}

//! The likeliest word's lead over the slots from `last` back to each one, as far as `first`.
std::vector<double> copy_sum::leads_back_from(size_t last, size_t first)
{
    std::vector<double> leads;
    std::vector<double> stories(d_rivals.size() +
                                1); // that begin with each rival, or with no light
    double best_story = 0;
    double own = 0;
    for (size_t at = last + 1; at-- > first; leads.push_back(own - best_story)) {
        slot& heard = d_slots[at];
        if (heard.is_spoilt)
            continue;
        const double lit = likelihood(heard, d_likeliest) + std::log1p(-blocked_share);
        const double blocked = std::log(blocked_share);
        own += std::max(lit, blocked) + std::log1p(std::exp(-std::abs(lit - blocked)));
        const double lone = heard.best == d_likeliest ? heard.runner_up : heard.best_likelihood;
        const double aside = std::max(lone - change_of_word, blocked);
        for (size_t i = 0; i < stories.size(); ++i)
            stories[i] = std::max(stories[i], best_story - change_of_word) +
                         std::max(i < d_rivals.size() ? likelihood(heard, d_rivals[i]) : 0, aside);
        best_story = *std::max_element(stories.begin(), stories.end());
    }
    return leads;
}

//! Of the sum from `first` on about the likeliest word, over the most that noise usually gives.
double copy_sum::excess_scatter(size_t first) const
{
    const int n = d_format->code().length();
    symbol_ratios sum;
    for (size_t at = first; at < d_slots.size(); ++at)
        sum.add(d_slots[at].ratios, n);
    symbol_values x; // NOLINT(*-member-init)
    d_detector->write_symbols(d_likeliest, x.data());
    const double* y = sum.lit.data();
    const double lit = std::reduce(x.begin(), x.begin() + n);
    const double total = std::reduce(y, y + n);
    // What a line through the dark and the lit symbols' means leaves.
    const double along = inner(y, x.data(), n) - total * lit / n;
    const double squares =
        inner(y, y, n) - total * total / n - along * along / (lit * (n - lit) / n + tiny);
    const double dof = std::max(n - 2, 1);
    const double variance = 8 * sum.no_signal / n; // of a ratio; it is twice its mean
    return squares / (variance * (dof + usual_deviations * std::sqrt(2 * dof)) + tiny);
}

std::optional<copy_sum::finding> copy_sum::find(double free_from, double least_lead)
{
    if (d_slots.empty() || d_slots.back().is_spoilt || !(d_slots.back().start > free_from))
        return {};
    const size_t last = d_slots.size() - 1;
    size_t first = last;
    while (first > 0 && d_slots[first - 1].start > free_from && d_format->copies(d_likeliest) > 1)
        --first;
    const std::vector<double> leads = leads_back_from(last, first);
    const auto most = std::max_element(leads.begin(), leads.end());
    first = last - (most - leads.begin());
    if (*most < least_lead || *most < least_lead * excess_scatter(first))
        return {};
    // The sum may begin with slots that held something else and fit by chance. A slot surely held
    // the word if the lead, taken back from it, grows ample without ever being lost.
    for (size_t at = first; at <= last; ++at) {
        const std::vector<double> before = leads_back_from(at, 0);
        const auto settled = std::find_if(before.begin(), before.end(), [&](double lead) {
            return lead <= 0 || lead >= std::min(segment_evidence::ample, least_lead);
        });
        if (settled != before.end() && *settled > 0)
            return finding{ d_slots[at].start, static_cast<int>(last - at), *most };
    }
    return {};
}

} // namespace gr::uep::format1
