// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/error_sinks.h>

#include "core/require.h"
#include "simulate/id_pairing.h"
#include "support.h"

namespace gr::uep {

//! Ids taken from one input that wait for their partners on the other.
class backlog
{
public:
    size_t size() const { return d_ids.size() - d_next; }
    bool has_room() const { return size() < size_t{ 1 } << 24; }
    const int32_t* begin() const { return d_ids.data() + d_next; }
    id_span span() const { return { begin(), size() }; }
    void append(const int32_t* first, const int32_t* last)
    {
        d_ids.insert(d_ids.end(), first, last);
    }

    void drop(size_t count)
    {
        d_next += count;
        if (2 * d_next >= d_ids.size()) {
            d_ids.erase(d_ids.begin(), d_ids.begin() + static_cast<ptrdiff_t>(d_next));
            d_next = 0;
        }
    }

private:
    std::vector<int32_t> d_ids;
    size_t d_next = 0;
};

namespace {

pmt::pmt_t describe(const codebook& code, const std::vector<level_counts>& counts)
{
    const auto column = [&](auto value_of) {
        pmt::pmt_t values = pmt::make_vector(counts.size(), pmt::PMT_NIL);
        for (size_t i = 0; i < counts.size(); ++i)
            pmt::vector_set(values, i, value_of(counts[i]));
        return values;
    };
    pmt::pmt_t stats = make_dict({
        { "level", column([&](auto& c) { return pmt::intern(code.levels()[c.level].name); }) },
        { "frames", column([](auto& c) { return pmt::from_uint64(c.frames); }) },
        { "errors", column([](auto& c) { return pmt::from_uint64(c.errors); }) },
    });
    const auto add_rate = [&](const std::string& name, estimate (level_counts::*rate)() const) {
        for (const auto& part :
             { std::pair("", &estimate::value), std::pair("_low", &estimate::low),
               std::pair("_high", &estimate::high) })
            stats = pmt::dict_add(stats, pmt::intern(name + part.first), column([&](auto& c) {
                                      return pmt::from_double((c.*rate)().*part.second);
                                  }));
    };
    add_rate("ber", &level_counts::ber);
    add_rate("mer", &level_counts::mer);
    add_rate("gca", &level_counts::gca);
    return stats;
}

} // namespace

/*!
 * Drains each input on its own, so that the short path never blocks the long one. The last id seen
 * stays in its buffer, because the scheduler ends a sink once any finished input runs empty.
 */
template <class Interface>
class error_sink_impl : public Interface
{
public:
    error_sink_impl(const char* name, codebook::sptr code, const sink_options& options)
        : gr::block(
              name, gr::io_signature::make(2, 2, sizeof(int32_t)), gr::io_signature::make(0, 0, 0)),
          d_code(std::move(code)),
          d_options(options),
          d_encoder_skips_bad_ids(!d_code->find("idle")),
          d_searching(require_range("max_delay", options.max_delay, 0, 10000) > 0)
    {
        clear();
        this->message_port_register_out(d_stats_port);
        this->message_port_register_in(pmt::intern("reset"));
        this->set_msg_handler(pmt::intern("reset"), [this](const pmt::pmt_t&) { clear(); });
    }

    std::vector<level_counts> counts() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_counts;
    }

    uint64_t bad_ids() const override { return d_bad_ids.count(); }
    void reset() override { clear(); }
    int64_t delay() const override { return d_delay; }
    bool looks_unrelated() const override { return d_unrelated; }

    bool start() override
    {
        if (held(0) > 1 || held(1) > 1 || this->nitems_read(0) + this->nitems_read(1) == 0) {
            d_seen = { this->nitems_read(0), this->nitems_read(1) }; // the streams are new
            d_waiting = {};
            d_monitor = pairing_monitor(*d_code);
            d_unrelated = false;
            d_delay = 0;
            d_searching = d_options.max_delay > 0;
        }
        return true;
    }

