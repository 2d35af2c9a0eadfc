// SPDX-License-Identifier: GPL-3.0-or-later
#include "faint_search.h"

#include "link/rx/estimate/numerics.h"

namespace gr::uep {
namespace {

// Taken at once; they give the local deviation.
constexpr int block_cells = 128 * cells_a_symbol;
constexpr int together = 32; // sums in flight; it must divide a quarter and a block
constexpr double most_clock_error = 0.032;
constexpr std::array<double, 3> peak_rates{ 1, 0.979, 1.021 };
// Each step takes in so few more frames that the last fit is off by under a cell and a half.
constexpr std::array<int, 5> frame_counts{ 4, 6, 8, 11, faint_search::most_frames };

// In deviations.
constexpr float most_cell = 3;     // so that a spark counts no more than a symbol
constexpr double least_peak = 2.5; // seven in ten headers reach it at -6 dB
constexpr double least_mean = 2.3; // of a track's headers; with less, all 16 would not give the id
constexpr double least_score = 8;  // of their sum; noise never gives it, and the id needs about 10

bool is_target(const air_format& format) { return format.code().most_copies() > 1; }

} // namespace

int faint_search::frames_needed(const std::vector<air_format>& formats)
{
    return std::any_of(formats.begin(), formats.end(), is_target) ? most_frames : 0;
}

faint_search::faint_search(const std::vector<air_format>& formats, double samples_per_symbol)
    : d_cell(samples_per_symbol / cells_a_symbol),
      d_judge(formats),
      d_quarter(d_judge.length() / quarters * cells_a_symbol),
      d_half_span(2 * d_quarter + 6 * cells_a_symbol),
      d_cells((most_frames + 1) * formats[0].shape().longest * cells_a_symbol + block_cells)
{
    for (size_t code = 0; code < formats.size(); ++code)
        if (is_target(formats[code]))
            d_targets.push_back({ code, 1.0 * cells_a_symbol * formats[code].frame_length(),
                                  std::vector(quarters, d_cells), d_cells });
}

void faint_search::extend(const sample_history& samples)
{
    const double start = d_origin + static_cast<double>(d_cells.end()) * d_cell;
    d_filter.run(samples, start, d_cell, block_cells, d_block);
    double squares = tiny_power;
    for (const double cell : d_block)
        squares += cell * cell;
    const double scale = std::sqrt(block_cells / squares);
    std::transform(d_block.begin(), d_block.end(), d_cells.append(block_cells), [&](double cell) {
        return std::clamp(static_cast<float>(cell * scale), -most_cell, most_cell);
    });

    const int quarter_symbols = d_quarter / cells_a_symbol;
    for (target& wanted : d_targets) {
        const double* sign = d_judge.headers()[wanted.code].data();
        for (sample_history& sums : wanted.matches) {
            const int64_t first = sums.end();
            const int64_t count = d_cells.end() - d_quarter - first;
            std::array<float, max_length / quarters> weights{};
            for (int i = 0; i < quarter_symbols; ++i)
                weights[i] = static_cast<float>(*sign++ / std::sqrt(d_judge.length()));
            const float* in = d_cells.at(first);
            float* out = sums.append(count);
            for (int64_t at = 0; at < count; at += together) {
                std::array<float, together> sum{};
                for (int i = 0; i < quarter_symbols; ++i)
                    for (int lane = 0; lane < together; ++lane)
                        sum[lane] += weights[i] * in[at + int64_t{ i } * cells_a_symbol + lane];
                std::copy(sum.begin(), sum.end(), out + at);
            }
        }
    }
}

double faint_search::match(const target& wanted, double middle, double rate) const
{
    const double step = d_quarter * rate;
    double at = middle - (quarters - 1) / 2.0 * step - d_quarter / 2.0 + 0.5;
    double sum = 0;
    for (const sample_history& sums : wanted.matches) {
        sum += *sums.at(static_cast<int64_t>(at));
        at += step;
    }
    return sum;
}

faint_search::track faint_search::grow(const target& wanted, int64_t peak, int sign) const
{
    const auto oldest = static_cast<double>(std::max(d_first, d_cells.begin()) + d_half_span);
    // The lamp may have come within these frames, so any number of the latest may be the best.
    const auto weigh = [&](double middle, double lag, int most) {
        track best{ middle, lag, 0, 0 };
        double sum = 0;
        for (int frames = 1; frames <= most && middle - (frames - 1) * lag >= oldest; ++frames) {
            sum += sign * match(wanted, middle - (frames - 1) * lag, lag / wanted.frame);
            if (frames > 1 && sum > 0 && sum * sum > best.score * best.score * frames)
                best = { middle, lag, frames, sum / std::sqrt(frames) };
        }
        return best;
    };
    track best{};
    const auto attempt = [&](double middle, double lag, int most) {
        const track tried = weigh(middle, lag, most);
        best = tried.score > best.score ? tried : best;
    };
    const auto at = static_cast<double>(peak);
    const auto lags = static_cast<int>(most_clock_error * wanted.frame);
    const auto earlier = [&](int64_t cells) {
        const bool is_kept = static_cast<double>(peak - cells) >= oldest;
        return is_kept ? static_cast<float>(sign) * *wanted.best_match.at(peak - cells) : 0;
    };
    std::pair<float, int64_t> pairing{ 0, static_cast<int64_t>(wanted.frame) };
    for (auto lag = pairing.second - lags, last = pairing.second + lags; lag <= last; ++lag)
        pairing = std::max(pairing, { earlier(lag) + earlier(2 * lag), lag });
    attempt(at, static_cast<double>(pairing.second), 3);
    int taken = 3;
    for (const int frames : frame_counts) {
        if (best.score < least_mean * std::sqrt(taken))
            break;
        const double lag = best.lag + (at - best.middle) / taken;
        for (const double shift : { -1.0, 0.0, 1.0 })
            for (const double turn : { -2.0, -1.0, 0.0, 1.0, 2.0 }) // cells, at the oldest header
                attempt(at + shift, lag + (shift + turn) / (frames - 1), frames);
        taken = frames;
    }
    return best;
}

std::optional<header_sighting> faint_search::judge(const target& wanted, const track& found) const
{
    const double step = cells_a_symbol * found.lag / wanted.frame;
    const double start =
        found.middle - (found.frames - 1) * found.lag - d_judge.length() / 2.0 * step;
    header_judge::symbols y{};
    for (int frame = 0; frame < found.frames; ++frame) {
        double at = start + frame * found.lag - (step + cells_a_symbol) / 2;
        for (int i = 0; i < d_judge.length() + 2; ++i) {
            const float* cell = d_cells.at(static_cast<int64_t>(at));
            y[i] += cell[0] + (at - std::floor(at)) * (cell[1] - cell[0]);
            at += step;
        }
    }
    auto seen = d_judge.judge(y, true);
    if (!seen || seen->code != wanted.code || seen->own_id < header_sighting::certain)
        return {};
    seen->start = d_origin + start * d_cell;
    seen->period = step * d_cell;
    seen->frames = found.frames;
    return seen;
}

void faint_search::find_lamps(target& wanted)
{
    const int64_t first = std::max<int64_t>(wanted.best_match.end(), d_half_span);
    const int64_t end = d_cells.end() - d_half_span;
    wanted.best_match.append(end - wanted.best_match.end());
    float* best = wanted.best_match.at(first);
    std::fill_n(best, end - first, 0.0F);
    for (const double rate : peak_rates) {
        std::array<const float*, quarters> sums{};
        for (int i = 0; i < quarters; ++i)
            sums[i] = wanted.matches[i].at(
                first + std::lround(((i - (quarters - 1) / 2.0) * rate - 0.5) * d_quarter));
        for (int64_t i = 0; i < end - first; ++i) {
            const float sum = (sums[0][i] + sums[1][i]) + (sums[2][i] + sums[3][i]);
            best[i] = std::abs(sum) > std::abs(best[i]) ? sum : best[i];
        }
    }
    for (int64_t peak = std::max(first - 1, d_first + d_half_span); peak < end - 1; ++peak) {
        const float* sum = wanted.best_match.at(peak);
        const float height = std::abs(*sum);
        if (height < least_peak || height <= std::abs(sum[-1]) || height < std::abs(sum[1]))
            continue;
        if (const track found = grow(wanted, peak, *sum < 0 ? -1 : 1); found.score >= least_score)
            if (const auto seen = judge(wanted, found))
                d_found.push_back(*seen);
    }
}

std::optional<header_sighting>
faint_search::next(const sample_history& samples, double from, double to)
{
    if (d_targets.empty())
        return {};
    from = std::max(from, static_cast<double>(samples.begin()));
    const auto reached = [&] { return d_origin + static_cast<double>(d_cells.end()) * d_cell; };
    // The cells run on, so after a rest they stand for later samples.
    d_origin += std::max(from - reached(), 0.0);
    d_first = static_cast<int64_t>((from - d_origin) / d_cell) - cells_a_symbol * int64_t{ 8 };
    d_first = std::max<int64_t>(d_first, 0);
    constexpr int needed = block_cells + cell_filter::reach + 2 * cells_a_symbol;
    while (d_found.empty() && reached() + needed * d_cell <= to) {
        extend(samples);
        for (target& wanted : d_targets)
            find_lamps(wanted);
    }
    if (d_found.empty())
        return {};
    const header_sighting seen = d_found.back();
    d_found.pop_back();
    return seen;
}

} // namespace gr::uep
