// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/codebook.h>

#include <optional>
#include <vector>

namespace gr::uep {

//! Frames over which two streams of ids are compared. It tells a MER of 0.9 from chance.
inline constexpr size_t pairing_window = 256;

struct id_span {
    const int32_t* ids;
    size_t size;
};

/*!
 * By how many frames, up to `most` either way, `decoded` comes later than `sent`.
 *
 * That is the delay at which most of a window's ids agree, or the least of equals. It has to stand
 * clear of the median delay, which shows what chance gives with this traffic; so constant traffic
 * and unrelated streams give none.
 */
std::optional<int> find_delay(id_span sent, id_span decoded, int most);

/*!
 * Tells a miswired sink from a noisy channel, by the pairs that it counts.
 *
 * Noise makes the decoded id wrong long before it makes it unrelated: the wrong word still lies
 * nearer to the sent word than to others. So each frame scores the decoded word's distance from the
 * word sent before, less that from its own. Between unrelated streams the scores have a mean of 0,
 * whatever the traffic. A rejected frame, or one that repeats the last id, has no score.
 */
class pairing_monitor
{
public:
    explicit pairing_monitor(const codebook& code) : d_code(&code) {}

    //! Pairs until the window is full.
    size_t room() const { return pairing_window - d_window.sent.size(); }
    void add(const int32_t* sent, const int32_t* decoded, size_t count);
    //! Starts the next window. Returns whether this one could be out of step.
    bool close_window();
    //! For when the streams have been shifted.
    void forget_scores() { d_since_related = {}; }

    //! Once the streams have `ended`, fewer frames suffice, if they never showed a relation.
    bool looks_unrelated(bool ended) const;
    //! One at which the last full window would agree.
    std::optional<int> likely_delay() const;

private:
    struct scores {
        int64_t count = 0;
        int64_t sum = 0;
        int64_t squares = 0;

        void add(int64_t score);
        //! Whether the sum lies so many standard deviations over 0.
        bool exceeds(int64_t deviations) const;
    };
    struct window {
        std::vector<int32_t> sent;
        std::vector<int32_t> decoded;
    };

    const codebook* d_code;
    window d_window;
    window d_last_full;
    scores d_since_related;
    bool d_was_related = false;
};

} // namespace gr::uep