    void forecast(int /*wanted*/, gr_vector_int& needed) override
    {
        needed = { 0, 0 };
        const std::array<input_state, 2> inputs{ look_at_input(*this, 0), look_at_input(*this, 1) };
        for (unsigned port = 0; port < 2; ++port)
            if (exhausted(port, inputs[port]) ||
                (d_waiting[port].has_room() &&
                 static_cast<uint64_t>(inputs[port].items) > held(port)))
                return;
        for (unsigned port = 0; port < 2; ++port) {
            if (lags(port, inputs[port])) {
                needed[port] = static_cast<int>(held(port)) + 1;
                return;
            }
        }
    }

    int general_work(int /*wanted*/,
                     gr_vector_int& offered,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& /*out*/) override
    {
        for (unsigned port = 0; port < 2; ++port) {
            if (offered[port] == 0 || !d_waiting[port].has_room())
                continue;
            const auto* ids = static_cast<const int32_t*>(in[port]);
            d_waiting[port].append(ids + held(port), ids + offered[port]);
            d_seen[port] = this->nitems_read(port) + offered[port];
            this->consume(port, offered[port] - 1);
        }

        const std::lock_guard guard(d_mutex);
        while (!d_limit_reached && d_waiting[0].size() > 0 && d_waiting[1].size() > 0) {
            if (!d_searching)
                count_some();
            else if (lags(0, look_at_input(*this, 0)) || lags(1, look_at_input(*this, 1)))
                break;
            else
                skip_delay();
        }
        if (!d_limit_reached && !exhausted(0, look_at_input(*this, 0)) &&
            !exhausted(1, look_at_input(*this, 1)))
            return 0;
        check_pairing(true);
        report();
        return gr::block::WORK_DONE;
    }

private:
    uint64_t held(unsigned port) { return d_seen[port] - this->nitems_read(port); }

    bool drained(unsigned port, const input_state& input)
    {
        return input.ended && static_cast<uint64_t>(input.items) == held(port);
    }

    bool exhausted(unsigned port, const input_state& input)
    {
        return drained(port, input) && d_waiting[port].size() == 0;
    }

    //! Whether nothing can be done until this input brings more.
    bool lags(unsigned port, const input_state& input)
    {
        const size_t wanted = d_searching ? pairing_window + d_options.max_delay : 1;
        return d_waiting[port].size() < wanted && !drained(port, input);
    }

    void skip_delay()
    {
        const int found =
            find_delay(d_waiting[0].span(), d_waiting[1].span(), d_options.max_delay).value_or(0);
        d_waiting[found < 0 ? 0 : 1].drop(std::abs(found));
        d_delay += found;
        d_searching = false;
        if (found != 0)
            d_monitor.forget_scores();
        if (found != 0 && d_delays_found.count_and_check())
            this->d_logger->info("after {} frames, {} {} ids have no partner and are left out",
                                 d_frames, std::abs(found), found < 0 ? "sent" : "decoded");
    }

    void check_pairing(bool ending)
    {
        d_searching = d_monitor.close_window() && d_options.max_delay > 0;
        const bool unrelated = d_monitor.looks_unrelated(ending);
        if (d_unrelated.exchange(unrelated) || !unrelated || !d_warnings.count_and_check())
            return;
        if (const auto delay = d_monitor.likely_delay())
            this->d_logger->warn("the inputs look unrelated, but agree at a delay of {} frames: "
                                 "set max_delay (Find delay up to) to {} or more",
                                 *delay, std::abs(*delay));
        else
            this->d_logger->warn(
                "the inputs look unrelated: they agree no more than by chance. If the path delays "
                "or inverts symbols, put word_sync before the decoder, and set max_delay (Find "
                "delay up to). Check too that all blocks have the same code, and the SNR");
    }

