// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/rx/sync/sample_history.h"
#include "periodic_source.h"

namespace gr::uep {

/*!
 * Learns the interferers and subtracts their predicted light, with no delay.
 *
 * It learns from the input less our own lamp's light, which the lock supplies a slot late. That
 * matters because our own light is periodic too while a word repeats. Until there is a lock, a
 * candidate that pauses as long as a header is refused, and any that is missing from the next
 * headers is dropped: it is a phantom, our own idle word, and subtracting it would leave a false
 * command.
 *
 * Known interferers are tracked block by block. Now and then, and soon after the residual jumps, a
 * review looks for lines in the residual. If there are any, it fits a new set of interferers to the
 * recent past, the strongest first, and keeps that set if it leaves less than the old one did. That
 * one step serves for an interferer that starts, one whose phase jumped and one that was misread.
 */
class interference_canceller
{
public:
    interference_canceller(double samples_per_symbol, double symbol_rate, int frame_symbols);

    //! The samples that a review looks back over.
    int window() const { return d_window; }
    const std::vector<periodic_source>& sources() const { return d_sources; }

    //! The dear steps so far, by which a test can bound the time without a clock.
    struct effort_spent {
        int64_t searched = 0; //!< samples, in windows searched for lines
        int64_t fitted = 0;   //!< and in those fitted
        int64_t folds = 0;
    };
    const effort_spent& effort() const { return d_effort; }

    //! Brings `cleaned` up to date with `input`, and redoes it from `from`.
    void clean(const sample_history& input, sample_history& cleaned, int64_t from) const;

    //! Our own light: `count` symbols of `period` samples from `start`, and its power in the band.
    struct own_light {
        const double* levels;
        int count;
        double start;
        double period;
        double power;
        bool trusted;
    };
    void explain(const sample_history& input, const own_light& own);
    //! The same for several lamps, sample by sample, with the weakest one's power, or 0. Another
    //! may have yet to be found, so they are never trusted to be all.
    void explain(const sample_history& input, const std::vector<float>& light, double power);
    int64_t explained_until() const { return d_foreign.end(); }
    //! The input less our own light and the interferers'.
    const sample_history& residual() const { return d_residual; }
    //! For input whose own light is unknown.
    void explain_nothing(const sample_history& input);

    //! Learns from what has been explained. Returns whether the past is worth cleaning again.
    bool learn();
    //! The same, for a stream that ended before the first review.
    bool finish();
    //! Drops the interferers that this header shows to be our own idle word, and returns whether
    //! there were any.
    bool drop_phantoms(double header_start, double header_end);

private:
    void note_own_power(double power);
    int block_length() const;
    void track(int count);
    void watch_for_jump(const sample_span& residual);
    enum class outcome : uint8_t { quiet, no_better, refitted };
    outcome review(int count);
    bool is_brief(int count) const;
    std::vector<periodic_source> fit(const sample_span& window) const;
    double least_power(const sample_span& residual,
                       const std::vector<periodic_source>& subtracted) const;

    signal_band d_band;
    //! A window of so many symbols holds a whole header wherever it starts, with idle words around
    //! it.
    int d_two_frames;
    int d_window;
    int d_shortest_window;
    int d_longest_window;
    std::vector<periodic_source> d_sources;
    int d_headers_to_check = 0; //!< after a fit with our own light in the window
    sample_history d_foreign;   //!< the input less our own light
    sample_history d_residual;  //!< and less the sources too

    int64_t d_explained_since = 0; //!< from this sample on, our own light is out of d_foreign
    double d_own_power = 0;
    double d_own_peak = 0; //!< the most that it has been of late
    double d_recent_peak = 0;
    int64_t d_review_at;
    int d_review_length;
    double d_fit_allowance; //!< samples that reviews may fit; it bounds their share of the time
    effort_spent d_effort;
    int d_faint_blocks = 0;
    std::vector<float> d_scratch;
};

} // namespace gr::uep
