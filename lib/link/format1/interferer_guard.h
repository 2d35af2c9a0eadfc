// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/rx/frame_lock.h"
#include "link_id_header.h"

namespace gr::uep::format1 {

/*!
 * Whether a command may be made of other light that repeats at the words' rate.
 *
 * Such light adds the same pattern to slot after slot. It may be an interferer that has yet to be
 * learnt, or something that the canceller subtracts by mistake. If the pattern is near a command's
 * word less the idle word, or near the word itself while our lamp is hidden, no slot can tell it
 * from that command. A header can: the pattern runs on through it, while a command leaves it alone.
 * So a command is refused if a header beside it holds either pattern.
 *
 * The header before a slot speaks for it only if the light has stayed as it was. If the slot is
 * noisier, or the canceller has changed since, its command waits for the header after it.
 */
class interferer_guard
{
public:
    explicit interferer_guard(const air_format& format);

    //! Takes a part of a header, or all of it, that starts at its symbol `first`.
    void note_header(const channel_estimate& channel,
                     const segment_model& model,
                     const segment_fit& fit,
                     int first);

    //! Whether the header before a slot, which has this fit and this tracked noise, lets it give
    //! this command.
    bool admits(int32_t id, const segment_fit& fit, double noise);
    //! Whether the last header refuses a command that was admitted before it.
    bool refuses_after(int32_t id) const { return holds(id, side::after); }

    void wait_for_header() { d_waits = true; }
    bool waits() const { return d_waits; }

private:
    enum class side : uint8_t { before, after }; //!< of the slots
    bool holds(int32_t id, side header) const;

    const air_format* d_format;
    symbol_values d_idle{};
    std::array<double, header_length> d_rest{}; //!< what the last header's symbols leave
    double d_noise = 0;                         //!< as it was tracked then
    double d_gain = 0;                          //!< of the last command
    double d_slot_noise = 0;                    //!< as it was tracked there
    bool d_waits = false;
};

} // namespace gr::uep::format1