    void clear()
    {
        const std::lock_guard guard(d_mutex);
        d_counts.clear();
        for (size_t level = 0; level < d_code->levels().size(); ++level)
            d_counts.push_back(empty_counts(*d_code, static_cast<int>(level)));
        d_frames = 0;
        d_reported_at = UINT64_MAX;
        d_limit_reached = false;
    }

    //! Counts pairs up to the next report, limit or bad id, so each falls on an exact frame.
    void count_some()
    {
        const codebook& code = *d_code;
        uint64_t most = std::min({ d_waiting[0].size(), d_waiting[1].size(), d_monitor.room() });
        if (d_options.report_every != 0)
            most = std::min(most, d_options.report_every - d_frames % d_options.report_every);
        if (d_options.max_frames != 0)
            most = std::min(most, d_options.max_frames - d_frames);

        const int32_t* sent = d_waiting[0].begin();
        const int32_t* decoded = d_waiting[1].begin();
        size_t done = 0;
        for (; done < most && !d_limit_reached && code.contains(sent[done]); ++done) {
            level_counts& counts = d_counts[code.level_of(sent[done])];
            ++counts.frames;
            if (decoded[done] != sent[done]) {
                count_error(code, sent[done], decoded[done], counts);
                d_limit_reached = enough_errors();
            }
        }
        if (done == 0 && d_bad_ids.count_and_check())
            this->d_logger->warn("sent id {} is out of range and not counted ({} so far)", *sent,
                                 bad_ids());
        d_monitor.add(sent, decoded, done);
        if (d_monitor.room() == 0)
            check_pairing(false);
        d_waiting[0].drop(std::max<size_t>(done, 1));
        d_waiting[1].drop(done == 0 && !d_encoder_skips_bad_ids ? 1 : done);
        d_frames += done;
        d_limit_reached |= done > 0 && d_frames == d_options.max_frames;
        if (done > 0 && d_options.report_every != 0 && d_frames % d_options.report_every == 0)
            report();
    }

    bool enough_errors() const
    {
        if (d_options.max_errors == 0)
            return false;
        uint64_t total = 0;
        uint64_t fewest = UINT64_MAX;
        for (const level_counts& counts : d_counts) {
            const uint64_t errors =
                std::is_same_v<Interface, gca_sink> ? counts.level_errors() : counts.errors;
            total += errors;
            fewest = std::min(fewest, errors);
        }
        return (d_options.every_level ? fewest : total) >= d_options.max_errors;
    }

    void report()
    {
        if (std::exchange(d_reported_at, d_frames) != d_frames &&
            !pmt::is_null(this->message_subscribers(d_stats_port)))
            this->message_port_pub(d_stats_port, describe(*d_code, d_counts));
    }

    codebook::sptr d_code;
    sink_options d_options;
    bool d_encoder_skips_bad_ids;
    pmt::pmt_t d_stats_port = pmt::intern("stats");
    std::array<backlog, 2> d_waiting;
    std::array<uint64_t, 2> d_seen{};
    fault_counter d_bad_ids;

    bool d_searching;
    pairing_monitor d_monitor{ *d_code };
    std::atomic<int64_t> d_delay = 0;
    std::atomic<bool> d_unrelated = false;
    fault_counter d_delays_found;
    fault_counter d_warnings;

    mutable std::mutex d_mutex;
    std::vector<level_counts> d_counts;
    uint64_t d_frames = 0;
    uint64_t d_reported_at = UINT64_MAX;
    bool d_limit_reached = false;
};

ber_sink::sptr ber_sink::make(codebook::sptr code, const sink_options& options)
{
    return gnuradio::make_block_sptr<error_sink_impl<ber_sink>>(
        "ber_sink", require_code(std::move(code)), options);
}

gca_sink::sptr gca_sink::make(codebook::sptr code, const sink_options& options)
{
    return gnuradio::make_block_sptr<error_sink_impl<gca_sink>>(
        "gca_sink", require_code(std::move(code)), options);
}

} // namespace gr::uep
