// SPDX-License-Identifier: GPL-3.0-or-later
// libFuzzer entry. The input is a script that splices a true signal with silence and raw floats,
// since bytes alone would never lock the receiver.

#include "link/link_sender.h"
#include "link/rx/link_receiver.h"

#include <gnuradio/uep/tag_bch.h>

#include <cstdlib>
#include <cstring>

using namespace gr::uep;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    const auto make = [](int32_t routine, int copies) {
        return std::make_shared<tag_bch>(
            std::vector<level_layout>{ { "", routine, {} }, { "", 2, { "idle" }, {}, 0, copies } },
            std::vector{ 5, 7 });
    };
    const auto disguised = [](const codebook::sptr& code) {
        return std::make_shared<codebook>(*code, fingerprint_scope::meanings, 2);
    };
    static const std::array<codebook::sptr, 4> every{ make(16, 1), make(15, 6),
                                                      disguised(make(16, 1)),
                                                      disguised(make(15, 6)) };
    if (size < 2)
        return 0;
    const std::array<codebook::sptr, 2> codes{ every[data[1] / 32 % 2 * 2],
                                               every[data[1] / 64 % 2 * 2 + 1] };
    const double samples_per_symbol = 2 + data[0] / 64.0;
    std::array<link_sender, 2> senders{ link_sender(codes[0], samples_per_symbol, 4, 0),
                                        link_sender(codes[1], samples_per_symbol, 4, 0) };
    if (senders[0].format().is_dimmable())
        senders[0].set_brightness((1 + data[0] % 9) / 10.0);
    link_receiver receiver({ codes.begin(), codes.begin() + 1 + data[1] / 2 % 2 },
                           6000 * samples_per_symbol, 6000, data[1] / 4 % 2 == 0,
                           1 + data[1] / 8 % max_lamps);
    receiver.set_min_confidence(data[1] % 2 == 0 ? accept_all : default_link_confidence);

    std::vector<link_event> events;
    std::vector<link_sender::slot_start> started;
    for (size_t at = 2; at + 6 <= size; at += 6) {
        float value = 0;
        std::memcpy(&value, data + at + 2, sizeof value);
        std::vector<float> samples(data[at + 1] * (data[at] < 128 ? 8 : 1), value);
        if (const int kind = data[at] % 4; kind != 0) {
            link_sender& sender = senders[kind == 3 ? 1 : 0];
            sender.send(data[at] / 4 % 17);
            sender.generate(samples.data(), samples.size(), 0, kind == 1 ? value : 1, started);
            std::vector<float> other(kind == 3 && value > 1 ? samples.size() : 0);
            senders[0].generate(other.data(), other.size(), 0, value, started);
            std::transform(other.begin(), other.end(), samples.begin(), samples.begin(),
                           std::plus());
        }
        receiver.process(samples.data(), samples.size(), events);
    }
    receiver.finish(events);
    for (const link_event& event : events)
        if (const auto* command = std::get_if<received_command>(&event))
            if (!codes[0]->contains(command->id) || !std::isfinite(command->time) ||
                std::isnan(command->confidence))
                std::abort();
    return 0;
}
