// SPDX-License-Identifier: GPL-3.0-or-later
#include "air_format.h"

#include "core/bits.h"
#include "core/require.h"
#include "filler.h"
#include "link/format1/parts.h"
#include "link/format2/parts.h"

namespace gr::uep {

const format_parts& air_format::parts_of(int number)
{
    return require_range("the on-air format", number, 1, last_air_format) == 1 ? format1::parts()
                                                                               : format2::parts();
}

air_format::air_format(codebook::sptr code)
    : d_code(require_code(std::move(code))),
      d_slot_code(d_code->find("idle") ? d_code : with_filler(*d_code)),
      d_idle(idle_of(*d_code)),
      d_parts(&parts_of(d_code->air_format())),
      d_shape(d_parts->shape(d_code->length())),
      d_header(d_parts->header(d_code->fingerprint(), d_idle)),
      d_map(d_parts->map(*d_code, d_idle))
{
}

std::vector<std::string> air_format::sending_cautions() const
{
    std::vector<std::string> cautions;
    if (filler_weakens())
        cautions.emplace_back("this code has no message named 'idle', and the word chosen for "
                              "empty slots lowers the radius of some commands");
    if (std::string caution = d_parts->sending_caution(*this); !caution.empty())
        cautions.push_back(std::move(caution));
    return cautions;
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

int longest_frame_of(const std::vector<air_format>& formats)
{
    int longest = 0;
    for (const air_format& format : formats)
        longest = std::max(longest, format.shape().longest);
    return longest;
}

double require_budget(double false_budget)
{
    return require_range("the false-command budget", false_budget, 1e-30, 1);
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
