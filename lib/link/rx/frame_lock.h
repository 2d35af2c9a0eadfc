// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air_format.h"
#include "link/rx/decide/evidence.h"
#include "link/rx/estimate/segment_model.h"
#include "link/rx/sync/sample_history.h"
#include "link/rx/sync/symbol_clock.h"
#include "slot_tally.h"

namespace gr::uep {

enum class segment_kind : uint8_t { sync_word, link_id, slot };

//! One part of a frame, as it was heard.
struct segment {
    segment_kind kind;
    double start;  //!< in samples
    double period; //!< likewise
    int count;
    int slot;      //!< its number in the frame, if it is one
    int32_t id;    //!< of its word, likewise
    double wander; //!< what symbol_clock::correct gave; 0 unless the clock learnt from it
    segment_evidence evidence;
    channel_estimate::lesson lesson;
    symbol_values x;                       //!< the symbols that it is taken to hold
    symbol_values light;                   //!< our lamp's share of each, in the input's units
    std::array<float, max_length> symbols; //!< dark is 0 and lit 1; filled only if asked for

    double end() const { return start + count * period; }
    //! Worth learning from, and taking out of other lamps' light.
    bool is_trusted() const { return lesson != channel_estimate::lesson::none; }
};

class frame_lock;

//! Says which symbols a segment held. The lock knows no words, so it asks one of these.
class segment_reader
{
public:
    struct hearing {
        const frame_lock& lock; //!< which stands at the segment's start
        const segment_model& model;
        const double* y;
        //! Of another lamp that starts a segment here too, or 0. The two may hold one word.
        double coinciding_swing;
    };

    virtual ~segment_reader() = default;
    /*!
     * Fills in the evidence, the lesson and, for a slot, the symbols. The segment's kind and time
     * are given, and so are a header's symbols. Returns what speaks for the symbols.
     */
    virtual segment_evidence read(const hearing& heard, segment& out) = 0;
};

/*!
 * Walks the frames from one header on, a segment at a time.
 *
 * Every segment that is trusted, word or header, steers the clock and trains the channel estimate,
 * so a lock outlives damaged headers. Timing recovery is not GNU Radio's Symbol Sync for that
 * reason: a block upstream would have to steer by single symbols, of which one in six is wrong at
 * SNRs where the code still works.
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
    const channel_estimate& channel() const { return d_channel; }
    const std::vector<double>& header() const { return d_format->header().symbols(); }
    //! The symbols that it heard last; at first, the header's.
    const double* heard() const { return d_y.data(); }
    double swing() const { return d_polarity * d_channel.gain(); }
    double snr_db() const;
    //! The variance of our own light, if it is lit half the time.
    double own_power() const;
    //! The start of the last trusted segment, in samples.
    double trusted_at() const { return d_trusted_at; }

    //! Where the next segment starts.
    frame_position position() const;
    //! The sample up to which the next segment reaches.
    double next_end() const { return d_clock.after(next_count()); }

    struct reading {
        bool with_symbols = false;
        double coinciding_swing =
            0; //!< as a hearing's; the trackers learn nothing from such a slot
    };
    void
    read(const sample_history& samples, segment_reader& reader, const reading& how, segment& out);
    //! The slots before the first header, the latest first, as far as one that is not trusted.
    std::vector<segment> look_back(const sample_history& samples, segment_reader& reader) const;

private:
    channel_estimate first_estimate(const sample_history& samples, int frames);
    int next_count() const;
    void hear(const sample_history& samples, int count, int frames = 1);
    void learn(segment_reader& reader, const reading& how, segment& out);

    const air_format* d_format;
    int d_polarity;
    symbol_clock d_clock;
    std::array<double, 2 * static_cast<size_t>(max_length)> d_halves{};
    symbol_values d_y{};
    channel_estimate d_channel;
    double d_trusted_at;
    int d_next = 0; //!< a slot's number in its frame; -2 and -1 are the header's two parts
};

} // namespace gr::uep
