// SPDX-License-Identifier: GPL-3.0-or-later
#include "parts.h"

#include "copy_rule.h"
#include "plain_slots.h"

namespace gr::uep::format1 {

const format_parts& parts()
{
    static const format_parts all{
        shape_for,
        [](uint64_t fingerprint, int32_t idle) -> std::shared_ptr<const header_codec> {
            return std::make_shared<link_id_header>(fingerprint, idle);
        },
        [](const codebook& code, int32_t /*idle*/) -> std::shared_ptr<const slot_map> {
            return std::make_shared<plain_slots>(code.length());
        },
        [](const air_format& format, const receiver_setup& setup) -> rule_maker {
            return [&format, setup](command_publisher& out) {
                return make_rule(format, out, setup.codebooks == 1);
            };
        },
        [](const air_format& format) {
            const auto shadows = shadows_of_idle(format);
            return shadows.empty() ? std::string() : describe_shadows(format.code(), shadows);
        },
        [](const air_format& format, double false_budget, int /*followers*/) {
            return describe_short_words(format, false_budget);
        },
        false,
    };
    return all;
}

} // namespace gr::uep::format1
