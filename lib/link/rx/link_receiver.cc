// SPDX-License-Identifier: GPL-3.0-or-later
#include "link_receiver.h"

#include <utility>

namespace gr::uep {
namespace {

constexpr int search_step = 128;        // symbols between two turns of work while there is no lock
constexpr double lock_patience = 2.5;   // frames without a clear word or header
constexpr double steady_symbols = 256;  // the time constant of the light that the trace leaves out
constexpr int kept_frames = 4;          // beyond a review's window
constexpr double least_reported = 3e-4; // of the strongest lamp

} // namespace

link_receiver::link_receiver(codebook::sptr code,
                             double samp_rate,
                             double symbol_rate,
                             bool look_back)
    : d_format(std::move(code)),
      d_symbol_rate(symbol_rate),
      d_resampler(require_rates(samp_rate, symbol_rate)),
      d_period(samp_rate / symbol_rate / static_cast<double>(d_resampler.ratio())),
      d_look_back(look_back),
      d_canceller(d_period, symbol_rate),
      d_samples(d_canceller.window() +
                static_cast<int64_t>(kept_frames * air_format::longest_frame * d_period)),
      d_cleaned(d_samples),
      d_search(d_format, d_period),
      d_identity(d_format),
      d_detector(d_format),
      d_rule(d_format.commands()),
      d_search_from(-2 * d_period)
{
}

link_status link_receiver::status() const
{
    link_status now{ d_state,
                     seconds(static_cast<double>(d_samples.end())),
                     NAN,
                     NAN,
                     NAN,
                     NAN,
                     d_input.mean,
                     d_input.level,
                     d_input.clipping,
                     {} };
    if (d_lock) {
        now.snr_db = d_lock->snr_db();
        now.swing = d_lock->swing();
        now.isi = d_lock->isi();
        now.clock_ppm = d_lock->clock().ppm();
    }
    for (const periodic_source& source : d_canceller.sources())
        now.interferers.push_back({ source.frequency() / seconds(1), source.peak_to_peak() });
    // With no noise at all, even the rounding errors of a lamp's fit are periodic.
    double strongest = 0;
    for (const interferer& lamp : now.interferers)
        strongest = std::max(strongest, lamp.amplitude);
    now.interferers.erase(std::remove_if(now.interferers.begin(), now.interferers.end(),
                                         [&](const interferer& lamp) {
                                             return lamp.amplitude < least_reported * strongest;
                                         }),
                          now.interferers.end());
    return now;
}

void link_receiver::process(const float* samples,
                            size_t count,
                            std::vector<link_event>& events,
                            const link_traces& traces)
{
    d_events = &events;
    d_traces = traces;
    for (auto left = static_cast<int64_t>(count); left > 0;) {
        const int64_t taken = std::min(left, d_resampler.input_for(d_due - d_samples.end()));
        d_meter.process(samples, taken);
        d_resampler.process(samples, taken, d_samples);
        samples += taken;
        left -= taken;
        if (d_samples.end() == d_due)
            work(false);
    }
}

void link_receiver::finish(std::vector<link_event>& events, const link_traces& traces)
{
    d_events = &events;
    d_traces = traces;
    work(true);
    d_rule.finish(d_in_doubt || d_replaces_failed_lock, d_commands);
    publish();
    if (!d_lock)
        report();
}

void link_receiver::work(bool at_end)
{
    const auto now = static_cast<double>(d_samples.end());
    // The clock may put the end of a stream's last word a little past its last sample.
    const double until = at_end ? now + d_period : now;
    clean();
    decode(until);
    if (!d_lock)
        d_canceller.explain_nothing(d_samples);
    if (d_canceller.learn() || (at_end && !d_lock && d_canceller.finish())) {
        go_back();
        decode(until);
    }
    // A header that ends the stream leaves no room for what the search needs around it.
    if (at_end && !d_lock && search(until - air_format::header_length * d_period))
        decode(until);

    if (d_state == link_state::mismatch && now > d_identity.foreign_until())
        enter(link_state::searching);
    if (!d_lock && now - d_reported_at >=
                       std::max<double>(d_symbol_rate, air_format::longest_frame) * d_period)
        report();
    const double due = d_lock ? d_lock->next_end() + 1 : now + search_step * d_period;
    d_due = std::max(static_cast<int64_t>(due), d_samples.end() + 1);
}

void link_receiver::clean()
{
    const int64_t from = d_cleaned.end();
    d_canceller.clean(d_samples, d_cleaned, from);
    if (d_traces.samples == nullptr || from == d_cleaned.end())
        return;
    d_steady_light = std::isnan(d_steady_light) ? *d_cleaned.at(from) : d_steady_light;
    for (int64_t k = from; k < d_cleaned.end(); ++k) {
        const double rest = *d_cleaned.at(k) - d_steady_light;
        d_steady_light += rest / (steady_symbols * d_period) + 1e-40;
        d_traces.samples->push_back(static_cast<float>(rest));
    }
}

void link_receiver::decode(double until)
{
    while (true) {
        if (!d_lock) {
            if (!search(until - d_search.reach()))
                return;
        } else if (d_lock->next_end() > until) {
            return;
        } else if (!(d_in_doubt && search(d_lock->next_end() - d_search.reach())) && d_lock) {
            d_lock->read(d_cleaned, d_detector, d_traces.symbols != nullptr, d_segment);
            take(d_segment);
        }
    }
}

//! Returns whether a lock has begun.
bool link_receiver::search(double to)
{
    d_search_from = std::max(d_search_from, static_cast<double>(d_cleaned.begin()) - 2 * d_period);
    while (const auto seen = d_search.next(d_cleaned, d_search_from, to)) {
        if (seen->own_id < 0) {
            const link_state state =
                d_identity.note_foreign(*seen) ? link_state::mismatch : link_state::searching;
            if (d_lock || (state == link_state::mismatch && d_state != state))
                enter(state);
        } else if (d_lock && std::abs(seen->start - d_good_header) < d_period) {
            continue;
        } else if (const auto ours = d_identity.note_ours(*seen)) {
            lock_on(*ours);
            return true;
        }
    }
    return false;
}

void link_receiver::lock_on(const header_sighting& header)
{
    // A lock that missed this header had gone astray, even if it looked in the right place.
    d_rule.drop_waiting();
    d_replaces_failed_lock = d_lock.has_value();
    d_lock.emplace(d_format, d_cleaned, header, d_period);
    if (d_canceller.drop_own_echoes(header.start, d_lock->clock().start())) {
        d_canceller.clean(d_samples, d_cleaned, 0);
        d_lock.emplace(d_format, d_cleaned, header, d_period);
    }
    d_good_header = d_last_header = header.start;
    d_confirmed_until = d_lock->clock().start();
    d_search_from = std::max(d_search_from, d_confirmed_until - 2 * d_period);
    d_in_doubt = false;
    d_state = link_state::locked;
    report();
    if (std::exchange(d_look_back, false)) {
        for (const segment& earlier : d_lock->look_back(d_cleaned, d_detector))
            judge(earlier, earlier.evidence.is_clear());
        d_rule.confirm(d_commands);
        publish();
        d_rule.drop_waiting();
    }
}

void link_receiver::take(const segment& heard)
{
    const segment_evidence& evidence = heard.evidence;
    bool confirms = evidence.is_clear();
    if (heard.kind == segment_kind::sync_word) {
        d_last_header = heard.start;
        d_sync_match = evidence.match;
    } else if (heard.kind == segment_kind::link_id) {
        confirms = confirms || (evidence.is_trusted() &&
                                evidence.match + d_sync_match >= segment_evidence::ample);
        d_good_header = confirms ? d_last_header : d_good_header;
    }
    judge(heard, confirms);
    if (confirms) {
        d_in_doubt = d_replaces_failed_lock = false;
        d_confirmed_until = heard.end();
        // A header that began within this segment, or that this is half of, may yet be another's.
        d_search_from =
            std::max(d_search_from, heard.end() - (air_format::header_length + 4) * heard.period);
    } else if (evidence.is_broken() || heard.kind == segment_kind::link_id) {
        d_in_doubt = true;
    }
    d_canceller.explain(d_samples, { heard.light.data(), heard.count, heard.start, heard.period,
                                     d_lock->own_power(), !d_in_doubt });

    if (heard.end() - d_confirmed_until > lock_patience * d_format.frame_length() * heard.period) {
        enter(link_state::searching);
    } else if (heard.kind == segment_kind::link_id) {
        if (confirms && d_canceller.drop_own_echoes(d_last_header, heard.end()))
            d_canceller.clean(d_samples, d_cleaned, static_cast<int64_t>(heard.end()));
        report();
    }
}

void link_receiver::judge(const segment& heard, bool confirms)
{
    if (d_traces.symbols != nullptr)
        d_traces.symbols->insert(d_traces.symbols->end(), heard.symbols.begin(),
                                 heard.symbols.begin() + heard.count);
    const bool is_slot = heard.kind == segment_kind::slot;
    // After going back, a slot may be read for the second time.
    const bool is_command = is_slot && heard.decision.id != d_format.idle() &&
                            seconds((heard.start + heard.end()) / 2) > d_published_until;
    received_command command{};
    if (is_command)
        command = { heard.decision.id, seconds(std::max(heard.start, 0.0)),
                    static_cast<float>(std::min(heard.decision.lead, 1e6)), d_lock->snr_db() };
    d_rule.take({ heard.evidence, confirms, is_slot ? &heard.decision : nullptr,
                  is_command ? &command : nullptr },
                d_commands);
    publish();
}

void link_receiver::publish()
{
    for (const received_command& command : d_commands) {
        d_published_until = command.time + d_format.code().length() / d_symbol_rate;
        d_events->emplace_back(command);
    }
    d_commands.clear();
}

//! The lamps have been learnt anew, so what they spoilt may now be read.
void link_receiver::go_back()
{
    const double oldest = static_cast<double>(d_samples.end()) - d_canceller.window() -
                          d_format.frame_length() * d_period;
    if (d_lock && !d_in_doubt) {
        d_canceller.clean(d_samples, d_cleaned, static_cast<int64_t>(d_lock->clock().start()));
        return;
    }
    d_search_from =
        std::max(oldest, d_confirmed_until - (air_format::header_length + 4) * d_period);
    d_canceller.clean(d_samples, d_cleaned,
                      static_cast<int64_t>(std::max(d_search_from, d_confirmed_until)));
    // The slots since the last good header can be read again from that header.
    if (d_good_header > oldest &&
        d_confirmed_until - d_good_header < d_format.frame_length() * d_period)
        d_search_from = d_good_header - 2 * d_period;
    d_good_header = d_last_header = -INFINITY;
}

void link_receiver::enter(link_state state)
{
    d_lock.reset();
    d_rule.drop_waiting();
    d_in_doubt = false;
    d_state = state;
    report();
}

void link_receiver::report()
{
    const auto now = static_cast<double>(d_samples.end());
    // Over a few samples, the levels would say nothing.
    if (now - d_reported_at >= air_format::header_length * d_period || std::isnan(d_input.mean)) {
        d_input = d_meter.read();
        d_reported_at = now;
    }
    d_events->emplace_back(status());
}

} // namespace gr::uep
