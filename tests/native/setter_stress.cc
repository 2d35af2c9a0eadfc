// SPDX-License-Identifier: GPL-3.0-or-later
// Calls every setter and getter from two threads while the blocks run, for ThreadSanitizer.

#include <gnuradio/io_signature.h>
#include <gnuradio/top_block.h>
#include <gnuradio/uep/decoders.h>
#include <gnuradio/uep/encoder.h>
#include <gnuradio/uep/error_sinks.h>
#include <gnuradio/uep/front_end.h>
#include <gnuradio/uep/message_source.h>
#include <gnuradio/uep/receiver.h>
#include <gnuradio/uep/tag_bch.h>
#include <gnuradio/uep/transmitter.h>
#include <gnuradio/uep/vlc_isi_channel.h>
#include <gnuradio/uep/word_sync.h>

#include <thread>

int main()
{
    using namespace gr::uep;
    const codebook::sptr code = std::make_shared<tag_bch>(
        std::vector<level_layout>{ { "", 16, {} }, { "", 2, { "idle" } } }, std::vector{ 5, 7 });
    const auto source = message_source::make(code);
    const auto coder = encoder::make(code);
    const auto hard = hard_decoder::make(code);
    const auto ber = ber_sink::make(code);
    const auto lamp = transmitter::make(code, 48e3, 6e3);
    const auto dimmed = transmitter::make(
        std::make_shared<codebook>(*code, fingerprint_scope::meanings, 2), 48e3, 6e3);
    const auto dimmed_sink = receiver::make(code, 48e3, 6e3);
    const auto path = front_end::make(48e3);
    const auto isi = vlc_isi_channel::make(0);
    const auto soft = soft_decoder::make(code);
    const auto sync = word_sync::make(code);
    const auto synced = soft_decoder::make(code);
    const auto delayed = ber_sink::make(code);
    const auto gca = gca_sink::make(code);
    const auto photodiode = receiver::make(code, 48e3, 6e3);

    const auto flowgraph = gr::make_top_block("stress");
    const auto chain = [&](const std::vector<gr::basic_block_sptr>& blocks) {
        for (size_t i = 1; i < blocks.size(); ++i)
            flowgraph->connect(blocks[i - 1], 0, blocks[i], 0);
    };
    chain({ source, coder, hard, ber });
    flowgraph->connect(source, 0, ber, 1);
    chain({ lamp, path, isi, photodiode });
    chain({ dimmed, dimmed_sink });
    chain({ isi, soft, gca });
    flowgraph->connect(soft, 0, gca, 1);
    chain({ path, sync, synced, delayed });
    flowgraph->connect(synced, 0, delayed, 1);

    const auto meddle = [&] {
        for (int i = 0; i < 20000; ++i) {
            const float small = static_cast<float>(i % 10) / 100;
            source->set_mix({ 1, small });
            hard->set_min_confidence(small);
            soft->set_isi(small);
            soft->set_edge(small);
            soft->set_min_confidence(small);
            isi->set_h(isi->h() / 2 + small);
            path->set(&front_end_options::noise, path->options().noise / 2 + small);
            lamp->set_bias(0.5F + small);
            lamp->set_swing(1 - small);
            dimmed->set_brightness(0.2 + small);
            lamp->send(i % 18);
            lamp->send_in_order({ static_cast<int32_t>((lamp->waiting() + lamp->dropped()) % 18) });
            photodiode->set_min_confidence(small);
            photodiode->set_false_budget(1e-9 + small);
            photodiode->status();
            photodiode->rejected_slots();
            if (i % 100 == 0) { // each call waits for a search, which is slow under the sanitizer
                sync->set_threshold(0.5 + small);
                sync->locked();
                sync->slips();
            }
            delayed->delay();
            delayed->looks_unrelated();
            coder->bad_ids();
            ber->counts();
            gca->bad_ids();
            gca->reset();
            std::this_thread::sleep_for(std::chrono::microseconds(100));
        }
    };
    flowgraph->start();
    std::thread other(meddle);
    meddle();
    other.join();
    flowgraph->stop();
    flowgraph->wait();
    return photodiode->status().time > 0 ? 0 : 1;
}
