// SPDX-License-Identifier: GPL-3.0-or-later
#include "lookalikes.h"

#include "core/bits.h"

#include <cmath>

namespace gr::uep::format1 {
namespace {

//! One place toward the start, with `last` coming in at the end.
word shifted_in(const word& w, int length, bool last)
{
    word moved = (w << 1) & low_ones(length);
    moved[0] |= last ? 1 : 0;
    return moved;
}

word rotated(const word& w, int length) { return shifted_in(w, length, bit(w, length - 1)); }

word word_of(const codebook& code, int32_t id) { return load_word(code.word_of(id), code.limbs()); }

void sort_and_thin(std::vector<word>& words)
{
    std::sort(words.begin(), words.end());
    words.erase(std::unique(words.begin(), words.end()), words.end());
}

} // namespace

lookalike_finder::lookalike_finder(const air_format& format)
    : d_code(format.slot_code()), d_idle(format.idle())
{
    const int n = d_code->length();
    const word idle = word_of(*d_code, d_idle);
    word window = idle;
    for (int at = 0; at < format.frame_length(); ++at) {
        const int payload = at - format.shape().header;
        const int place = payload < 0 ? -1 : payload % n;
        window = shifted_in(
            window, n, place < 0 ? format.header().symbols()[at] != 0 : bit(idle, n - 1 - place));
        if (place != n - 1)
            d_shifted.push_back(window);
    }
    sort_and_thin(d_shifted);
}

int lookalike_finder::radius(double nats_beyond_chance) const
{
    const int n = d_code->length();
    const double allowed = -nats_beyond_chance - std::log(d_code->size());
    double shell = std::ldexp(1.0, -n);
    double ball = shell;
    int d = 0;
    for (; d < n && std::log(ball) <= allowed; ++d) {
        shell *= static_cast<double>(n - d) / (d + 1);
        ball += shell;
    }
    return d - 1;
}

void lookalike_finder::add_rotations(int32_t id, int radius, std::vector<word>& found) const
{
    const codebook& code = *d_code;
    const int n = code.length();
    const size_t turns = n - 1;
    std::vector<limb> frames;
    word turned = word_of(code, id);
    for (size_t turn = 0; turn < turns; ++turn) {
        turned = rotated(turned, n);
        frames.insert(frames.end(), turned.begin(), turned.begin() + code.limbs());
    }
    std::vector<int32_t> ids(turns);
    std::vector<int32_t> distances(turns);
    if (code.decodes_nearest())
        code.decode_hard(frames.data(), turns, { ids.data(), nullptr, distances.data() });
    else
        code.scan(frames.data(), turns, ids.data(), distances.data());
    for (size_t turn = 0; turn < turns; ++turn) {
        if (distances[turn] > radius)
            continue;
        word other = word_of(code, ids[turn]);
        for (size_t back = turn; back < turns; ++back)
            other = rotated(other, n);
        found.push_back(other);
    }
}

void lookalike_finder::add_rotations_of(int32_t held,
                                        int32_t id,
                                        int radius,
                                        std::vector<word>& found) const
{
    const word own = word_of(*d_code, id);
    word turned = word_of(*d_code, held);
    with_popcount([&] {
        for (int turn = 1; turn < d_code->length(); ++turn) {
            turned = rotated(turned, d_code->length());
            if (weight(turned ^ own) <= radius)
                found.push_back(turned);
        }
    });
}

void lookalike_finder::add_splices(int32_t id, int radius, std::vector<word>& found) const
{
    const int n = d_code->length();
    const word own = word_of(*d_code, id);
    const word idle = word_of(*d_code, d_idle);
    // A slot that starts as the idle word and is cut late is still mostly the idle word.
    std::vector<std::pair<word, int>> tails{ { low_ones(n), 0 } };
    for (int cut = 1; cut < n && id != d_idle; ++cut) {
        const word tail = low_ones(n - cut);
        const int differences = weight((own ^ idle) & (low_ones(n) ^ tail));
        if (differences > radius)
            break;
        if (differences == tails.back().second)
            tails.pop_back();
        tails.emplace_back(tail, differences);
    }
    with_popcount([&] {
        for (const word& window : d_shifted) {
            const word* nearest = nullptr;
            int least = radius + 1;
            for (const auto& [tail, differences] : tails) {
                if (const int d = differences + weight((own ^ window) & tail); d < least) {
                    least = d;
                    nearest = &tail;
                }
            }
            if (nearest != nullptr)
                found.push_back(idle ^ ((idle ^ window) & *nearest));
        }
    });
}

std::vector<word>
lookalike_finder::near(int32_t id, int radius, size_t most, const std::vector<int32_t>* held) const
{
    std::vector<word> found;
    if (radius < 0)
        return found;
    if (held == nullptr)
        add_rotations(id, radius, found);
    else
        for (const int32_t other : *held)
            add_rotations_of(other, id, radius, found);
    add_splices(id, radius, found);
    sort_and_thin(found);
    const word own = word_of(*d_code, id);
    std::stable_sort(found.begin(), found.end(), [&](const word& a, const word& b) {
        return weight(a ^ own) < weight(b ^ own);
    });
    found.resize(std::min(found.size(), most));
    return found;
}

std::vector<int32_t> shadows_of_idle(const air_format& format)
{
    const codebook& code = format.code();
    const word idle = word_of(*format.slot_code(), format.idle());
    std::vector<int32_t> found;
    for (int32_t id = 0; id < code.size(); ++id) {
        const word own = word_of(code, id);
        if (id == format.idle() || (own & idle) != own)
            continue;
        int lowest = max_length;
        int highest = 0;
        for_each_one(own ^ idle, [&](int position) {
            lowest = std::min(lowest, position);
            highest = position;
        });
        if (weight(own & (low_ones(highest) ^ low_ones(lowest))) == 0)
            found.push_back(id);
    }
    return found;
}

std::string describe_shadows(const codebook& code, const std::vector<int32_t>& ids)
{
    constexpr size_t most_named = 8;
    std::string text;
    for (size_t i = 0; i < std::min(ids.size(), most_named); ++i)
        text += (i == 0 ? "'" : ", '") + code.name_of(ids[i]) + "'";
    if (ids.size() > most_named)
        text += " and " + std::to_string(ids.size() - most_named) + " more";
    return text +
           " cannot be received, since the word is what a blocked beam leaves of the idle word; "
           "leave it unused, or design the code with a 'weight' near half its length";
}

} // namespace gr::uep::format1
