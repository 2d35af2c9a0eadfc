// SPDX-License-Identifier: GPL-3.0-or-later
#include "publishing_rule.h"

#include "channel/gaussian.h"
#include "core/require.h"

#include <gnuradio/uep/codebook.h>

#include <sstream>
#include <utility>

namespace gr::uep::format1 {

namespace {

//! However much has been saved, a shadow passes for a given word at most this often.
constexpr double most_shadow_chance = 5e-4;

//! The chance that a shadow may have, where idle may have `each`.
double shadow_chance(double each, double allowance)
{
    return std::min(allowance * each, std::max(each, most_shadow_chance));
}

//! The deviations that a Gaussian passes with this chance.
double deviations_for(double chance)
{
    // They bracket every budget that is allowed, for any number of commands.
    double low = -10;
    double high = 15;
    constexpr double precision = 1e-6;
    while (high - low > precision)
        (gaussian_tail((low + high) / 2) > chance ? low : high) = (low + high) / 2;
    return high;
}

} // namespace

double gaussian_departure(double false_budget, int32_t commands)
{
    return deviations_for(require_budget(false_budget) / std::max(commands, 1));
}

double summed_lead(double false_budget, int32_t tests, double min_confidence)
{
    return std::max(std::log(std::max(tests, 1) / false_budget), min_confidence);
}

double beam_guard_loss(double separation, double least_departure, bool is_wary)
{
    // A word's lead over steady light is Gaussian with mean s^2 / 2 and deviation s. A broken slot
    // may take a doubtful word on each side with it.
    constexpr int slots_lost = 3;
    const double broken =
        slots_lost *
        gaussian_tail(separation / 2 - segment_evidence::least_lead(separation) / separation);
    // The mean of the least departure from a shadow, over the separation, as counted for the
    // presets.
    const double nearest_shadow = is_wary ? 0.82 : 1.09;
    const double allowance = is_wary ? 1 : shadow_guard::first_savings;
    const double least = deviations_for(shadow_chance(gaussian_tail(least_departure), allowance));
    return broken + gaussian_tail(nearest_shadow * separation - least);
}

//! Random bits are one of M given words of n bits with a chance of M / 2^n, however strong they
//! are.
std::string describe_short_words(const air_format& format, double false_budget)
{
    const int length = format.code().length();
    const double bits = std::ceil(std::log2(format.commands() / false_budget));
    if (!(length < bits))
        return {};
    std::ostringstream text;
    text << "words of " << length << " bits are too short to keep the false-command budget of "
         << false_budget << " against other light, such as a flash, that happens to look like one; "
         << "it holds against noise and shadows, and for the rest " << format.commands()
         << " commands need words of " << bits << " bits";
    return text.str();
}

void publishing_rule::set_min_confidence(float nats)
{
    d_min_confidence = require_confidence(nats);
}

void publishing_rule::set_budget(double false_commands_an_idle_slot)
{
    d_gaussian_departure = gaussian_departure(false_commands_an_idle_slot, d_tests);
    d_budget = false_commands_an_idle_slot;
}

double publishing_rule::least_departure(double dof) const
{
    // Student's t is beyond this no more often than a Gaussian is beyond z.
    const double z = d_gaussian_departure;
    return std::copysign(std::sqrt(dof * std::expm1(z * z / (dof - 0.5))), z);
}

bool publishing_rule::is_sound(const segment_evidence& evidence,
                               const slot_decision& decision) const
{
    const double dof = decision.noise_dof;
    const double t = decision.shadow.departure;
    const double z = std::copysign(std::sqrt((dof - 0.5) * std::log1p(t * t / dof)), t);
    return is_sure(evidence, decision) && decision.departure >= least_departure(dof) &&
           gaussian_tail(z) <= shadow_chance(d_budget / d_tests, decision.shadow.allowance);
}

void publishing_rule::take(const heard& segment, std::vector<press>& published)
{
    const bool broken = segment.evidence.is_broken();
    const bool must_be_clear = std::exchange(d_last_broken, broken) || segment.must_be_clear;
    if (std::exchange(d_last_waits, false) && broken) {
        d_waiting.pop_back();
        ++d_rejected;
    }
    const bool unchecked = d_min_confidence == accept_all;
    if (segment.command != nullptr) {
        if (unchecked || (!segment.is_refused && (segment.confirms || !must_be_clear) &&
                          is_sound(segment.evidence, *segment.decision))) {
            d_waiting.push_back(*segment.command);
            d_last_waits = true;
        } else {
            ++d_rejected;
        }
    } else if (segment.decision != nullptr && broken && !unchecked) {
        ++d_rejected;
    }
    if ((segment.confirms && segment.may_go_out) || unchecked)
        confirm(published);
}

void publishing_rule::take_sum(const press& command)
{
    d_waiting.push_back(command);
    d_last_waits = false;
}

void publishing_rule::confirm(std::vector<press>& published, double until)
{
    const auto later = std::find_if(d_waiting.begin(), d_waiting.end(),
                                    [&](const press& command) { return command.time > until; });
    published.insert(published.end(), d_waiting.begin(), later);
    d_waiting.erase(d_waiting.begin(), later);
    d_last_waits = d_last_waits && !d_waiting.empty();
}

void publishing_rule::drop_waiting()
{
    d_rejected += d_waiting.size();
    d_waiting.clear();
    d_last_waits = d_last_broken = false;
}

void publishing_rule::drop_waiting(const std::function<bool(int32_t id)>& is_refused)
{
    const auto kept = std::remove_if(d_waiting.begin(), d_waiting.end(),
                                     [&](const press& command) { return is_refused(command.id); });
    d_rejected += d_waiting.end() - kept;
    d_last_waits = d_last_waits && kept == d_waiting.end();
    d_waiting.erase(kept, d_waiting.end());
}

void publishing_rule::finish(bool in_doubt, std::vector<press>& published)
{
    if (in_doubt)
        drop_waiting();
    confirm(published);
}

} // namespace gr::uep::format1
