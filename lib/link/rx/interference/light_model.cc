// SPDX-License-Identifier: GPL-3.0-or-later
#include "light_model.h"

#include "link/rx/estimate/numerics.h"

#include <utility>

namespace gr::uep {
namespace {

constexpr std::array<double, 3> tail_symbols{ 0.5, 2, 8 }; // the filters' time constants
constexpr std::array<double, 2> pulse_symbols{ 0.25, 0.6 };
// Learning costs more than all the rest, so after the first segments only some teach.
constexpr int first_lessons = 12;
constexpr int segments_a_lesson = 5; // more than the weakest lamp lags
constexpr double kept_share = 0.95;  // of the past at each lesson; it lasts about ten frames
// Of the swing squared. No segment is taken to be cleaner, or it would outweigh all the others.
constexpr double least_misfit = 1e-4;
constexpr double prior_precision = 30; // of a weight; some delays are alike, or even equal
constexpr float against_denormals = 1e-20F;

int samples_in(double symbols, double period)
{
    return static_cast<int>(std::lround(symbols * period));
}

} // namespace

light_model::light_model(double period, bool is_dimmable)
    : d_shapes(is_dimmable ? shapes : shapes - pulses),
      d_margin(samples_in(1, period)),
      d_delays{ 0,
                -1,
                1,
                -samples_in(0.25, period),
                samples_in(0.25, period),
                -samples_in(0.6, period),
                samples_in(0.6, period),
                d_margin }
{
    for (size_t i = 0; i < tails; ++i)
        d_tail_rates[i] = static_cast<float>(-std::expm1(-1 / (tail_symbols[i] * period)));
}

//! Each sample is the keying's mean over its interval. What follows the segment is taken as grey.
void light_model::key(const keyed_light& sent)
{
    const int count = d_latest.count;
    std::vector<float>& ideal = d_latest.ideal;
    constexpr int before = std::tuple_size_v<decltype(d_last_symbols)>;
    const auto level = [&](int i) {
        if (i < 0)
            return d_last_symbols[before + i];
        return i < sent.count && sent.swing != 0 ? sent.x[i] - 0.5 : 0;
    };
    const int size = count + 2 * d_margin;
    ideal.resize(size);
    const double start = sent.start - static_cast<double>(d_latest.first - d_margin);
    int k = 0;
    for (int i = -before; i <= sent.count && k < size; ++i) {
        const double edge = i < sent.count ? start + (i + 1) * sent.period : size;
        const int whole = std::min(static_cast<int>(std::floor(edge)), size);
        for (; k < whole; ++k)
            ideal[k] = static_cast<float>(level(i));
        if (k == whole && k < size)
            ideal[k++] =
                static_cast<float>(level(i + 1) + (edge - whole) * (level(i) - level(i + 1)));
    }
    d_last_symbols = { level(sent.count - 3), level(sent.count - 2), level(sent.count - 1) };

    for (std::vector<float>& tail : d_latest.filtered)
        tail.resize(count);
    std::array<float, tails> levels = d_tail_levels;
    for (int i = 0; i < count; ++i)
        for (size_t t = 0; t < tails; ++t)
            d_latest.filtered[t][i] = levels[t] +=
                d_tail_rates[t] * (ideal[d_margin + i] + against_denormals - levels[t]);
    d_tail_levels = levels;
}

void light_model::key_pulses(const keyed_light& sent)
{
    for (size_t width = 0; width < pulses; ++width) {
        std::vector<float>& light = d_latest.pulsed[width];
        light.assign(d_latest.count, 0);
        const double length = pulse_symbols[width] * sent.period;
        const double first =
            sent.start + (sent.period - length) / 2 - static_cast<double>(d_latest.first);
        for (int i = 0; i < sent.count && sent.swing != 0; ++i) {
            const double from = std::max(first + i * sent.period, 0.0);
            const double to = std::min<double>(first + i * sent.period + length, d_latest.count);
            const double height = (sent.x[i] - 0.5) / pulse_symbols[width];
            for (auto k = static_cast<int>(from); k < to; ++k)
                light[k] += static_cast<float>(
                    height * (std::min<double>(to, k + 1) - std::max<double>(from, k)));
        }
    }
}

const float* light_model::shape(const keying& of, size_t index) const
{
    if (index >= delays + tails)
        return of.pulsed[index - delays - tails].data();
    return index < delays ? &of.ideal[d_margin - d_delays[index]]
                          : of.filtered[index - delays].data();
}

void light_model::combine(const keying& of, double swing)
{
    const int count = of.count;
    d_light.assign(count, 0);
    for (size_t index = 0; index < d_shapes; ++index) {
        const float* part = shape(of, index);
        const auto weight = static_cast<float>(swing * d_weights[index]);
        for (int i = 0; i < count; ++i)
            d_light[i] += weight * part[i];
    }
}

//! A step of recursive least squares. Each segment counts as much as it is clean.
void light_model::learn(const keying& lesson, const sample_history& heard)
{
    const int count = lesson.count;
    if (lesson.swing == 0 || lesson.first < heard.begin() || lesson.first + count > heard.end())
        return;
    combine(lesson, 1);
    const float* in = heard.at(lesson.first);
    float* errors = d_light.data();
    for (int i = 0; i < count; ++i)
        errors[i] = bounded((in[i] - in[0]) / lesson.swing) - errors[i];
    remove_mean(errors, count);
    const double precision = 1 / std::max(dot(errors, errors, count) / count, least_misfit);
    std::array<double, shapes> sums{};
    std::array<double, shapes> correlation{};
    square_matrix<shapes> total{};
    for (size_t row = 0; row < d_shapes; ++row) {
        const float* part = shape(lesson, row);
        sums[row] = sum_over(count, [&](int i) { return part[i]; });
        correlation[row] = precision * dot(part, errors, count);
        for (size_t column = 0; column <= row; ++column) {
            double& known = d_gram[row][column];
            known = kept_share * known + precision * (dot(part, shape(lesson, column), count) -
                                                      sums[row] * sums[column] / count);
            total[row][column] = total[column][row] = known;
        }
        // The second term outweighs the rounding of the sums, which are floats.
        total[row][row] += prior_precision + 1e-4 * total[row][row];
    }
    for (size_t unused = d_shapes; unused < shapes; ++unused)
        total[unused][unused] = 1;
    const auto steps = solve(total, correlation);
    for (size_t index = 0; index < shapes; ++index)
        d_weights[index] = bounded(d_weights[index] + steps[index]);
}

sample_span light_model::rebuild(const keyed_light& sent, const sample_history* heard)
{
    // The clock's corrections must leave no sample out.
    const auto start = static_cast<int64_t>(std::floor(sent.start));
    const int64_t last_end = d_latest.first + d_latest.count;
    d_latest.first = std::abs(start - last_end) <= d_margin ? last_end : start;
    const auto end = static_cast<int64_t>(sent.start + sent.count * sent.period);
    d_latest.count = static_cast<int>(std::max<int64_t>(end - d_latest.first, 1));
    d_latest.swing = sent.swing;
    key(sent);
    if (d_shapes == shapes)
        key_pulses(sent);
    if (sent.swing != 0 && heard != nullptr) {
        if (d_segments < first_lessons) {
            learn(d_latest, *heard);
        } else if (d_segments == first_lessons + segments_a_lesson) {
            learn(std::exchange(d_lesson, d_latest), *heard);
            d_segments = first_lessons;
        }
        ++d_segments;
    }
    combine(d_latest, sent.swing);
    return { d_light.data(), d_latest.first, d_latest.count };
}

} // namespace gr::uep
