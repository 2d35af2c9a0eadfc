// SPDX-License-Identifier: GPL-3.0-or-later
#include "boundary_evidence.h"

#include "code/fingerprint.h"
#include "core/bits.h"
#include "core/random.h"
#include "core/require.h"

#include <numeric>

namespace gr::uep {
namespace {

//! Nats by which a winner leads every rival. One clean word of a preset gives about this much.
constexpr double least_lead = 20;
//! Standard errors by which it does. In noise it would have to top the luckiest rival by as many.
constexpr double least_deviations = 4;
//! Fewer rows say too little about the scatter.
constexpr int fewest_rows = 4;

//! N H(D / N), in nats: what it takes to say which D of N bits are wrong.
double error_cost(double errors, double bits)
{
    const double rate = std::min(errors / bits, 0.5);
    return rate <= 0 ? 0 : -bits * (rate * std::log(rate) + (1 - rate) * std::log1p(-rate));
}

struct moments {
    double count = 0;
    double sum = 0;
    double squares = 0;

    void add(double value)
    {
        count += 1;
        sum += value;
        squares += value * value;
    }
    double variance() const { return (squares - sum * sum / count) / (count - 1); }
};

//! The distance from each window of `bits` to its nearest word.
std::vector<int32_t>
distances_of(const codebook& code, const uint8_t* bits, const std::vector<boundary>& windows)
{
    const size_t limbs = code.limbs();
    const word ones = low_ones(code.length());
    std::vector<limb> frames(windows.size() * limbs);
    for (size_t i = 0; i < windows.size(); ++i) {
        pack(bits + windows[i].column, code.length(), 1, &frames[i * limbs]);
        for (size_t part = 0; windows[i].inverted && part < limbs; ++part)
            frames[i * limbs + part] ^= ones[part];
    }
    std::vector<int32_t> ids(windows.size());
    std::vector<int32_t> distances(windows.size());
    nearest_words(code, frames.data(), windows.size(), ids.data(), distances.data());
    return distances;
}

std::vector<boundary> every_boundary(int length, bool either_polarity)
{
    std::vector<boundary> all(either_polarity ? 2 * length : length);
    for (int column = 0; column < length; ++column) {
        all[column] = { column, false };
        if (either_polarity)
            all[length + column] = { column, true };
    }
    return all;
}

} // namespace

void nearest_words(
    const codebook& code, const limb* frames, size_t count, int32_t* ids, int32_t* distances)
{
    if (code.decodes_nearest())
        code.decode_hard(frames, count, { ids, nullptr, distances });
    else
        code.scan(frames, count, ids, distances);
}

boundary_evidence::boundary_evidence(codebook::sptr code, bool either_polarity)
    : d_code(std::move(code)),
      d_length(d_code->length()),
      d_width(either_polarity ? 2 * d_length : d_length)
{
}

boundary boundary_evidence::boundary_at(size_t index) const
{
    return { static_cast<int>(index) % d_length, static_cast<int>(index) >= d_length };
}

void boundary_evidence::add_row(const uint8_t* bits)
{
    const bool either_polarity = boundary_at(d_width - 1).inverted;
    const auto row = distances_of(*d_code, bits, every_boundary(d_length, either_polarity));
    d_distances.insert(d_distances.end(), row.begin(), row.end());
}

void boundary_evidence::drop_oldest_row()
{
    d_distances.erase(d_distances.begin(), d_distances.begin() + static_cast<ptrdiff_t>(d_width));
}

void boundary_evidence::add_to(std::vector<int32_t>& sums, int row) const
{
    std::transform(sums.begin(), sums.end(), &d_distances[row * d_width], sums.begin(),
                   std::plus<>());
}

bool boundary_evidence::beats(boundary candidate, boundary rival, int first_row) const
{
    // Each window is paired with the rival's that overlaps it most, and so shares its errors.
    const int apart = 2 * (rival.column - candidate.column);
    const int step = apart > d_length ? -1 : static_cast<int>(apart < -d_length);
    moments own;
    moments extra;
    for (int row = first_row + std::max(-step, 0); row < rows() - std::max(step, 0); ++row) {
        own.add(distance(row, candidate));
        extra.add(distance(row + step, rival) - distance(row, candidate));
    }
    const double bits = own.count * d_length;
    // Equal rivals scatter alike. This bound lets one telling word among many neutral ones count.
    const double variance = std::min(extra.variance(), 2 * own.variance());
    return error_cost(own.sum + extra.sum, bits) - error_cost(own.sum, bits) >= least_lead &&
           extra.sum * extra.sum >= least_deviations * least_deviations * extra.count * variance;
}

std::optional<boundary> boundary_evidence::winner(std::optional<boundary> known) const
{
    std::vector<int32_t> sums(d_width);
    for (int count = 1; count <= rows(); ++count) {
        const int first_row = rows() - count;
        add_to(sums, first_row);
        if (count < fewest_rows || (first_row > 0 && popcount(count) != 1))
            continue;
        const size_t best = std::min_element(sums.begin(), sums.end()) - sums.begin();
        const boundary candidate = boundary_at(best);
        bool wins = !(known == candidate);
        for (size_t rival = 0; wins && rival < d_width; ++rival)
            wins = rival == best || beats(candidate, boundary_at(rival), first_row);
        if (wins)
            return candidate;
    }
    return std::nullopt;
}

// This is Page's cumulative sum for each rival, read backward: it is zero just when no suffix
// favours the rival.
bool boundary_evidence::confirms(boundary known) const
{
    std::vector<int32_t> sums(d_width);
    for (int row = rows() - 1; row >= 0; --row) {
        add_to(sums, row);
        if (*std::min_element(sums.begin(), sums.end()) < sums[index_of(known)])
            return false;
    }
    return true;
}

int boundary_evidence::first_row_of(boundary fresh, boundary known) const
{
    int first = rows() - 1;
    for (int row = rows() - 1, gain = 0, most = 0; row >= 0; --row) {
        gain += distance(row, known) - distance(row, fresh);
        if (gain > most) {
            most = gain;
            first = row;
        }
    }
    return first;
}

int boundary_evidence::nearest_rival(boundary known) const
{
    int least = d_length;
    const int16_t* row = &d_distances[d_distances.size() - d_width];
    for (size_t index = 0; index < d_width; ++index)
        if (index != index_of(known))
            least = std::min<int>(least, row[index]);
    return least;
}

double boundary_evidence::lead_over_chance(int words, int distance) const
{
    const double bits = static_cast<double>(words) * d_length;
    return bits * std::log(2) - words * std::log(d_code->size()) - error_cost(distance, bits);
}

bool boundary_evidence::holds_words() const
{
    std::vector<int32_t> sums(d_width);
    for (int row = 0; row < rows(); ++row)
        add_to(sums, row);
    return rows() > 0 &&
           lead_over_chance(rows(), *std::min_element(sums.begin(), sums.end())) >= least_lead;
}

std::optional<boundary> boundary_evidence::exact_fit(const uint8_t* bits, size_t count) const
{
    std::optional<boundary> found;
    for (size_t index = 0; index < d_width; ++index) {
        const boundary tried = boundary_at(index);
        std::vector<boundary> windows;
        for (int at = tried.column; at + d_length <= static_cast<int>(count); at += d_length)
            windows.push_back({ at, tried.inverted });
        const auto distances = distances_of(*d_code, bits, windows);
        if (windows.empty() || std::accumulate(distances.begin(), distances.end(), 0) > 0)
            continue;
        if (found || lead_over_chance(static_cast<int>(windows.size()), 0) < least_lead)
            return std::nullopt;
        found = tried;
    }
    return found;
}

bool shows_polarity(const codebook& code)
{
    // A rival that this many random pairs of words leave standing would outlast any search too.
    constexpr int pairs = 512;
    const int n = code.length();
    std::vector<boundary> rivals = every_boundary(n, true);
    rivals.erase(rivals.begin());
    random_bits random{ hash_of_words(code) };
    std::array<uint8_t, size_t{ 2 } * max_length> bits{};
    for (int pair = 0; pair < pairs && !rivals.empty(); ++pair) {
        for (const int at : { 0, n }) {
            const level& from = code.levels()[random.below(code.levels().size())];
            unpack(code.word_of(from.first + random.below(from.size)), n, &bits[at]);
        }
        const auto distances = distances_of(code, bits.data(), rivals);
        size_t kept = 0;
        for (size_t i = 0; i < rivals.size(); ++i)
            if (distances[i] == 0)
                rivals[kept++] = rivals[i];
        rivals.resize(kept);
    }
    if (!rivals.empty() && !rivals.front().inverted)
        refuse("this code cannot show where its words begin: read ", rivals.front().column,
               " bits late, its words are words too; send a sync word, as the transmitter does");
    return rivals.empty();
}

} // namespace gr::uep
