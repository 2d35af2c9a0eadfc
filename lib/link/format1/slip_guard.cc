// SPDX-License-Identifier: GPL-3.0-or-later
#include "slip_guard.h"

namespace gr::uep::format1 {
namespace {

// Nats beyond chance. A pattern further off cannot pass for the word clearly, whatever the noise.
constexpr double lookalike_nats = 5;
constexpr size_t most_lookalikes = 6; // each costs a fit; a word with more is never clear
// Searching a larger code for rotations takes longer than a slot. What a slip rotates is a word
// that was held, so there the last few words stand in for all.
constexpr int32_t most_searched_words = 4096;
constexpr size_t recent_words = 6;

} // namespace

slip_guard::slip_guard(const air_format& format)
    : d_format(&format), d_finder(format), d_radius(d_finder.radius(lookalike_nats))
{
}

const std::vector<word>& slip_guard::lookalikes_of(int32_t id)
{
    const bool searched = d_format->slot_code()->size() <= most_searched_words;
    if (!searched && (d_recent.empty() || d_recent[0] != id)) {
        d_recent.erase(std::remove(d_recent.begin(), d_recent.end(), id), d_recent.end());
        d_recent.insert(d_recent.begin(), id);
        d_recent.resize(std::min(d_recent.size(), recent_words));
        d_lookalikes.clear();
    }
    const auto [entry, is_new] = d_lookalikes.try_emplace(id);
    if (is_new)
        entry->second =
            d_finder.near(id, d_radius, most_lookalikes + 1, searched ? nullptr : &d_recent);
    return entry->second;
}

template <class Likelihood>
double slip_guard::least_lead(int32_t id, double own, Likelihood likelihood_of)
{
    const std::vector<word>& lookalikes = lookalikes_of(id);
    if (lookalikes.size() > most_lookalikes)
        return 0;
    double lead = INFINITY;
    for (const word& pattern : lookalikes) {
        symbol_values x; // NOLINT(*-member-init)
        d_format->map().write(pattern.data(), {}, x.data());
        lead = std::min(lead, own - likelihood_of(x.data()));
    }
    return lead;
}

double slip_guard::lead(const segment_model& model, int32_t id, const segment_fit& fit)
{
    return least_lead(id, fit.likelihood, [&](const double* x) { return model.fit(x).likelihood; });
}

double slip_guard::lead(const symbol_ratios& sum, int32_t id, double own_lead)
{
    return least_lead(id, own_lead,
                      [&](const double* x) { return sum.lead(x, d_format->shape().slot); });
}

} // namespace gr::uep::format1
