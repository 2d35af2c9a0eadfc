// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/encoder.h>

#include "support.h"

namespace gr::uep {

class encoder_impl : public encoder
{
public:
    explicit encoder_impl(codebook::sptr code)
        : gr::block("encoder",
                    gr::io_signature::make(1, 1, sizeof(int32_t)),
                    gr::io_signature::make(1, 1, sizeof(uint8_t))),
          d_code(std::move(code)),
          d_idle(d_code->find("idle"))
    {
        set_relative_rate(d_code->length(), 1);
        set_output_multiple(d_code->length());
        set_tag_propagation_policy(TPP_DONT);
        set_min_output_buffer(0, roomy_frames * d_code->length());
    }

    uint64_t bad_ids() const override { return d_bad_ids.count(); }

    void forecast(int /*wanted*/, gr_vector_int& needed) override { needed[0] = 1; }

    int general_work(int room,
                     gr_vector_int& offered,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        const codebook& code = *d_code;
        const int n = code.length();
        const int count = std::min(offered[0], room / n);
        const auto* ids = static_cast<const int32_t*>(in[0]);
        auto* bits = static_cast<uint8_t*>(out[0]);
        const uint64_t first = nitems_read(0);
        get_tags_in_range(d_tags, 0, first, first + count);
        auto tag = d_tags.begin();

        int written = 0;
        for (int i = 0; i < count; ++i) {
            // A skipped id's tags land on the next word that is sent.
            for (; tag != d_tags.end() && tag->offset == first + i; ++tag)
                add_item_tag(0, nitems_written(0) + written, tag->key, tag->value, tag->srcid);
            const int32_t id = code.contains(ids[i]) ? ids[i] : stand_in_for(ids[i]);
            if (id != rejected) {
                unpack(code.word_of(id), n, bits + written);
                written += n;
            }
        }
        consume_each(count);
        return written;
    }

private:
    int32_t stand_in_for(int32_t bad_id)
    {
        if (d_bad_ids.count_and_check())
            d_logger->warn("message id {} is out of range 0 to {}: {} ({} so far)", bad_id,
                           d_code->size() - 1, d_idle ? "sending idle" : "skipped", bad_ids());
        return d_idle.value_or(rejected);
    }

    codebook::sptr d_code;
    std::optional<int32_t> d_idle;
    fault_counter d_bad_ids;
    std::vector<gr::tag_t> d_tags;
};

encoder::sptr encoder::make(codebook::sptr code)
{
    return gnuradio::make_block_sptr<encoder_impl>(require_code(std::move(code)));
}

} // namespace gr::uep
