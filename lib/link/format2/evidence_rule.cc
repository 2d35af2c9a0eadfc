// SPDX-License-Identifier: GPL-3.0-or-later
#include "evidence_rule.h"

namespace gr::uep::format2 {
namespace {

constexpr double ample = segment_evidence::ample;

// Frames without a confirmation. At -6 dB one comes in most frames, and posts may hide several.
constexpr double doubtful_frames = 1.5;
constexpr double lost_frames = 6;

// Es/N0 in dB. Above it the lock needs nothing from the fixed part of a header, in which all lamps
// with its codebook add up.
constexpr double faint_db = 2;

//! Nats more that a sum needs if it starts in a slot that was read so often before.
double handicap_of(int earlier_readings)
{
    if (earlier_readings > 1)
        return INFINITY;
    return earlier_readings * std::log(first_reading_share / (1 - first_reading_share));
}

double sum_of_log_cosh(const pair_readings& pairs)
{
    double sum = 0;
    double product = 1; // saves on logarithms
    for (int i = 0; i < pairs.count; ++i) {
        const double size = std::abs(pairs.soft[i]);
        sum += size;
        product *= 1 + std::exp(static_cast<float>(-2 * size));
    }
    return sum + std::log(product) - pairs.count * M_LN2;
}

double correlate(const bit_values& values, const segment& heard)
{
    double sum = 0;
    for (int symbol = 0; symbol < heard.count; symbol += 2)
        sum += values[symbol / 2] * (2 * heard.x[symbol] - 1);
    return sum;
}

//! The log-likelihood ratio of the segment's symbols at any gain, against noise of any power.
double match_at_any_gain(const pair_readings& pairs, const segment& heard)
{
    const double match = std::max(correlate(pairs.heard, heard), 0.0);
    const double power = inner(pairs.heard.data(), pairs.heard.data(), pairs.count) + tiny;
    // No word of n bits is less likely than 2^-n.
    return -pairs.count / 2.0 * std::log(std::max(1 - match * match / (pairs.count * power), 0.25));
}

} // namespace

evidence_rule::evidence_rule(const air_format& format,
                             command_publisher& out,
                             std::shared_ptr<press_log> presses,
                             int followers)
    : d_format(format),
      d_out(out),
      d_presses(std::move(presses)),
      d_followers(followers),
      d_threshold(threshold_for(default_false_budget, format.commands(), followers)),
      d_sums(format),
      d_waiting_presses(format.shape())
{
    for (const level& group : format.code().levels())
        d_least_copies = std::min(d_least_copies, group.copies);
}

void evidence_rule::set_min_confidence(float nats) { d_min_confidence = require_confidence(nats); }

void evidence_rule::set_budget(double false_commands_an_idle_slot)
{
    d_threshold = threshold_for(false_commands_an_idle_slot, d_format.commands(), d_followers);
}

void evidence_rule::begin(const frame_lock& lock, const known_lamp& lamp)
{
    d_lock = &lock;
    d_lamp = &lamp;
    d_reader = {};
    d_last_word = d_format.idle();
    d_for_lock = d_against_lock = 0;
    d_polarity = {};
}

void evidence_rule::end()
{
    d_sums.clear();
    d_waiting.clear();
    d_waiting_presses.clear();
    d_may_be_in_press = false;
}

bool evidence_rule::finish(bool is_in_doubt)
{
    end();
    return !is_in_doubt;
}

void evidence_rule::read_slot(const hearing& heard, segment& out)
{
    d_slot.when = { { heard.lock.label(), out.slot }, out.start, out.period };
    std::copy_n(d_pairs.soft.begin(), d_pairs.count, d_slot.soft.begin());
    d_format.map().to_word_order(d_slot.when.name, d_slot.soft.data());
    d_slot.cost = sum_of_log_cosh(d_pairs);
    d_sums.take(d_slot);
    d_guess = d_sums.likeliest(d_slot, d_last_word);
    out.id = d_last_word = d_guess.id;
    d_format.map().write(d_format.slot_code()->word_of(out.id), d_slot.when.name, out.x.data());
}

//! What the lock should learn from the segment.
void evidence_rule::judge(const hearing& heard, segment& out)
{
    const segment_fit fit = heard.model.fit(out.x.data());
    const double match = match_at_any_gain(d_pairs, out);
    const bool is_likely = out.kind == segment_kind::slot ? d_guess.match > d_guess.choice
                                                          : heard.lock.channel().may_be_lit(fit);
    const bool is_trusted = match - d_guess.choice >= ample || (is_likely && !fit.disturbed);
    out.evidence = { fit, match, {}, d_guess.choice };
    out.lesson = is_trusted ? channel_estimate::lesson::faint : channel_estimate::lesson::none;
    out.teaches = out.offset >= fixed_length || heard.lock.snr_db() < faint_db;
    if (is_trusted && out.teaches && !fit.changed)
        d_reader.learn(d_pairs, out.x.data());
}

segment_evidence evidence_rule::read(const hearing& heard, segment& out)
{
    d_reader.read(heard.lock.channel(), heard.untouched, out.count / 2, d_pairs);
    if (out.kind == segment_kind::slot)
        read_slot(heard, out);
    else
        d_guess = { -1, correlate(d_pairs.soft, out) - sum_of_log_cosh(d_pairs), 0 };
    judge(heard, out);
    return out.evidence;
}

void evidence_rule::note_read(const timed_slot& slot)
{
    d_out.note_read(slot.start + d_format.shape().slot / 2.0 * slot.period);
}

//! A late start is safe. After an early one, the last copy would look like a new press.
void evidence_rule::log_press(const running_sums::command& found, press_log& log) const
{
    log.add(found.id, found.first_sure(), d_format.copies(found.id));
}

void evidence_rule::report(const running_sums::command& found)
{
    const timed_slot& first = found.first_sure();
    press command = d_out.press_of(found.id, first.start, first.name.number, found.lead);
    command.is_late = true; // its slots are counted here
    d_waiting.push_back({ command, found, found.needs_polarity ? ample : 0 });
    log_press(found, d_waiting_presses);
    d_sums.clear();
    release();
}

//! A header has ended.
void evidence_rule::weigh_waiting()
{
    for (waiting_command& each : d_waiting)
        each.doubt -= std::max(d_polarity.match(), 0.0);
    if (!d_polarity.is_upright())
        d_waiting.erase(std::remove_if(d_waiting.begin(), d_waiting.end(),
                                       [](const auto& each) { return each.found.needs_polarity; }),
                        d_waiting.end());
    release();
}

void evidence_rule::release()
{
    for (; !d_waiting.empty() && d_waiting.front().doubt <= 0; d_waiting.pop_front()) {
        const waiting_command& first = d_waiting.front();
        for (const timed_slot& slot : first.found.slots)
            note_read(slot);
        log_press(first.found, *d_presses);
        d_out.passed().push_back(first.command);
    }
    if (d_waiting.empty())
        d_waiting_presses.clear();
}

void evidence_rule::take_slot(int earlier_readings)
{
    const timed_slot& when = d_slot.when;
    d_polarity.note_slot();
    if (d_out.is_published(when.start))
        return;
    const int32_t idle = d_format.idle();
    press_log& log = d_waiting_presses.copied_in(when) >= 0 ? d_waiting_presses : *d_presses;
    const int32_t copied = log.copied_in(when);
    if (copied >= 0 &&
        d_sums.match(idle, d_slot) - std::max(d_sums.match(copied, d_slot), 0.0) >= ample)
        log.end_at(when);

    d_slot.handicap = handicap_of(earlier_readings);
    d_slot.copied = copied;
    d_sums.add(d_slot);
    const bool is_new = d_guess.id != idle && d_guess.id != copied;
    std::optional<running_sums::command> found;
    if (!accepts_all())
        found = d_sums.find({ d_threshold, d_min_confidence, d_polarity.upright_slots(),
                              d_polarity.steady_slots() });
    else if (is_new)
        found = { d_guess.id, { when }, 1, d_sums.lead_of(d_guess.id, d_slot), false };
    if (found)
        report(*found);
    else if (!is_new && (accepts_all() || is_readable()))
        note_read(when);

    const int slots = d_sums.slots_of(d_guess.id);
    d_may_be_in_press = slots > 0 && slots < d_format.copies(d_guess.id);
    d_rejected += is_new && !found && !d_may_be_in_press ? 1 : 0;
}

//! Whether the slot's word leads without its head start, and matches so well that a command with
//! the fewest copies would be reported.
bool evidence_rule::is_readable() const
{
    constexpr double of_perfect = 0.75; // so that words too short for that are read in good light
    const double least =
        std::min(d_threshold / d_least_copies, of_perfect * d_format.code().length() * M_LN2);
    return d_guess.match >= std::max(least, d_sums.match(d_slot.nearest.ids[0], d_slot));
}

verdict evidence_rule::decide(const segment& heard)
{
    if (heard.kind != segment_kind::slot)
        d_polarity.note_part(heard.offset == 0, d_guess.match);
    if (heard.kind == segment_kind::label) {
        d_polarity.end_header();
        weigh_waiting();
    }
    d_polarity.note_gain(d_lock->channel().gain(), heard.evidence.fit.own_gain);
    if (heard.kind == segment_kind::slot)
        take_slot(d_out.earlier_readings());

    // Any lamp with this codebook has the same fixed part, so that cannot speak for the lock.
    const double match = d_guess.match - d_guess.choice;
    if (heard.offset >= fixed_length)
        d_for_lock = std::max(d_for_lock + match, 0.0);
    d_against_lock = std::max(d_against_lock - match, 0.0);
    verdict found;
    if (d_for_lock >= ample) {
        d_for_lock = d_against_lock = 0;
        found.confirmed_until = heard.end();
        found.is_settled = d_waiting.empty() && !d_may_be_in_press;
        return found;
    }
    const double frames =
        (heard.end() - d_lamp->heard_until) / (d_format.shape().longest * heard.period);
    found.casts_doubt = d_against_lock >= ample || frames > doubtful_frames;
    found.gives_up = frames > lost_frames;
    return found;
}

std::vector<segment> evidence_rule::look_back(const sample_history& samples,
                                              const header_sighting& /*header*/)
{
    // The lock reads them from the last to the first, and the sums need them the other way.
    struct keeping_reader : segment_reader {
        evidence_rule* rule = nullptr;
        std::vector<std::pair<soft_slot, running_sums::guess>> slots;

        segment_evidence read(const hearing& heard, segment& out) override
        {
            rule->read(heard, out);
            slots.emplace_back(rule->d_slot, rule->d_guess);
            return out.evidence;
        }
    } reader;
    reader.rule = this;
    std::vector<segment> found = d_lock->look_back(samples, reader);
    std::reverse(found.begin(), found.end());
    for (; !reader.slots.empty(); reader.slots.pop_back()) {
        std::tie(d_slot, d_guess) = reader.slots.back();
        take_slot(0);
    }
    return found;
}

} // namespace gr::uep::format2
