// SPDX-License-Identifier: GPL-3.0-or-later
#include "parts.h"

#include "disguise.h"
#include "evidence_rule.h"

namespace gr::uep::format2 {

const format_parts& parts()
{
    static const format_parts all{
        shape_for,
        [](uint64_t fingerprint, int32_t idle) -> std::shared_ptr<const header_codec> {
            return std::make_shared<labelled_header>(fingerprint, idle);
        },
        [](const codebook& code, int32_t idle) -> std::shared_ptr<const slot_map> {
            return std::make_shared<disguised_slots>(code.length(),
                                                     link_id_of(code.fingerprint(), idle));
        },
        [](const air_format& format, const receiver_setup& setup) -> rule_maker {
            const auto presses = std::make_shared<press_log>(format.shape());
            return [&format, setup, presses](command_publisher& out) {
                return std::make_unique<evidence_rule>(format, out, presses, setup.followers);
            };
        },
        [](const air_format& format) { return describe_unreachable(format, default_false_budget); },
        describe_unreachable,
        true,
    };
    return all;
}

} // namespace gr::uep::format2
