// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/transmitter.h>

#include "command_intake.h"
#include "core/require.h"
#include "link/link_sender.h"

#include <unistd.h>

namespace gr::uep {

class transmitter_impl : public transmitter
{
public:
    transmitter_impl(codebook::sptr code,
                     double samp_rate,
                     double symbol_rate,
                     const transmitter_options& options)
        : gr::sync_block("transmitter",
                         gr::io_signature::make(0, 0, 0),
                         gr::io_signature::make(1, 1, sizeof(float))),
          d_sender(code,
                   require_rates(samp_rate, symbol_rate),
                   options.queue_size,
                   options.lead_in,
                   options.address),
          d_intake(*this,
                   d_logger,
                   std::move(code),
                   [this](int32_t id) {
                       const std::lock_guard guard(d_mutex);
                       return d_sender.send(id);
                   }),
          d_bias(checked("the bias", options.bias)),
          d_swing(checked("the swing", options.swing))
    {
        d_sender.set_brightness(options.brightness);
        // A source fills whatever buffer it has, and an urgent command waits behind all of it.
        const double wanted = require_range("the latency", options.latency, 0, 10) * samp_rate;
        const long page = sysconf(_SC_PAGESIZE) / static_cast<long>(sizeof(float));
        if (wanted < usual_buffer)
            set_max_output_buffer(std::max(static_cast<long>(wanted) / page, 1L) * page);
        for (const std::string& caution : d_sender.format().sending_cautions())
            d_logger->warn("{}", caution);
        message_port_register_in(pmt::intern("commands"));
        set_msg_handler(pmt::intern("commands"), [this](const pmt::pmt_t& m) { d_intake.take(m); });
    }

    void send(int32_t id) override { d_intake.send(id); }

    void send_in_order(const std::vector<int32_t>& ids) override
    {
        const std::lock_guard guard(d_mutex);
        d_sender.send_in_order(ids);
    }

    void finish(int tail) override
    {
        const std::lock_guard guard(d_mutex);
        d_sender.finish(tail);
        d_finishing = true;
    }

    size_t waiting() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_sender.waiting();
    }

    uint64_t dropped() const override { return d_intake.dropped(); }
    void set_bias(float bias) override { d_bias = checked("the bias", bias); }
    void set_swing(float swing) override { d_swing = checked("the swing", swing); }

    void set_brightness(double brightness) override
    {
        const std::lock_guard guard(d_mutex);
        d_sender.set_brightness(brightness);
    }

    std::pair<int, int> frame_shape() const override
    {
        return { d_sender.format().frame_length(), d_sender.format().slots() };
    }

    int work(int room, gr_vector_const_void_star& /*in*/, gr_vector_void_star& out) override
    {
        d_intake.expire(d_finishing);
        if (const size_t count = generate(static_cast<float*>(out[0]), room))
            return static_cast<int>(count);
        d_intake.abandon_lines();
        return WORK_DONE;
    }

private:
    static constexpr double usual_buffer = 16384; // what GNU Radio gives a float stream

    size_t generate(float* out, int room)
    {
        const std::lock_guard guard(d_mutex);
        const float half = d_swing / 2;
        const float bias = d_bias;
        d_started.clear();
        const size_t count = d_sender.generate(out, room, bias - half, bias + half, d_started);
        for (const auto& [sample, id] : d_started)
            add_item_tag(0, nitems_written(0) + sample, d_tag_key, pmt::from_long(id));
        return count;
    }

    static float checked(const char* name, float value)
    {
        return require_range(name, value, -1e6, 1e6);
    }

    mutable std::mutex d_mutex;
    link_sender d_sender;
    command_intake d_intake;
    std::atomic<bool> d_finishing = false;
    std::atomic<float> d_bias;
    std::atomic<float> d_swing;
    std::vector<link_sender::slot_start> d_started;
    pmt::pmt_t d_tag_key = pmt::intern("command");
};

transmitter::sptr transmitter::make(codebook::sptr code,
                                    double samp_rate,
                                    double symbol_rate,
                                    const transmitter_options& options)
{
    return gnuradio::make_block_sptr<transmitter_impl>(std::move(code), samp_rate, symbol_rate,
                                                       options);
}

} // namespace gr::uep
