// SPDX-License-Identifier: GPL-3.0-or-later
// Prints a hash of what each part of the core computes. Every CPU and SIMD target must agree.

#include "decode/scan.h"
#include "decode/shortlist.h"
#include "design/design_problem.h"
#include "design/mother_search.h"
#include "link/link_sender.h"
#include "link/rx/link_receiver.h"
#include "simulate/monte_carlo.h"

#include <gnuradio/uep/tag_bch.h>

#include <cstring>
#include <iostream>
#include <sstream>

namespace {

using namespace gr::uep;

template <class Item>
uint64_t digest(const std::vector<Item>& items, uint64_t hash = 0)
{
    const auto* bytes = reinterpret_cast<const uint8_t*>(items.data());
    for (size_t i = 0; i < items.size() * sizeof(Item); ++i)
        hash = mix(hash, bytes[i]);
    return hash;
}

design_problem problem(int length, std::vector<size_t> sizes, int distance)
{
    const word_shape any(length, { 0, length }, 2 * length, { length, length }, { length, length });
    const int top = distance + 2;
    return { any, std::move(sizes), { { distance, top }, { top, top } }, { {}, {} }, 1, 1 << 30 };
}

codebook::sptr to_code(int length, const placement& levels)
{
    std::vector<std::vector<std::string>> texts;
    for (const auto& words : levels) {
        texts.emplace_back();
        for (const word& w : words)
            texts.back().push_back(to_string(w.data(), length));
    }
    return std::make_shared<codebook>(texts);
}

uint64_t decode_answers(const codebook::sptr& code)
{
    constexpr size_t frames = 301;
    const int n = code->length();
    random_bits random{ 2 };
    std::vector<uint8_t> bits(frames * n);
    std::vector<float> samples(bits.size());
    for (size_t f = 0; f < frames; ++f)
        unpack(code->word_of(random.below(code->size())), n, &bits[f * n]);
    for (size_t i = 0; i < bits.size(); ++i) {
        bits[i] ^= random.below(frames) < i / n / 2 ? 1 : 0; // from clean to pure noise
        samples[i] = static_cast<float>(bits[i]) + static_cast<float>(random.below(5) - 2) / 4;
    }
    std::vector<limb> packed(frames * code->limbs());
    pack(bits.data(), n, frames, packed.data());
    std::vector<int32_t> ids(frames);
    std::vector<float> confidence(frames);
    code->decode_hard(packed.data(), frames, { ids.data(), nullptr, nullptr, confidence.data() });
    uint64_t hash = digest(confidence, digest(ids, code->fingerprint()));
    for (const double isi : { 0.0, 0.25 }) {
        ml_decoder(code, isi).decode(samples.data(), frames,
                                     { ids.data(), nullptr, confidence.data() });
        hash = digest(confidence, digest(ids, hash));
    }
    return hash;
}

//! How many shortlists are those that sorting all the words gives. Whole costs make ties common.
int right_shortlists(const codebook& code)
{
    const int n = code.length();
    random_bits random{ 3 };
    int right = 0;
    for (int frame = 0; frame < 8; ++frame) {
        std::vector<double> costs(n);
        for (double& cost : costs)
            cost = (random.below(7) - 3) * (random.below(n) < frame / 4 ? 1e9 : 1);
        const std::array<double, 2> level_costs{ 5.0 * (frame % 2), -2.0 * (frame % 2) };
        std::vector<std::tuple<double, int, int32_t>> all;
        for (int32_t id = 0; id < code.size(); ++id) {
            double cost = level_costs.at(code.level_of(id));
            for_each_one(load_word(code.word_of(id), code.limbs()),
                         [&](int position) { cost += costs[n - 1 - position]; });
            all.emplace_back(cost, -code.level_of(id), id);
        }
        std::partial_sort(all.begin(), all.begin() + shortlist::most, all.end());
        const shortlist found = cheapest_words(code.slices(), costs.data(),
                                               frame % 2 != 0 ? level_costs.data() : nullptr);
        right += std::equal(found.ids.begin(), found.ids.begin() + found.size, all.begin(),
                            all.begin() + shortlist::most,
                            [](int32_t id, const auto& word) { return id == std::get<2>(word); });
    }
    return right;
}

uint64_t link_answers(const codebook::sptr& code)
{
    link_sender sender(code, 4.5, 1, 3);
    sender.send_in_order({ 1, 99, 3, 50, 101 });
    sender.finish(1);
    std::vector<float> samples(20000);
    std::vector<link_sender::slot_start> started;
    samples.resize(sender.generate(samples.data(), samples.size(), 0, 1, started));
    std::vector<link_event> events;
    link_receiver({ code }, 4.5e3, 1e3).process(samples.data(), samples.size(), events);
    std::vector<int32_t> ids;
    for (const link_event& event : events)
        if (const auto* command = std::get_if<received_command>(&event))
            ids.push_back(command->id);
    return digest(ids, digest(samples));
}

std::string answers()
{
    std::ostringstream out;
    out << std::hex;
    int shortlists = 0;
    for (const int length : { 12, 45, 64, 65, 128, 256 }) {
        const auto words = accept_or_reject(problem(length, { 300, 3 }, 1), false);
        const auto code = to_code(length, words);
        out << "decode " << decode_answers(code) << '\n';
        shortlists += right_shortlists(*code);
    }
    const auto large = to_code(45, accept_or_reject(problem(45, { 9000, 3 }, 5), false));
    out << "index " << decode_answers(large) << '\n';
    out << "shortlists " << std::to_string(shortlists + right_shortlists(*large)) << " of 56\n";
    const std::vector<level_layout> layout{ { "", 64, {} }, { "", 4, {} } };
    out << "baseline " << decode_answers(std::make_shared<tag_bch>(layout, std::vector{ 3, 7 }))
        << '\n';

    const auto code = to_code(45, local_search(problem(45, { 100, 4 }, 16)));
    out << "search " << digest(quasi_cyclic(0x81, 7, 4, 12, 1, 1 << 24), code->fingerprint())
        << '\n';
    for (const bool soft : { false, true }) {
        const trial run(code, 0, { 0.8, 0.1, 0.6, soft, accept_all }, 1);
        out << "simulate " << digest(count_errors(run, 0, 5000).wrong) << '\n';
    }
    out << "link " << link_answers(code) << '\n';
    return out.str();
}

} // namespace

int main()
{
    const std::string usual = answers();
    for (const std::string& target : simd_targets()) {
        use_simd_target(target);
        const bool same = answers() == usual;
        std::cerr << target << (same ? " agrees\n" : " DISAGREES\n");
        if (!same)
            return 1;
    }
    std::cout << usual;
}
