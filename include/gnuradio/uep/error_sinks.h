// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/error_counts.h>

namespace gr::uep {

struct sink_options {
    uint64_t max_errors = 0;       //!< end the flowgraph at this many errors; 0 means never
    uint64_t max_frames = 0;       //!< or at this many frames; 0 means never
    uint64_t report_every = 10000; //!< frames between reports; 0 means just one, at the end
    bool every_level = false;      //!< max_errors must be reached on each level, not in all
    int max_delay = 0; //!< frames, either way, over which to look for a delay; 0 means not to
};

/*!
 * Compares sent ids (input 0) with decoded ids (input 1), level by level.
 *
 * Publishes the counts on "stats"; any message on "reset" clears them. Either input may run up to
 * 2^24 frames ahead of the other.
 *
 * With a `max_delay`, it looks for frames that the path has added or lost, at the start and
 * whenever the inputs seem out of step, and leaves them out.
 */
class error_sink : virtual public gr::block
{
public:
    virtual std::vector<level_counts> counts() const = 0;
    //! Sent ids out of range. They are left out of the counts, in step with the encoder.
    virtual uint64_t bad_ids() const = 0;
    virtual void reset() = 0;
    //! Frames by which the decoded ids were found to come late; negative if some were lost.
    virtual int64_t delay() const = 0;
    //! Whether the latest frames agree no better than chance, or far better at another delay.
    virtual bool looks_unrelated() const = 0;
};

//! An error_sink whose max_errors counts wrong ids.
class ber_sink : public error_sink
{
public:
    using sptr = std::shared_ptr<ber_sink>;
    static sptr make(codebook::sptr code, const sink_options& options = {});
};

//! An error_sink whose max_errors counts wrong levels.
class gca_sink : public error_sink
{
public:
    using sptr = std::shared_ptr<gca_sink>;
    static sptr make(codebook::sptr code, const sink_options& options = {});
};

} // namespace gr::uep
