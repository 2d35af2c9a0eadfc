// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air_format.h"
#include "link/rx/decide/evidence.h"
#include "link/rx/estimate/segment_model.h"
#include "link/rx/sync/sample_history.h"
#include "link/rx/sync/symbol_clock.h"
#include "slot_tally.h"

namespace gr::uep {

enum class segment_kind : uint8_t { sync_word, link_id, label, slot };

//! One part of a frame, as it was heard.
struct segment {
    segment_kind kind;
    double start;  //!< in samples
    double period; //!< likewise
    int count;
    int offset;    //!< symbols from its frame's start
    int slot;      //!< its number in the frame, if it is one
    int32_t id;    //!< of its word, likewise
    double wander; //!< what symbol_clock::correct gave; 0 unless the clock learnt from it
    segment_evidence evidence;
    channel_estimate::lesson lesson;
    //! False if another lamp's equal symbols may add to ours, so that the trackers learn nothing.
    bool teaches;
    symbol_values x;                            //!< the symbols that it is taken to hold
    symbol_values light;                        //!< our lamp's share of each, in the input's units
    std::array<float, longest_segment> symbols; //!< dark is 0 and lit 1; filled only if asked for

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
        //! The same with no spike blanked, and with the frame shape's margin on each side.
        const double* untouched;
        //! Of another lamp that starts a segment here too, or 0. The two may hold one word.
        double coinciding_swing;
    };

    virtual ~segment_reader() = default;
    /*!
     * Fills in the evidence, what it teaches and, for a slot, the symbols. The segment's kind and
     * time are given, and so are a header's symbols. Returns what speaks for the symbols.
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
    //! Stands after the header's fixed part.
    frame_lock(const air_format& format,
               const sample_history& samples,
               const header_sighting& header,
               double nominal_period);

    const air_format& format() const { return *d_format; }
    const symbol_clock& clock() const { return d_clock; }
    const channel_estimate& channel() const { return d_channel; }
    //! Its fixed part.
    const std::vector<double>& header() const { return d_format->header().symbols(); }
    //! Of the frame that it stands in.
    const frame_label& label() const { return d_label; }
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
    double next_end() const { return d_clock.after(next_count() + d_format->shape().margin); }

    struct reading {
        bool with_symbols = false;
        double coinciding_swing = 0; //!< as a hearing's
    };
    void
    read(const sample_history& samples, segment_reader& reader, const reading& how, segment& out);
    //! The slots before the first header, the latest first, as far as one that is not trusted.
    std::vector<segment> look_back(const sample_history& samples, segment_reader& reader) const;

private:
    channel_estimate first_estimate(const sample_history& samples, int frames);
    int next_count() const;
    void hear(const sample_history& samples, int count, int frames = 1);
    void keep_untouched(const sample_history& samples, int count);
    void learn(segment_reader& reader, const reading& how, segment& out);

    const air_format* d_format;
    int d_polarity;
    symbol_clock d_clock;
    std::array<double, 2 * static_cast<size_t>(longest_segment)> d_halves{};
    symbol_values d_y{};
    std::vector<double> d_untouched;
    channel_estimate d_channel;
    double d_trusted_at;
    frame_label d_label;
    int d_offset; //!< of the next segment in its frame, in symbols
};

} // namespace gr::uep
