// SPDX-License-Identifier: GPL-3.0-or-later
#include "running_sums.h"

#include "core/bits.h"
#include "decode/shortlist.h"
#include "evidence_bound.h"

#include <gnuradio/uep/link_events.h>

namespace gr::uep::format2 {
namespace {

constexpr size_t most_runs = 12;
// A command that is held down has more slots than copies, and so may be heard in weaker light.
constexpr size_t least_kept_slots = 32;
constexpr double hopeless = 10; // nats; a word's own copies next to never take so much off its sum
constexpr double surely_begun = 10; // nats; other light gives them once in 20,000 slots
// Nats, for idle and for the last slot's word. Together they fill most slots.
constexpr double usual_choice = 1;

//! With the words' own order of preference in `level_costs`, or none.
shortlist nearest_words(const codebook& code, const bit_values& soft, const double* level_costs)
{
    bit_values costs; // NOLINT(*-member-init)
    for (int i = 0; i < code.length(); ++i)
        costs[i] = -2 * soft[i];
    return cheapest_words(code.slices(), costs.data(), level_costs);
}

void add_to(bit_values& sum, const soft_slot& slot, int length)
{
    for (int i = 0; i < length; ++i)
        sum[i] += slot.soft[i];
}

} // namespace

running_sums::running_sums(const air_format& format)
    : d_format(format),
      d_code(*format.slot_code()),
      d_charges(charges_for(d_code.length())),
      d_most_slots(std::max<size_t>(format.code().most_copies(), least_kept_slots))
{
    // Levels are taken to be equally likely, so a small one is not lost among a large one's words.
    for (const level& group : d_code.levels())
        d_choices.push_back(usual_choice +
                            std::log(static_cast<double>(d_code.levels().size()) * group.size));
}

double running_sums::correlation(int32_t id, const double* soft) const
{
    const limb* word = d_code.word_of(id);
    const int n = d_code.length();
    double sum = 0;
    for (int i = 0; i < n; ++i)
        sum += soft[i] * (2 * static_cast<int>(bit(word, n - 1 - i)) - 1);
    return sum;
}

double running_sums::match(int32_t id, const soft_slot& slot) const
{
    return correlation(id, slot.soft.data()) - slot.cost;
}

int running_sums::distance_of(int32_t id) const
{
    return hamming(d_code.word_of(id), d_code.word_of(d_format.idle()), d_code.limbs());
}

void running_sums::take(soft_slot& slot) const
{
    slot.nearest = nearest_words(d_code, slot.soft, d_choices.data());
}

running_sums::guess running_sums::likeliest(const soft_slot& slot, int32_t last) const
{
    guess best{ d_format.idle(), match(d_format.idle(), slot), usual_choice };
    for (const int32_t id : { last, slot.nearest.ids[0] }) {
        if (id == best.id)
            continue;
        const guess other{ id, match(id, slot),
                           id == last ? usual_choice : d_choices[d_code.level_of(id)] };
        best = other.match - other.choice > best.match - best.choice ? other : best;
    }
    return best;
}

int running_sums::slots_of(int32_t id) const
{
    const auto found =
        std::find_if(d_runs.begin(), d_runs.end(), [&](const run& each) { return each.id == id; });
    return found == d_runs.end() ? 0 : found->slots;
}

double running_sums::evidence(int32_t id, const soft_slot& slot) const
{
    return id == slot.copied ? -INFINITY : match(id, slot) - d_charges[distance_of(id)];
}

//! In weak light its earlier copies may have passed unnoticed among a large codebook's words.
running_sums::run running_sums::run_so_far(int32_t id) const
{
    run best{ id, 0, 0 };
    double sum = 0;
    const int most = std::min(d_format.copies(id) - 1, static_cast<int>(d_slots.size()));
    for (int slots = 1; slots <= most && sum > best.sum - hopeless; ++slots) {
        sum += evidence(id, d_slots[slots - 1]);
        best = sum > best.sum ? run{ id, sum, slots } : best;
    }
    return best;
}

void running_sums::add(const soft_slot& slot)
{
    for (int i = 0; i < slot.nearest.size; ++i) {
        const int32_t id = slot.nearest.ids[i];
        if (id != d_format.idle() && slots_of(id) == 0 && evidence(id, slot) > 0)
            d_runs.push_back(run_so_far(id));
    }
    for (run& each : d_runs) {
        each.sum += evidence(each.id, slot);
        each.slots = std::min(each.slots + 1, static_cast<int>(d_most_slots));
    }
    const auto is_over = [](const run& each) { return !(each.sum > 0); };
    d_runs.erase(std::remove_if(d_runs.begin(), d_runs.end(), is_over), d_runs.end());
    std::stable_sort(d_runs.begin(), d_runs.end(),
                     [](const run& a, const run& b) { return a.sum > b.sum; });
    d_runs.resize(std::min(d_runs.size(), most_runs));
    if (d_slots.size() == d_most_slots)
        d_slots.pop_back();
    d_slots.push_front(slot);
}

running_sums::rival running_sums::rival_of(int32_t id, const bit_values& soft) const
{
    const shortlist nearest = nearest_words(d_code, soft, nullptr);
    const int32_t other = nearest.ids[nearest.ids[0] == id ? 1 : 0];
    return { other, correlation(id, soft.data()) - correlation(other, soft.data()) };
}

double running_sums::lead_of(int32_t id, const soft_slot& slot) const
{
    return rival_of(id, slot.soft).lead;
}

//! Whether some word in inverted light explains the soft values about as well as this one does.
bool running_sums::fits_inverted(int32_t id, bit_values soft) const
{
    const double own = correlation(id, soft.data());
    std::transform(soft.begin(), soft.begin() + d_code.length(), soft.begin(), std::negate());
    const int32_t other = nearest_words(d_code, soft, nullptr).ids[0];
    return own - correlation(other, soft.data()) < default_link_confidence;
}

//! The first of the last `slots` may lie before the press: they may have given a little by chance,
//! or have held a near word.
int running_sums::sure_slots(int32_t id, int slots) const
{
    bit_values soft{};
    double sum = 0;
    for (; slots > 1; --slots) {
        const soft_slot& slot = d_slots[slots - 1];
        sum += evidence(id, slot);
        add_to(soft, slot, d_code.length());
        if (sum >= surely_begun && rival_of(id, soft).lead > 0)
            break;
    }
    return slots;
}

//! The fewest slots that will do, since the sum may have begun while a near word was being sent.
std::optional<running_sums::command> running_sums::examine(const run& each,
                                                           const demands& asked) const
{
    const int n = d_code.length();
    const int distance = distance_of(each.id);
    const double if_inverted = d_charges[n - distance] - d_charges[distance];
    bit_values soft{};
    double sum = 0;
    std::optional<int32_t> last_rival;
    std::vector<timed_slot> slots;
    for (int count = 1; count <= each.slots; ++count) {
        const soft_slot& slot = d_slots[count - 1];
        slots.insert(slots.begin(), slot.when);
        sum += evidence(each.id, slot);
        add_to(soft, slot, n);
        const double excess = sum - asked.threshold - slot.handicap;
        const bool passes_either_way = excess >= count * if_inverted;
        const bool copies_will_do =
            count < d_format.copies(each.id) && count * if_inverted < sum / 2;
        if (!(excess >= 0) || (!passes_either_way && copies_will_do))
            continue;
        // A word that led it before most likely still does, which saves a scan.
        if (last_rival &&
            correlation(each.id, soft.data()) - correlation(*last_rival, soft.data()) <
                asked.least_lead)
            continue;
        const rival found = rival_of(each.id, soft);
        last_rival = found.id;
        if (!(found.lead > 0 && found.lead >= asked.least_lead))
            continue;
        const bool needs_polarity =
            !passes_either_way || (count > asked.steady_slots && fits_inverted(each.id, soft));
        if (count <= asked.upright_slots || !needs_polarity)
            return command{ each.id, slots, sure_slots(each.id, count), found.lead,
                            needs_polarity };
    }
    return {};
}

std::optional<running_sums::command> running_sums::find(const demands& asked) const
{
    for (const run& each : d_runs) {
        if (each.sum < asked.threshold)
            break;
        if (auto found = examine(each, asked))
            return found;
    }
    return {};
}

void running_sums::clear()
{
    d_runs.clear();
    d_slots.clear();
}

} // namespace gr::uep::format2
