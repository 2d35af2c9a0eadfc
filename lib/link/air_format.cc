// SPDX-License-Identifier: GPL-3.0-or-later
#include "air_format.h"

#include "core/bits.h"
#include "core/require.h"
#include "filler.h"
#include "link/format1/copy_rule.h"
#include "link/format1/plain_slots.h"

namespace gr::uep {

air_format::air_format(codebook::sptr code)
    : d_code(require_code(std::move(code))),
      d_slot_code(d_code->find("idle") ? d_code : with_filler(*d_code)),
      d_idle(idle_of(*d_code)),
      d_shape(format1::shape_for(d_code->length())),
      d_header(std::make_shared<format1::link_id_header>(d_code->fingerprint(), d_idle)),
      d_map(std::make_shared<format1::plain_slots>(d_code->length()))
{
}

std::unique_ptr<decision_rule> air_format::make_rule(command_publisher& out,
                                                     bool is_only_codebook) const
{
    return format1::make_rule(*this, out, is_only_codebook);
}

std::vector<std::string> air_format::sending_cautions() const
{
    std::vector<std::string> cautions;
    if (filler_weakens())
        cautions.emplace_back("this code has no message named 'idle', and the word chosen for "
                              "empty slots lowers the radius of some commands");
    if (const auto shadows = format1::shadows_of_idle(*this); !shadows.empty())
        cautions.push_back(format1::describe_shadows(*d_code, shadows));
    return cautions;
}

std::string air_format::receiving_caution(double false_budget) const
{
    return format1::describe_short_words(*this, false_budget);
}

bool air_format::filler_weakens() const
{
    const codebook& code = *d_code;
    if (code.contains(d_idle) || code.size() == 1)
        return false;
    for (int32_t id = 0; id < code.size(); ++id)
        if (hamming(d_slot_code->word_of(d_idle), code.word_of(id), code.limbs()) <=
            2 * code.levels()[code.level_of(id)].corrects)
            return true;
    return false;
}

double require_rates(double samp_rate, double symbol_rate)
{
    require_range("the symbol rate", symbol_rate, 1e-3, 1e12);
    require_range("the sample rate", samp_rate, 1e-3, 1e12);
    if (samp_rate < 2 * symbol_rate)
        refuse("the sample rate (", samp_rate, ") must be at least twice the symbol rate (",
               symbol_rate, ")");
    return samp_rate / symbol_rate;
}

} // namespace gr::uep
