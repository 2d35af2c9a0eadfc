// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/word_sync.h>

#include "link/word_aligner.h"
#include "support.h"

namespace gr::uep {

class word_sync_impl : public word_sync
{
public:
    word_sync_impl(const codebook::sptr& code,
                   bool llr,
                   bool resolve_inversion,
                   std::optional<double> threshold)
        : gr::block("word_sync",
                    gr::io_signature::make(1, 1, sizeof(float)),
                    gr::io_signature::make(1, 1, sizeof(float))),
          d_length(code->length()),
          d_usual_threshold(llr ? 0 : 0.5),
          d_unused(code, threshold.value_or(d_usual_threshold), resolve_inversion),
          d_aligner(d_unused)
    {
        set_output_multiple(d_length);
        set_tag_propagation_policy(TPP_DONT);
        if (resolve_inversion && !d_aligner.resolves_inversion())
            d_logger->warn("this code's words are words too when inverted, so the input is taken "
                           "to be upright; use differential coding if it may not be");
    }

    void set_threshold(std::optional<double> threshold) override
    {
        const std::lock_guard guard(d_mutex);
        d_unused.set_threshold(threshold.value_or(d_usual_threshold));
        d_aligner.set_threshold(threshold.value_or(d_usual_threshold));
    }

    bool locked() const override { return d_state == word_aligner::state::locked; }
    bool inverted() const override { return d_inverted; }
    uint64_t slips() const override { return d_slips.count(); }

    bool start() override
    {
        const std::lock_guard guard(d_mutex);
        if (d_finished || nitems_read(0) != d_origin + d_pushed) { // the stream is new
            d_aligner = d_unused;
            d_state = d_aligner.current_state();
            d_origin = nitems_read(0);
            d_pushed = 0;
            d_starved = true;
            d_finished = false;
            d_inverted = false;
            d_tags.clear();
        }
        return true;
    }

    void forecast(int /*wanted*/, gr_vector_int& needed) override
    {
        needed[0] = d_starved && !look_at_input(*this, 0).ended ? 1 : 0;
    }

    int general_work(int room,
                     gr_vector_int& offered,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        const std::lock_guard guard(d_mutex);
        if (d_starved)
            take(static_cast<const float*>(in[0]), offered[0]);
        int written = 0;
        for (d_starved = false; written + d_length <= room; written += d_length) {
            const auto next = d_aligner.pull(static_cast<float*>(out[0]) + written);
            d_starved = !next;
            if (d_starved)
                break;
            tag(*next, nitems_written(0) + written);
        }
        explain(d_aligner.current_state());
        return written == 0 && d_starved && d_finished ? WORK_DONE : written;
    }

private:
    //! Tags of dropped symbols wait for the next word, but noise may last for ever.
    static constexpr size_t most_waiting_tags = 4096;

    void take(const float* symbols, int count)
    {
        while (d_tags.size() > most_waiting_tags &&
               d_tags.front().offset < d_aligner.oldest_needed())
            d_tags.pop_front();
        std::vector<gr::tag_t> tags;
        get_tags_in_range(tags, 0, nitems_read(0), nitems_read(0) + count);
        for (gr::tag_t& found : tags) {
            found.offset -= d_origin;
            d_tags.push_back(found);
        }
        d_aligner.push(symbols, count);
        d_pushed += count;
        d_finished = holds_last_item(*this, count);
        if (d_finished)
            d_aligner.finish();
        consume_each(count);
    }

    void tag(const aligned_word& next, uint64_t at)
    {
        for (; !d_tags.empty() && d_tags.front().offset < next.start + d_length;
             d_tags.pop_front()) {
            const gr::tag_t& old = d_tags.front();
            add_item_tag(0, at + std::max(old.offset, next.start) - next.start, old.key, old.value,
                         old.srcid);
        }
        if (next.event == aligned_word::change::none)
            return;
        const bool slipped = next.event == aligned_word::change::slip;
        d_inverted = next.inverted;
        add_item_tag(0, at, pmt::intern(slipped ? "word_slip" : "word_lock"),
                     make_dict({ { "symbol", pmt::from_uint64(next.start) },
                                 { "shift", pmt::from_long(next.shift) },
                                 { "inverted", pmt::from_bool(next.inverted) } }),
                     alias_pmt());
        if (slipped && d_slips.count_and_check())
            d_logger->info("slip of {} symbols at symbol {}, {} ({} so far)", next.shift,
                           next.start, next.inverted ? "inverted" : "upright", slips());
    }

    void explain(word_aligner::state now)
    {
        using state = word_aligner::state;
        if (d_state.exchange(now) == now || now == state::searching || now == state::locked ||
            !d_troubles.count_and_check())
            return;
        if (now == state::no_words)
            d_logger->warn("no word boundary found, so the input is dropped: it is noise, too "
                           "short or of another code, or not one float a symbol on either side of "
                           "the threshold (0.5, or 0 with llr)");
        else if (now == state::ambiguous)
            d_logger->warn("several word boundaries or polarities fit, so the input is dropped: "
                           "shifted or inverted, these words are words too; send varied messages");
        else
            d_logger->warn("no words for a long while; keeping the last boundary");
    }

    int d_length;
    double d_usual_threshold;
    std::mutex d_mutex;
    word_aligner d_unused; //!< to begin a new stream with
    word_aligner d_aligner;
    std::deque<gr::tag_t> d_tags; //!< with offsets as the aligner counts them
    uint64_t d_origin = 0;
    uint64_t d_pushed = 0;
    bool d_starved = true;
    bool d_finished = false;

    std::atomic<word_aligner::state> d_state = word_aligner::state::searching;
    std::atomic<bool> d_inverted = false;
    fault_counter d_slips;
    fault_counter d_troubles;
};

word_sync::sptr word_sync::make(codebook::sptr code,
                                bool llr,
                                bool resolve_inversion,
                                std::optional<double> threshold)
{
    return gnuradio::make_block_sptr<word_sync_impl>(require_code(std::move(code)), llr,
                                                     resolve_inversion, threshold);
}

} // namespace gr::uep
