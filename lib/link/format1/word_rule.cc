// SPDX-License-Identifier: GPL-3.0-or-later
#include "word_rule.h"

#include "link_id_header.h"
#include "plain_slots.h"

namespace gr::uep::format1 {
namespace {

constexpr double most_leftover = 0.04; // of a lamp's swing, what taking it out may leave
constexpr double plainly_inverted = 3; // nats; a true word trails so far at most once in 140

} // namespace

word_rule::word_rule(const air_format& format,
                     command_publisher& out,
                     bool is_only_codebook,
                     int32_t tests)
    : d_format(format),
      d_out(out),
      d_detector(format),
      d_slips(format),
      d_shadows(format),
      d_interferers(format),
      d_rule(tests),
      d_guards_identity(!is_only_codebook || format.code().covers_meanings())
{
    d_detector.write_symbols(format.idle(), d_idle.data());
}

void word_rule::begin(const frame_lock& lock, const known_lamp& lamp)
{
    using wait = identity_guard::wait;
    d_lock = &lock;
    d_lamp = &lamp;
    d_may_be_inverted = false;
    d_first_slot = lock.clock().start();
    d_guard = identity_guard(d_guards_identity ? wait::for_header : wait::never);
    const segment_model header(lock.channel(), lock.heard(), header_length);
    d_interferers.note_header(lock.channel(), header, header.fit(lock.header().data()), 0);
}

channel_estimate::lesson word_rule::lesson_of(const frame_lock& /*lock*/,
                                              const segment_evidence& evidence) const
{
    return evidence.is_trusted() ? channel_estimate::lesson::usual : channel_estimate::lesson::none;
}

bool word_rule::may_be_leftover(const hearing& heard, const segment_fit& fit) const
{
    return fit.own_gain <
           std::max(most_leftover * heard.coinciding_swing, heard.lock.channel().gain() / 2);
}

void word_rule::read_slot(const hearing& heard, segment& out)
{
    const segment_model& model = heard.model;
    double* x = out.x.data();
    const auto [id, lead] = d_detector.decide(heard.lock.channel(), model, x, out.evidence);
    const segment_fit& fit = out.evidence.fit;
    out.evidence.lead_over_slip = d_slips.lead(model, id, fit);
    d_shadows.watch(heard.lock.channel(), model, x, out.evidence);
    d_may_be_inverted = d_may_be_inverted || d_shadows.is_wary() || fit.changed;
    if (d_may_be_inverted && id != d_format.idle())
        weigh_inversion(model, out.evidence);
    d_slot_light = interferer_guard::light::of(heard.lock.channel(), fit);
    out.id = id;
    d_word = { id, lead, 0, model.noise_dof(fit), {} };
    // A further copy that is clear needs no test.
    if (id != d_format.idle() && (!out.evidence.is_clear() || is_new_press(id, out))) {
        d_word.departure = model.test(d_idle.data(), x, fit).departure();
        d_word.shadow = d_shadows.weigh(model, x, fit, d_detector.soft());
    }
}

/*!
 * A gain that falls to nothing may come back negative, as when the phase of I and Q turns. A word
 * that fits worse than the inverted idle word is then spoilt, and one that fits no better is not
 * clear. It waits for a header, which shows the polarity.
 */
void word_rule::weigh_inversion(const segment_model& model, segment_evidence& evidence) const
{
    symbol_values inverted; // NOLINT(*-member-init)
    for (int i = 0; i < model.count(); ++i)
        inverted[i] = 1 - d_idle[i];
    const double lead = evidence.fit.likelihood - model.fit(inverted.data()).likelihood;
    evidence.lead_over_slip = std::min(evidence.lead_over_slip, lead);
    if (lead < -plainly_inverted)
        evidence.spoil();
}

void word_rule::weigh_rival(const hearing& heard, const segment& link_id)
{
    segment_model::soft_symbols soft; // NOLINT(*-member-init)
    heard.model.equalise(heard.lock.channel().baseline().likeliest(), soft);
    const header_codec& header = d_format.header();
    const limb id = header.likeliest_id(soft.value.data()).first;
    const bool is_ours = header.is_same_id(id, header.id());
    const limb taken = is_ours ? header.id() : id;
    std::array<double, id_length> x{};
    plain_slots(id_length).write(&taken, x.data());
    const segment_evidence& own = link_id.evidence;
    const segment_evidence rival = is_ours ? own : word_detector::weigh(heard.model, x.data());
    d_rival_lead = rival.is_trusted() ? rival.fit.likelihood - own.fit.likelihood : 0;
    d_shadows.watch(heard.lock.channel(), heard.model, x.data(), rival); // another id is no shadow
    note_link_id(heard.model, x.data(), rival.fit);
}

segment_evidence word_rule::read(const hearing& heard, segment& out)
{
    segment_evidence& evidence = out.evidence;
    if (out.kind == segment_kind::slot) {
        read_slot(heard, out);
    } else {
        evidence = word_detector::weigh(heard.model, out.x.data());
        if (out.kind == segment_kind::sync_word)
            d_shadows.watch(heard.lock.channel(), heard.model, out.x.data(), evidence);
        d_interferers.note_header(heard.lock.channel(), heard.model, evidence.fit,
                                  out.kind == segment_kind::link_id ? sync_length : 0);
    }
    // What is left of a lamp that was taken out looks like its word, and must not pass for ours.
    if (heard.coinciding_swing > 0 && may_be_leftover(heard, evidence.fit))
        evidence.spoil();
    if (out.kind == segment_kind::sync_word)
        d_sync = evidence;
    else if (out.kind == segment_kind::link_id)
        weigh_rival(heard, out);
    out.lesson = lesson_of(heard.lock, evidence);
    // Two lamps that send one word at once look like one that has grown.
    out.teaches = !(heard.coinciding_swing > 0 && out.kind == segment_kind::slot);
    return evidence;
}

std::vector<segment> word_rule::look_back(const sample_history& samples,
                                          const header_sighting& header)
{
    // Each slot is read alone, as they come in the wrong order to be added up.
    struct lone_reader : segment_reader {
        word_rule* rule = nullptr;
        std::vector<slot_decision> words;

        segment_evidence read(const hearing& heard, segment& out) override
        {
            rule->word_rule::read(heard, out);
            words.push_back(rule->d_word);
            return out.evidence;
        }
    } reader;
    reader.rule = this;
    const shadow_guard shadows = d_shadows; // the darkness before a lamp's start is no shadow
    std::vector<segment> found = d_lock->look_back(samples, reader);
    d_shadows = shadows;
    // If a header stood before those slots and was not found, it may have been another codebook's.
    const bool missed_one = header.start >= d_format.frame_length() * header.period &&
                            found.size() == static_cast<size_t>(d_format.slots());
    if (missed_one && d_guards_identity)
        return {};
    std::reverse(found.begin(), found.end());
    for (const segment& earlier : found) {
        d_word = reader.words.back();
        reader.words.pop_back();
        offer(earlier, earlier.evidence.is_clear());
    }
    confirm();
    d_rule.drop_waiting();
    return found;
}

//! A header does so by its two parts together.
bool word_rule::confirms(const segment& heard) const
{
    const segment_evidence& evidence = heard.evidence;
    return evidence.is_clear() || (heard.kind == segment_kind::link_id && evidence.is_trusted() &&
                                   evidence.match + d_sync.match >= segment_evidence::ample);
}

void word_rule::tell_guard(const segment& heard, bool confirms)
{
    if (heard.kind == segment_kind::link_id)
        d_guard.note_header(confirms || d_sync.is_clear(), d_rival_lead, heard.start);
    else
        d_guard.note_slot(heard.evidence, heard.start);
}

const press* word_rule::last_press() const
{
    const press* waiting = d_rule.last_waiting();
    return waiting != nullptr ? waiting : d_out.last();
}

bool word_rule::is_new_press(int32_t id, const segment& slot) const
{
    return d_out.seconds(slot.start) > d_out.new_from(id, last_press());
}

bool word_rule::is_unlike_interferer(int32_t id, const segment& slot)
{
    using side = interferer_guard::side;
    const bool is_looking_back = slot.start < d_first_slot - slot.period;
    if (d_interferers.holds(id, d_slot_light, is_looking_back ? side::after : side::before))
        return false;
    d_command_light = d_slot_light;
    d_interferers.note_command(slot.evidence.fit);
    return true;
}

//! Gives the segment to the publishing rule, with its command if that would be a new press.
void word_rule::offer(const segment& heard, bool confirms)
{
    const bool is_slot = heard.kind == segment_kind::slot;
    const bool is_idle = is_slot && d_word.id == d_format.idle();
    const bool is_new = is_slot && !is_idle && is_new_press(d_word.id, heard);
    const press command =
        is_new ? d_out.press_of(d_word.id, heard.start, heard.slot, d_word.lead) : press{};
    const bool is_refused = is_new && d_rule.is_sound(heard.evidence, d_word) &&
                            !is_unlike_interferer(d_word.id, heard);
    if (!is_slot) // a clear sync word is enough to release what waits
        d_rule.drop_waiting([&](int32_t id) {
            return d_interferers.holds(id, d_command_light, interferer_guard::side::after);
        });
    // What a fresh interferer's errors have made so far may end with it, and never reach a header.
    if (d_interferers.is_unsettled() && heard.evidence.fit.disturbed &&
        heard.evidence.fit.noise > std::pow(d_lock->swing(), 2))
        d_rule.drop_waiting([](int32_t /*id*/) { return true; });
    d_rule.take({ heard.evidence, confirms, is_slot ? &d_word : nullptr,
                  is_new ? &command : nullptr, is_sure(), must_be_clear(heard), is_refused },
                d_out.passed());
    const bool is_copy = is_slot && !is_new && d_format.copies(d_word.id) > 1;
    if ((is_idle || is_copy) && d_rule.is_sure(heard.evidence, d_word))
        d_out.note_read((heard.start + heard.end()) / 2);
    if (is_idle && confirms && d_guard.is_sure() && d_word.lead >= d_rule.least_summed_lead())
        d_out.note_idle(heard);
}

std::optional<double> word_rule::confirmed_until(const segment& heard, bool confirms)
{
    return confirms ? std::optional(heard.end()) : std::nullopt;
}

verdict word_rule::decide(const segment& heard)
{
    verdict found;
    const bool ends_header = heard.kind == segment_kind::link_id;
    found.is_foreign =
        ends_header && is_foreign(heard, d_guard.ends_lock(d_sync.is_trusted() ? d_rival_lead : 0));
    if (found.is_foreign)
        return found;

    const bool confirms_alone = confirms(heard);
    d_may_be_inverted = d_may_be_inverted && !(ends_header && confirms_alone);
    tell_guard(heard, confirms_alone);
    offer(heard, confirms_alone);
    found.confirmed_until = confirmed_until(heard, confirms_alone);
    found.is_settled = found.confirmed_until && is_sure();
    found.casts_doubt = !found.confirmed_until && (heard.evidence.is_broken() || ends_header);

    const auto has_waited = [&](double since, double frames) {
        return heard.end() - since > patience(frames) * (d_format.frame_length() * heard.period);
    };
    found.gives_up =
        has_waited(found.confirmed_until.value_or(d_lamp->heard_until), lock_patience) ||
        has_waited(d_guard.unsure_since(), identity_guard::patience);
    return found;
}

bool word_rule::finish(bool is_in_doubt)
{
    const bool is_settled = !is_in_doubt && d_guard.is_sure();
    d_rule.finish(!is_settled, d_out.passed());
    return is_settled;
}

} // namespace gr::uep::format1
