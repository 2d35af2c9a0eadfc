// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/rx/decide/copy_sum.h"
#include "link/rx/slot_tally.h"
#include "link/rx/sync/header_judge.h"
#include "link/rx/sync/sample_history.h"
#include "link/rx/sync/symbol_clock.h"

namespace gr::uep {

enum class segment_kind : uint8_t { sync_word, link_id, slot };

//! One part of a frame, as it was heard.
struct segment {
    segment_kind kind;
    double start;  //!< in samples
    double period; //!< likewise
    int count;
    int slot;          //!< its number in the frame, if it is one
    double wander;     //!< what symbol_clock::correct gave; 0 unless it is trusted
    double rival_lead; //!< of a link id only: by how many nats another is likelier, or 0
    segment_evidence evidence;
    slot_decision decision;  //!< of a slot only
    symbol_ratios id_ratios; //!< of a link id only, and only if the codebook has copies
    bool is_trusted;         //!< worth learning from, and taking out of other lamps' light
    symbol_values x;         //!< the symbols that it is taken to hold, for both
    symbol_values light;     //!< our lamp's share of each symbol, in the input's units
    std::array<float, max_length> symbols; //!< dark is 0 and lit 1; filled only if asked for

    double end() const { return start + count * period; }
};

/*!
 * Walks the frames from one header on, a segment at a time.
 *
 * Every segment that is trusted, word or header, steers the clock and trains the channel estimate,
 * so a lock outlives damaged headers. Timing recovery is not GNU Radio's Symbol Sync for that
 * reason: a block upstream would have to steer by single symbols, of which one in six is wrong at
 * SNRs where the code still works.
 *
 * With copies the lock must hold where most single slots are misread. There it learns from the word
 * that the last slots agree on, and from every segment but those that are plainly dark: to pick the
 * ones that fit well would be to learn the noise.
 */
class frame_lock
{
public:
    //! Stands at the first slot after the header.
    frame_lock(const air_format& format,
               const sample_history& samples,
               const header_sighting& header,
               double nominal_period);

    const symbol_clock& clock() const { return d_clock; }
    const std::array<double, air_format::header_length>& header() const { return d_header; }
    double swing() const { return d_polarity * d_channel.gain(); }
    double isi() const { return d_channel.pulse().isi(); }
    double snr_db() const;
    //! Whether only the copies keep the lock.
    bool is_faint() const;
    //! The variance of our own light, if it is lit half the time.
    double own_power() const;

    //! Where the next segment starts.
    frame_position place() const;
    //! The sample up to which the next segment reaches.
    double next_end() const { return d_clock.after(next_count()); }
    struct reading {
        bool with_symbols = false;
        copy_sum* sum = nullptr; //!< if the codebook has copies
        //! Of another lamp that starts a segment here too, or 0. The two may hold one word, so the
        //! trackers learn nothing from such a slot.
        double swing_in_step = 0;
    };
    void
    read(const sample_history& samples, word_detector& detector, const reading& how, segment& out);
    //! The slots before the first header, in order, from the last one that is not trusted.
    std::vector<segment> look_back(const sample_history& samples, word_detector& detector) const;

private:
    channel_estimate first_estimate(const sample_history& samples, int frames);
    int next_count() const;
    void discount_echo(const reading& how, segment_evidence& evidence) const;
    bool is_worth_learning(const segment_evidence& evidence) const;
    void weigh_rival(const segment_model& model, segment& out) const;
    void hear(const sample_history& samples, int count, int frames = 1);
    void take(const segment_model& model,
              const segment_evidence& evidence,
              const reading& how,
              segment& out);

    const air_format* d_format;
    int d_polarity;
    symbol_clock d_clock;
    std::array<double, air_format::header_length> d_header{};
    std::array<double, 2 * static_cast<size_t>(max_length)> d_halves{};
    symbol_values d_y{};
    channel_estimate d_channel;
    double d_trusted_at; //!< the start of the last trusted segment
    int d_next = 0;      //!< a slot's number in its frame; -2 and -1 are the header's halves
};

} // namespace gr::uep
