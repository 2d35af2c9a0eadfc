// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air_format.h"
#include "command_queue.h"

namespace gr::uep {

/*!
 * Turns commands into an unbroken stream of samples. Not thread-safe.
 *
 * A command's copies go out in a row. A more important command takes over at the next slot, and one
 * of the same level after a few copies. What was cut short is not resumed, so no stale copy follows
 * a newer command.
 */
class link_sender
{
public:
    //! Those that a command is sure of, against another of its level.
    static constexpr int assured_copies = 4;

    struct slot_start {
        size_t sample; //!< within the call to generate
        int32_t id;
    };

    link_sender(codebook::sptr code,
                double samples_per_symbol,
                size_t queue_size,
                int lead_in,
                int address = 0);

    const air_format& format() const { return d_format; }
    size_t waiting() const { return d_queue.size() + d_script.size(); }

    //! Queues by importance, and returns the command that was dropped for it, if any.
    std::optional<int32_t> send(int32_t id);
    //! These go out in the order given, in slots that the queue leaves free. None is dropped, and
    //! only a more important command from the queue cuts one short.
    void send_in_order(const std::vector<int32_t>& ids);
    //! The share of the time that the lamp is lit, from the next pair of symbols on.
    void set_brightness(double brightness);
    //! Ends the stream once nothing waits and `tail` more frames have gone out.
    void finish(int tail) { d_tail = std::max(tail, 0); }

    /*!
     * Writes up to `count` samples, each the mean level over its own interval, and returns how
     * many: fewer only at the end. Commands whose first slots begin are added to `started`.
     */
    size_t
    generate(float* out, size_t count, float dark, float lit, std::vector<slot_start>& started);

private:
    //! A stretch of a symbol over which the light stays the same.
    struct piece {
        bool is_lit;
        double samples;
    };

    bool next_piece(size_t sample, std::vector<slot_start>& started);
    bool next_symbol(size_t sample, std::vector<slot_start>& started);
    int32_t next_word();
    int least_level_to_take_over() const;

    air_format d_format;
    double d_samples_per_symbol;
    command_queue d_queue;
    std::deque<int32_t> d_script;
    struct {
        int32_t id = 0;
        int sent = 0; //!< copies
        int left = 0;
        bool is_scripted = false;
    } d_on_air;
    int d_lead_in;
    std::optional<int> d_tail;
    int d_quiet_frames = 0;
    int d_slots_left = 0;
    std::vector<double> d_symbols; //!< the header or the word on the air
    size_t d_next_symbol = 0;
    frame_label d_label; //!< of the frame on the air
    double d_brightness = 0.5;
    double d_pair_brightness = 0.5; //!< what that was as the current pair began
    std::vector<piece> d_pieces;    //!< those of the current symbol that are yet to come
    piece d_piece{ false, 0 };      //!< what is left of the current one
};

} // namespace gr::uep
