// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/receiver.h>

#include "command_pmt.h"
#include "event_pmt.h"
#include "link/rx/link_receiver.h"
#include "support.h"

#include <deque>

namespace gr::uep {

class receiver_impl : public receiver
{
public:
    receiver_impl(const std::vector<codebook::sptr>& codes,
                  double samp_rate,
                  double symbol_rate,
                  const receiver_options& options)
        : gr::block("receiver",
                    gr::io_signature::make(1, 1, sizeof(float)),
                    gr::io_signature::make(0, 2, sizeof(float))),
          d_link(codes, samp_rate, symbol_rate, options.look_back, options.lamps),
          d_cleaned_rate(samp_rate / static_cast<double>(d_link.decimation()))
    {
        d_link.set_min_confidence(options.min_confidence);
        d_link.set_budget(options.false_budget);
        for (const air_format& format : d_link.formats()) {
            const std::string caution =
                format.receiving_caution(options.false_budget, options.lamps);
            if (!caution.empty() && options.logs_cautions && options.min_confidence != accept_all)
                d_logger->warn("{}", caution);
        }
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(d_status_port);
    }

    link_status status() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_link.status();
    }

    uint64_t rejected_slots() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_link.rejected();
    }

    void set_min_confidence(float min_confidence) override
    {
        const std::lock_guard guard(d_mutex);
        d_link.set_min_confidence(min_confidence);
    }

    void set_false_budget(double false_budget) override
    {
        const std::lock_guard guard(d_mutex);
        d_link.set_budget(false_budget);
    }

    double cleaned_rate() const override { return d_cleaned_rate; }

    void forecast(int /*wanted*/, gr_vector_int& needed) override
    {
        needed[0] = traces_wait() ? 1 : items_needed_with_lookahead(*this);
    }

    int general_work(int room,
                     gr_vector_int& offered,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        // The stream's last item stays unconsumed until the traces have drained.
        const bool last = holds_last_item(*this, offered[0]);
        int count = 0;
        if (!traces_wait() && !d_finished) {
            count = offered[0] - 1;
            receive(static_cast<const float*>(in[0]), last ? offered[0] : count, last, out.size());
        }
        for (size_t port = 0; port < out.size(); ++port)
            drain(port, static_cast<float*>(out[port]), room);
        if (d_finished && !traces_wait()) {
            count = offered[0];
            d_finished = false;
        }
        consume_each(count);
        return out.empty() ? 0 : WORK_CALLED_PRODUCE;
    }

private:
    struct trace {
        std::vector<float> items;
        size_t sent = 0;
    };

    bool traces_wait() const { return !d_traces[0].items.empty() || !d_traces[1].items.empty(); }

    void receive(const float* samples, int count, bool last, size_t outputs)
    {
        const link_traces wanted{ outputs > 0 ? &d_traces[0].items : nullptr,
                                  outputs > 1 ? &d_traces[1].items : nullptr };
        if (outputs > 0) {
            std::vector<gr::tag_t> tags;
            get_tags_in_window(tags, 0, 0, count);
            d_tags.insert(d_tags.end(), tags.begin(), tags.end());
        }
        d_events.clear();
        {
            const std::lock_guard guard(d_mutex);
            d_link.process(samples, count, d_events, wanted);
            if (last)
                d_link.finish(d_events, wanted);
        }
        d_finished = last;
        for (const link_event& event : d_events)
            std::visit([this](const auto& e) { this->publish(e); }, event);
    }

    void drain(size_t port, float* out, int room)
    {
        trace& waiting = d_traces[port];
        const size_t count = std::min<size_t>(room, waiting.items.size() - waiting.sent);
        std::copy_n(waiting.items.data() + waiting.sent, count, out);
        for (; port == 0 && !d_tags.empty(); d_tags.pop_front()) {
            gr::tag_t tag = d_tags.front();
            tag.offset /= d_link.decimation();
            if (tag.offset >= nitems_written(0) + count)
                break;
            add_item_tag(0, tag);
        }
        produce(static_cast<int>(port), static_cast<int>(count));
        waiting.sent += count;
        if (waiting.sent == waiting.items.size()) {
            waiting.items.clear();
            waiting.sent = 0;
        }
    }

    void publish(const received_command& command)
    {
        const auto& formats = d_link.formats();
        const auto sent_with =
            std::find_if(formats.begin(), formats.end(), [&](const auto& format) {
                return format.code().fingerprint() == command.codebook;
            });
        d_command_ports.publish(to_pmt(command, sent_with->code()));
    }

    static std::string whose(const link_status& now)
    {
        if (now.preset != nullptr)
            return std::string("the preset ") + now.preset;
        return now.codebook ? "a codebook with these words but the other kind of fingerprint"
                            : "a different codebook";
    }

    void publish(const link_status& now)
    {
        if (std::exchange(d_reported_state, now.state) != now.state &&
            now.state == link_state::mismatch && d_mismatches.count_and_check())
            d_logger->warn("codebook mismatch: the sender uses {}, so no commands are given; give "
                           "the receiver that one too",
                           whose(now));
        message_port_pub(d_status_port, to_pmt(now));
    }

    mutable std::mutex d_mutex;
    link_receiver d_link;
    double d_cleaned_rate;
    std::vector<link_event> d_events;
    std::array<trace, 2> d_traces;
    std::deque<gr::tag_t> d_tags;
    bool d_finished = false;
    link_state d_reported_state = link_state::searching;
    fault_counter d_mismatches;
    command_ports d_command_ports{ *this };
    pmt::pmt_t d_status_port = pmt::intern("status");
};

receiver::sptr
receiver::make(codebook::sptr code, double samp_rate, double symbol_rate, float min_confidence)
{
    return make(std::move(code), samp_rate, symbol_rate, receiver_options{ min_confidence });
}

receiver::sptr receiver::make(codebook::sptr code,
                              double samp_rate,
                              double symbol_rate,
                              const receiver_options& options)
{
    return make(std::vector{ std::move(code) }, samp_rate, symbol_rate, options);
}

receiver::sptr receiver::make(const std::vector<codebook::sptr>& codes,
                              double samp_rate,
                              double symbol_rate,
                              const receiver_options& options)
{
    return gnuradio::make_block_sptr<receiver_impl>(codes, samp_rate, symbol_rate, options);
}

} // namespace gr::uep
