// SPDX-License-Identifier: GPL-3.0-or-later
#include "copy_rule.h"

#include "core/bits.h"

namespace gr::uep::format1 {
namespace {

// Es/N0.
constexpr double faint_db = 2; // a lock on single words begins to slip below it
// Below it most single words are lost anyway, and ever more of the rest are wrong.
constexpr double least_lone_db = 0;

// Symbols of darkness, after which the lamp may rather have dimmed.
constexpr double longest_blockage = 2 * longest_frame;
// Frames. At -6 dB a confirmation takes two or three, and seldom six.
constexpr double patience_with_copies = 8;

// Of the gain at which headers last showed the lamp. A sum at less may be of other light alone.
constexpr double least_summed_gain = 0.5;

constexpr double kept_breaks = 0.97;    // a segment; they are forgotten in about three frames
constexpr double frequent_breaks = 1.2; // more than the one that noise may give

//! Whether only the copies keep the lock.
bool is_faint(const frame_lock& lock) { return lock.snr_db() < faint_db; }

bool has_copies(const air_format& format) { return format.code().most_copies() > 1; }

} // namespace

int32_t tests_of(const air_format& format)
{
    return format.commands() * (has_copies(format) ? 2 : 1);
}

std::unique_ptr<decision_rule>
make_rule(const air_format& format, command_publisher& out, bool is_only_codebook)
{
    if (has_copies(format))
        return std::make_unique<copy_rule>(format, out, is_only_codebook);
    return std::make_unique<word_rule>(format, out, is_only_codebook, tests_of(format));
}

copy_rule::copy_rule(const air_format& format, command_publisher& out, bool is_only_codebook)
    : word_rule(format, out, is_only_codebook, tests_of(format)),
      d_slots(format, d_detector, d_slips)
{
}

void copy_rule::begin(const frame_lock& lock, const known_lamp& lamp)
{
    word_rule::begin(lock, lamp);
    d_guard = identity_guard(identity_guard::wait::for_same_gain, std::abs(lock.swing()));
    d_slots = copy_sum(d_format, d_detector, d_slips);
    d_headers = {};
    d_header_gain = lock.channel().gain();
}

double copy_rule::patience(double /*usual*/) const { return patience_with_copies; }

//! Half of a header may be blocked and look foreign, and a faint lock makes little of its own. But
//! if it made next to nothing of one that the search found, it has settled beside its symbols.
bool copy_rule::keeps_lock_despite(const header_sighting& seen) const
{
    return seen.own_id < 0 ||
           (is_faint(*d_lock) && d_headers.last_match() > segment_evidence::ample / 2);
}

//! The lock more likely lost a part of that header to a blocked beam than its alignment.
void copy_rule::hand_over_at(const header_sighting& seen)
{
    if (!d_interferers.waits() && !d_interferers.is_unsettled())
        confirm(seen.start);
}

channel_estimate::lesson copy_rule::lesson_of(const frame_lock& lock,
                                              const segment_evidence& evidence) const
{
    using lesson = channel_estimate::lesson;
    const lesson usual = is_faint(lock) ? lesson::faint : lesson::usual;
    if (evidence.is_clear())
        return evidence.is_trusted() ? usual : lesson::none;
    const segment_fit& fit = evidence.fit;
    const bool may_have_dimmed =
        lock.clock().start() - lock.trusted_at() > longest_blockage * lock.clock().period();
    const bool is_worth_it = (lock.channel().may_be_lit(fit) || may_have_dimmed) &&
                             (is_faint(lock) ? !fit.disturbed : evidence.is_trusted());
    return is_worth_it ? usual : lesson::none;
}

bool copy_rule::may_be_leftover(const hearing& heard, const segment_fit& fit) const
{
    return is_faint(heard.lock) || word_rule::may_be_leftover(heard, fit);
}

void copy_rule::note_link_id(const segment_model& model, const double* x, const segment_fit& fit)
{
    d_id_ratios = fit.changed ? symbol_ratios{} : word_detector::ratios(model, x, fit);
}

segment_evidence copy_rule::read(const hearing& heard, segment& out)
{
    word_rule::read(heard, out);
    if (out.kind != segment_kind::slot)
        return out.evidence;
    double* x = out.x.data();
    d_slots.add(heard.lock.channel(), heard.y, x, d_word, out.evidence, out.start);
    if (!is_faint(heard.lock) || out.evidence.fit.disturbed || d_slots.likeliest() == d_word.id)
        return out.evidence;
    d_detector.write_symbols(d_slots.likeliest(), x);
    const segment_evidence agreed = word_detector::weigh(heard.model, x);
    out.lesson = lesson_of(heard.lock, agreed);
    return agreed;
}

bool copy_rule::is_foreign(const segment& link_id, bool /*by_guard*/)
{
    const auto match = [](const segment_evidence& part) {
        return part.fit.disturbed ? 0 : part.match;
    };
    d_headers.add({ link_id.start, match(d_sync), match(link_id.evidence), d_id_ratios,
                    d_lock->channel().gain() });
    if (const header_sum::header* first = d_headers.aligned_since())
        d_header_gain = first->gain;
    return d_headers.are_foreign(d_format);
}

//! In faint light noise alone breaks single segments, so only the headers' sum counts.
void copy_rule::tell_guard(const segment& heard, bool confirms)
{
    if (!is_faint(*d_lock))
        word_rule::tell_guard(heard, confirms);
    else if (heard.kind == segment_kind::link_id)
        d_guard.note_header(!d_headers.cast_doubt_on(d_format), 0, heard.start);
}

bool copy_rule::must_be_clear(const segment& heard)
{
    d_recent_breaks = kept_breaks * d_recent_breaks + (heard.evidence.is_broken() ? 1 : 0);
    const press* last = last_press();
    const int32_t before = d_slots.earlier();
    const bool is_within_last = last != nullptr && d_format.copies(last->id) > 1 &&
                                d_out.seconds(heard.start) < d_out.copies_until(*last);
    const bool is_within_next = d_format.copies(before) > 1 && before != d_word.id &&
                                (last == nullptr || before != last->id);
    return is_within_last || is_within_next || d_lock->snr_db() < least_lone_db ||
           d_recent_breaks > frequent_breaks;
}

//! `slot` is the one that the sum took last.
void copy_rule::add_up(const segment& slot)
{
    const int32_t id = d_slots.likeliest();
    if (id == d_format.idle() || d_lock->channel().gain() < least_summed_gain * d_header_gain)
        return;
    const double free_from = d_out.new_from(id, last_press()) / d_out.seconds(1);
    const auto found = d_slots.find(free_from, d_rule.least_summed_lead());
    if (found && !is_unlike_interferer(id, slot)) {
        d_slots.forget();
    } else if (found) {
        const int slots = d_format.slots();
        press command = d_out.press_of(
            id, found->start, (slot.slot + slots - found->slots_ago % slots) % slots, found->lead);
        command.is_late = found->slots_ago > 0;
        d_rule.take_sum(command);
    }
}

//! While the polarity is in doubt, the inverted idle word vouches for nothing.
std::optional<double> copy_rule::slots_clear_since() const
{
    const codebook& code = *d_format.slot_code();
    const bool is_idle_inverted =
        hamming(code.word_of(d_slots.likeliest()), code.word_of(d_format.idle()), code.limbs()) ==
        code.length();
    return is_idle_inverted && d_may_be_inverted ? std::nullopt : d_slots.clear_since();
}

std::optional<double> copy_rule::headers_aligned_since() const
{
    const header_sum::header* first = d_headers.aligned_since();
    return first != nullptr ? std::optional(first->start) : std::nullopt;
}

//! Segments that confirm nothing alone may together, and then release the commands among them.
std::optional<double> copy_rule::confirmed_until(const segment& heard, bool confirms)
{
    const bool is_slot = heard.kind == segment_kind::slot;
    if (is_slot)
        add_up(heard);
    else if (heard.kind == segment_kind::link_id &&
             d_interferers.holds(d_slots.likeliest(), d_slot_light, interferer_guard::side::after))
        d_slots.forget(); // or they would give the command again beside a later header
    if (confirms || heard.kind == segment_kind::sync_word)
        return word_rule::confirmed_until(heard, confirms);
    const std::optional<double> since = is_slot ? slots_clear_since() : headers_aligned_since();
    if (!since)
        return {};
    const press* last = d_rule.last_waiting();
    const bool is_of_last = is_slot && last != nullptr && last->id == d_slots.likeliest();
    if (is_sure())
        confirm(is_of_last ? heard.end() : *since);
    return *since > d_lamp->heard_until ? since : std::nullopt;
}

} // namespace gr::uep::format1
