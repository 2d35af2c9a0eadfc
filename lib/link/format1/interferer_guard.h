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

    //! The light in which a word was read.
    struct light {
        double gain = 0;
        double noise = 0;

        //! The noise is the tracker's, unless that has just been raised by a spoilt header.
        static light of(const channel_estimate& channel, const segment_fit& fit)
        {
            return { fit.gain, std::min(channel.noise(), 2 * fit.noise) };
        }
    };
    enum class side : uint8_t { before, after }; //!< of the slots
    //! Whether the last header, which lies on that side, holds a pattern that could make this word.
    bool holds(int32_t id, const light& read_in, side header) const;

    //! A slot with this fit gives a command.
    void note_command(const segment_fit& fit);
    void note_new_interferers();
    //! Whether the canceller has changed of late, so that a lock may have learnt its mistakes.
    bool is_unsettled() const { return d_unsettled_headers > 0; }
    //! Whether commands wait for the next header.
    bool waits() const { return d_waits; }

private:
    const air_format* d_format;
    symbol_values d_idle{};
    std::array<double, header_length> d_rest{}; //!< what the last header's symbols leave
    double d_noise = 0;                         //!< as it was tracked then
    int d_unsettled_headers = 0;
    bool d_is_whole = false; //!< or only its sync word has come so far
    bool d_waits = false;
};

} // namespace gr::uep::format1
