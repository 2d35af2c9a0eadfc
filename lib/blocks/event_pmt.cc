// SPDX-License-Identifier: GPL-3.0-or-later
#include "event_pmt.h"

#include "code/fingerprint.h"
#include "command_pmt.h"
#include "support.h"

namespace gr::uep {
namespace {

pmt::pmt_t fingerprint_symbol(std::optional<uint64_t> fingerprint)
{
    return fingerprint ? pmt::intern(fingerprint_text(*fingerprint)) : pmt::PMT_NIL;
}

pmt::pmt_t address_number(std::optional<int> address)
{
    return address ? pmt::from_long(*address) : pmt::PMT_NIL;
}

pmt::pmt_t to_pmt(const interferer& light)
{
    return make_dict({ { "frequency", pmt::from_double(light.frequency) },
                       { "amplitude", pmt::from_double(light.amplitude) } });
}

pmt::pmt_t to_pmt(const followed_lamp& lamp)
{
    return make_dict({ { "lamp", pmt::from_long(lamp.lamp) },
                       { "codebook", fingerprint_symbol(lamp.codebook) },
                       { "snr_db", pmt::from_double(lamp.snr_db) },
                       { "swing", pmt::from_double(lamp.swing) },
                       { "clock_ppm", pmt::from_double(lamp.clock_ppm) },
                       { "frame_time", pmt::from_double(lamp.frame_time) },
                       { "address", address_number(lamp.address) } });
}

template <typename Item>
pmt::pmt_t to_pmt(const std::vector<Item>& items)
{
    pmt::pmt_t vector = pmt::make_vector(items.size(), pmt::PMT_NIL);
    for (size_t i = 0; i < items.size(); ++i)
        pmt::vector_set(vector, i, to_pmt(items[i]));
    return vector;
}

} // namespace

pmt::pmt_t to_pmt(const received_command& command, const codebook& code)
{
    return make_dict({ { "time", pmt::from_double(command.time) },
                       { "confidence", pmt::from_double(command.confidence) },
                       { "snr_db", pmt::from_double(command.snr_db) },
                       { "codebook", fingerprint_symbol(command.codebook) },
                       { "lamp", pmt::from_long(command.lamp) },
                       { "frame_time", pmt::from_double(command.frame_time) },
                       { "slot", pmt::from_long(command.slot) },
                       { "press_end", pmt::from_double(command.press_end) },
                       { "address", address_number(command.address) } },
                     describe_command(code, command.id));
}

pmt::pmt_t to_pmt(const link_status& status)
{
    const std::vector<followed_lamp>& lamps = status.lamps;
    return make_dict(
        { { "state", pmt::intern(name_of(status.state)) },
          { "time", pmt::from_double(status.time) },
          { "snr_db", pmt::from_double(status.snr_db) },
          { "swing", pmt::from_double(status.swing) },
          { "isi", pmt::from_double(status.isi) },
          { "clock_ppm", pmt::from_double(status.clock_ppm) },
          { "input_mean", pmt::from_double(status.input_mean) },
          { "input_level", pmt::from_double(status.input_level) },
          { "clipping", pmt::from_double(status.clipping) },
          { "interferers", to_pmt(status.interferers) },
          { "slots", pmt::from_long(static_cast<long>(status.slots)) },
          { "unreadable", pmt::from_long(static_cast<long>(status.unreadable)) },
          { "counted_until", pmt::from_double(status.counted_until) },
          { "codebook", fingerprint_symbol(status.codebook) },
          { "preset", status.preset != nullptr ? pmt::intern(status.preset) : pmt::PMT_NIL },
          { "lamp", lamps.empty() ? pmt::PMT_NIL : pmt::from_long(lamps[0].lamp) },
          { "lamps", to_pmt(lamps) },
          { "another_lamp", pmt::from_bool(status.another_lamp) },
          { "jitter", pmt::from_double(status.jitter) },
          { "overdue", pmt::from_bool(status.overdue) } });
}

} // namespace gr::uep
