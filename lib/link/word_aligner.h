// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "boundary_evidence.h"

#include <deque>

namespace gr::uep {

//! Where a word came from, and what changed there.
struct aligned_word {
    enum class change { none, lock, slip }; // NOLINT(*-enum-size)

    uint64_t start = 0; //!< the index of its first symbol in the input
    bool inverted = false;
    change event = change::none;
    int shift = 0; //!< at a slip, symbols that the stream gained; negative if it lost some
};

/*!
 * Cuts a stream of symbols into the words of a code, with no sync word. It judges the symbols
 * sliced at a threshold (see boundary_evidence), and passes them on as they came, but upright.
 *
 * Searching: symbols are held until a boundary wins, and then come out from the first whole word
 * on. Just those older than `most_held` words are dropped.
 *
 * Following: a word that is close to the code comes out at once. Any other is held until the
 * boundary is confirmed, or a rival wins; then the words from the slip on are cut afresh. A slip is
 * taken to be under half a word, so none is added or lost. If neither happens, as in a fade, words
 * come out on the old boundary, `most_held` words late.
 *
 * The output does not depend on how the input is split between calls.
 */
class word_aligner
{
public:
    //! Words. It bounds the delay, and the evidence, and so the least SNR that gives a lock.
    static constexpr int most_held = 128;

    enum class state { // NOLINT(*-enum-size)
        searching,
        no_words,  //!< searching, after `most_held` words or the stream's end, and nothing fits
        ambiguous, //!< the same, but several boundaries fit
        locked,
        coasting, //!< on a boundary that `most_held` words have not confirmed
    };

    //! Throws if the code cannot show its boundary.
    word_aligner(codebook::sptr code, double threshold, bool resolve_inversion);

    //! Symbols over it are ones. Inversion mirrors a symbol about it.
    void set_threshold(double threshold);
    //! False if it was not asked to, or if the code looks the same inverted.
    bool resolves_inversion() const { return d_either_polarity; }
    state current_state() const { return d_state; }

    void push(const float* symbols, size_t count);
    //! No more will be pushed, so that pull gives all the whole words that are held.
    void finish() { d_finished = true; }
    //! Writes the next word's n symbols, unless it takes more input.
    std::optional<aligned_word> pull(float* symbols);
    //! No word still to come starts before this symbol.
    uint64_t oldest_needed() const;

private:
    uint64_t end() const { return d_first + d_bits.size(); }
    //! Where the oldest row of evidence starts. No word still to be cut starts before it.
    uint64_t rows_start() const { return d_next - d_known.column; }
    const uint8_t* bits_at(uint64_t position) const { return d_bits.data() + (position - d_first); }
    bool has_boundary() const { return d_state == state::locked || d_state == state::coasting; }

    bool advance();
    bool next_word_is_close();
    void release(int words);
    void weigh_rows();
    void adopt(boundary fresh);
    bool wind_up();
    void give_up();

    codebook::sptr d_code;
    int d_length;
    bool d_either_polarity;
    float d_threshold = 0;
    boundary_evidence d_evidence;

    std::vector<float> d_symbols;
    std::vector<uint8_t> d_bits;
    uint64_t d_first = 0;
    bool d_finished = false;

    state d_state = state::searching;
    boundary d_known; //!< in the middle of each row
    uint64_t d_next;  //!< where the oldest word that is held starts
    std::deque<aligned_word> d_ready;

    int d_nearest_rival = 0;
    int d_unexamined = 0;
    //! The nearest words to a batch of windows, d_ahead_start and on, since a batch costs as one.
    uint64_t d_ahead_start = 0;
    std::vector<int32_t> d_ahead_ids;
    std::vector<int32_t> d_ahead_distances;
};

} // namespace gr::uep
