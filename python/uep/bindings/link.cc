// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"

#include "blocks/event_pmt.h"
#include "link/air_format.h"
#include "link/rx/frame_grid.h"

#include <gnuradio/uep/front_end.h>
#include <gnuradio/uep/ids_to_commands.h>
#include <gnuradio/uep/receiver.h>
#include <gnuradio/uep/transmitter.h>

namespace gr::uep::bindings {
namespace {

//! pmt.to_python for what the receiver gives, at a twentieth of its cost.
py::object plain_value(const pmt::pmt_t& item) // NOLINT(misc-no-recursion)
{
    if (pmt::is_null(item))
        return py::none();
    if (pmt::is_bool(item))
        return py::bool_(pmt::to_bool(item));
    if (pmt::is_symbol(item))
        return py::str(pmt::symbol_to_string(item));
    if (pmt::is_integer(item))
        return py::int_(pmt::to_long(item));
    if (pmt::is_real(item))
        return py::float_(pmt::to_double(item));
    if (pmt::is_vector(item)) {
        py::list items;
        for (size_t i = 0; i < pmt::length(item); ++i)
            items.append(plain_value(pmt::vector_ref(item, i)));
        return items;
    }
    py::dict entries;
    // A dictionary lists its newest entry first.
    for (auto rest = pmt::reverse(item); !pmt::is_null(rest); rest = pmt::cdr(rest))
        entries[plain_value(pmt::caar(rest))] = plain_value(pmt::cdar(rest));
    return entries;
}

void bind_transmitter(py::module_& module)
{
    const transmitter_options usual;
    block_class<transmitter, gr::sync_block>(
        module, "transmitter",
        "Commands in on the 'commands' port as a name, id or PDU; LED samples out, without pause.")
        .def(py::init([](const codebook::sptr& code, double samp_rate, double symbol_rate,
                         float bias, float swing, size_t queue_size, double latency, int lead_in,
                         int address, double brightness) {
                 return transmitter::make(
                     code, samp_rate, symbol_rate,
                     { bias, swing, queue_size, latency, lead_in, address, brightness });
             }),
             "code"_a, "samp_rate"_a, "symbol_rate"_a, "bias"_a = usual.bias,
             "swing"_a = usual.swing, "queue_size"_a = usual.queue_size,
             "latency"_a = usual.latency, "lead_in"_a = usual.lead_in, py::kw_only(),
             "address"_a = usual.address, "brightness"_a = usual.brightness)
        .def("send", &transmitter::send, "id"_a, "Queue a command by its importance.")
        .def("send_in_order", &transmitter::send_in_order, "ids"_a,
             "Send these in the order given, in slots that the queue leaves free.")
        .def("finish", &transmitter::finish, "tail"_a = 1,
             "End the stream once nothing waits and `tail` more frames have gone out.")
        .def("waiting", &transmitter::waiting, "Commands not yet sent.")
        .def("dropped", &transmitter::dropped, "Commands dropped so far.")
        .def("frame_shape", &transmitter::frame_shape, "Symbols in a frame, and slots in it.")
        .def("set_bias", &transmitter::set_bias, "bias"_a, "Change the mid level.")
        .def("set_swing", &transmitter::set_swing, "swing"_a, "Change lit less dark.")
        .def("set_brightness", &transmitter::set_brightness, "brightness"_a,
             "Change the share of the time that the lamp is lit; on-air format 2 only.");
}

void bind_receiver(py::module_& module)
{
    module.attr("DEFAULT_LINK_CONFIDENCE") = default_link_confidence;
    module.attr("DEFAULT_FALSE_BUDGET") = default_false_budget;
    module.attr("MAX_LAMPS") = max_lamps;
    module.def("plain_value", &plain_value, "message"_a, "A receiver's message as a dictionary.");
    using codes = std::vector<codebook::sptr>;
    block_class<receiver>(module, "receiver",
                          "Photodiode samples in; messages out on 'commands', 'json' and 'status'. "
                          "`code` is a codebook, or a list of those that lamps may have. "
                          "It follows up to `lamps` senders at once.")
        .def(py::init([](const std::variant<codebook::sptr, codes>& code, double samp_rate,
                         double symbol_rate, threshold least, double false_budget, bool look_back,
                         int lamps, bool logs_cautions) {
                 const receiver_options options{ least.value_or(accept_all), false_budget,
                                                 look_back, lamps, logs_cautions };
                 return std::visit(
                     [&](const auto& given) {
                         return receiver::make(given, samp_rate, symbol_rate, options);
                     },
                     code);
             }),
             "code"_a, "samp_rate"_a, "symbol_rate"_a, "min_confidence"_a = default_link_confidence,
             py::kw_only(), "false_budget"_a = default_false_budget, "look_back"_a = false,
             "lamps"_a = 1, "logs_cautions"_a = true)
        .def(
            "status", [](const receiver& block) { return plain_value(to_pmt(block.status())); },
            "The state (searching, locked or mismatch), the channel and the unreadable slots.")
        .def("cleaned_rate", &receiver::cleaned_rate, "The sample rate of the first stream output.")
        .def("set_false_budget", &receiver::set_false_budget, "false_budget"_a,
             "Change the most false commands an idle slot.")
        .def("rejected_slots", &receiver::rejected_slots, "Slots too doubtful to publish.")
        .def("set_min_confidence", &set_threshold<receiver>, "min_confidence"_a,
             "Reject slots under this many nats; None rejects nothing.");
}

void bind_frame_grid(py::module_& module)
{
    py::class_<frame_shape>(module, "FrameShape", "The lengths of a codebook's frames.")
        .def(py::init([](const codebook::sptr& code) {
                 return interruptibly([&] { return air_format(code).shape(); });
             }),
             "code"_a)
        .def_readonly("header", &frame_shape::header, "Symbols in a header.")
        .def_readonly("slot", &frame_shape::slot, "Symbols in a slot.")
        .def_readonly("slots", &frame_shape::slots, "Slots in a frame.")
        .def_property_readonly("length", &frame_shape::length, "Symbols in a frame.")
        .def_readonly("longest", &frame_shape::longest, "Symbols in the format's longest frame.");
    py::class_<frame_grid>(module, "FrameGrid", "When one lamp's frames come, in any unit of time.")
        .def(py::init([](const frame_shape& shape, double start, double period) {
                 return frame_grid{ start, period, 0, shape };
             }),
             "shape"_a, "start"_a, "period"_a)
        .def(
            "has_header_at",
            [](const frame_grid& grid, double time) { return grid.has_header_at(time); }, "time"_a,
            "Whether a frame that starts then may be this lamp's.")
        .def("slots_between", &frame_grid::slots_between, "start"_a, "end"_a,
             "The slots that it sends meanwhile; None if that is longer than an outage.");
}

void bind_ids_to_commands(py::module_& module)
{
    block_class<ids_to_commands, gr::sync_block>(
        module, "ids_to_commands",
        "A decoder's ids in; named commands out on 'commands' and 'json'.")
        .def(py::init(&ids_to_commands::make), "code"_a, "skip_idle"_a = true)
        .def("rejected_frames", &ids_to_commands::rejected_frames, "Frames that came as -1.")
        .def("bad_ids", &ids_to_commands::bad_ids, "Other ids that were out of range.");
}

void bind_front_end(py::module_& module)
{
    using options = front_end_options;
    const options usual;
    block_class<front_end> block(module, "front_end",
                                 "A simulated LED, light path and photodiode amplifier.");
    block.def(
        py::init([](double samp_rate, double clip_low, double clip_high, double led_bandwidth,
                    double gain, double ambient, double hum, double hum_frequency,
                    double ac_coupling, double clock_ppm, double noise, uint64_t seed, double lamp,
                    double lamp_frequency, double lamp_duty, double fading, double fading_frequency,
                    double shot_noise, double blockage, double blockage_frequency) {
            return front_end::make(samp_rate,
                                   { clip_low, clip_high, led_bandwidth, gain, ambient, hum,
                                     hum_frequency, ac_coupling, clock_ppm, noise, lamp,
                                     lamp_frequency, lamp_duty, fading, fading_frequency,
                                     shot_noise, blockage, blockage_frequency },
                                   seed);
        }),
        "samp_rate"_a, py::kw_only(), "clip_low"_a = usual.clip_low,
        "clip_high"_a = usual.clip_high, "led_bandwidth"_a = usual.led_bandwidth,
        "gain"_a = usual.gain, "ambient"_a = usual.ambient, "hum"_a = usual.hum,
        "hum_frequency"_a = usual.hum_frequency, "ac_coupling"_a = usual.ac_coupling,
        "clock_ppm"_a = usual.clock_ppm, "noise"_a = usual.noise, "seed"_a = 1,
        "lamp"_a = usual.lamp, "lamp_frequency"_a = usual.lamp_frequency,
        "lamp_duty"_a = usual.lamp_duty, "fading"_a = usual.fading,
        "fading_frequency"_a = usual.fading_frequency, "shot_noise"_a = usual.shot_noise,
        "blockage"_a = usual.blockage, "blockage_frequency"_a = usual.blockage_frequency);
    const std::initializer_list<std::pair<const char*, double options::*>> live{
        { "set_clip_low", &options::clip_low },
        { "set_clip_high", &options::clip_high },
        { "set_led_bandwidth", &options::led_bandwidth },
        { "set_gain", &options::gain },
        { "set_ambient", &options::ambient },
        { "set_hum", &options::hum },
        { "set_hum_frequency", &options::hum_frequency },
        { "set_ac_coupling", &options::ac_coupling },
        { "set_clock_ppm", &options::clock_ppm },
        { "set_noise", &options::noise },
        { "set_lamp", &options::lamp },
        { "set_lamp_frequency", &options::lamp_frequency },
        { "set_lamp_duty", &options::lamp_duty },
        { "set_fading", &options::fading },
        { "set_fading_frequency", &options::fading_frequency },
        { "set_shot_noise", &options::shot_noise },
        { "set_blockage", &options::blockage },
        { "set_blockage_frequency", &options::blockage_frequency },
    };
    for (const auto& setter : live)
        block.def(
            setter.first,
            [option = setter.second](front_end& self, double value) { self.set(option, value); },
            "value"_a, "Change this option while running.");
}

} // namespace

void bind_link(py::module_& module)
{
    bind_transmitter(module);
    bind_receiver(module);
    bind_frame_grid(module);
    bind_ids_to_commands(module);
    bind_front_end(module);
}

} // namespace gr::uep::bindings
