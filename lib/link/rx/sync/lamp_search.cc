// SPDX-License-Identifier: GPL-3.0-or-later
#include "lamp_search.h"

namespace gr::uep {
namespace {

constexpr double slowest_clock = 1.04; // of the period, with what the label's rates add
// Times the period that a lone header gave. Between two, a label's end lies a fifth of a symbol
// off.
constexpr std::array<double, 5> label_rates{ 1, 0.998, 1.002, 0.996, 1.004 };

} // namespace

lamp_search::lamp_search(const std::vector<air_format>& formats, double samples_per_symbol)
    : d_formats(formats)
{
    for (int number = 1; number <= last_air_format; ++number) {
        std::vector<size_t> codes;
        std::vector<air_format> alike;
        for (size_t code = 0; code < formats.size(); ++code) {
            if (formats[code].code().air_format() == number) {
                codes.push_back(code);
                alike.push_back(formats[code]);
            }
        }
        if (alike.empty())
            continue;
        d_searches.push_back(
            { codes, { alike, samples_per_symbol }, { alike, samples_per_symbol } });
        const frame_shape& shape = alike[0].shape();
        const double label = slowest_clock * (shape.header - shape.fixed) * samples_per_symbol;
        d_reach = std::max(d_reach, d_searches.back().single.reach() + label);
        d_header_samples = std::min(d_header_samples, shape.header * samples_per_symbol);
    }
}

//! The label also gives the clock's rate more finely, and leaves no doubt of the codebook.
bool lamp_search::read_label(header_sighting& seen, const sample_history& samples) const
{
    const air_format& format = d_formats[seen.code];
    const frame_shape& shape = format.shape();
    const int length = shape.header - shape.fixed;
    const header_sighting found = seen;
    // The last of several headers may have come no further than its fixed part.
    const int frames = std::max(found.frames - 1, 1);
    std::vector<double> y(static_cast<size_t>(frames) * length);
    double most = 0;
    for (size_t rate = 0; rate < (found.frames == 1 ? label_rates.size() : 1); ++rate) {
        const double period = found.period * label_rates[rate];
        const double start = found.start + shape.fixed / 2.0 * (found.period - period);
        for (int frame = 0; frame < frames; ++frame)
            samples.means(start + (frame * shape.length() + shape.fixed) * period, period, length,
                          &y[static_cast<size_t>(frame) * length]);
        for (double& symbol : y)
            symbol *= found.polarity;
        const auto read = format.header().read_label(y.data(), frames);
        if (read && read->presence > most) {
            most = read->presence;
            seen.start = start;
            seen.period = period;
            seen.label = read->label;
            seen.own_id = header_sighting::certain;
        }
    }
    return seen.label.has_value();
}

//! Returns whether it is worth passing on.
bool lamp_search::complete(header_sighting& seen,
                           const format_searches& found_by,
                           const sample_history& samples) const
{
    seen.code = found_by.codes[seen.code];
    return seen.own_id < 0 || !d_formats[seen.code].shape().has_label() ||
           read_label(seen, samples);
}

std::optional<header_sighting>
lamp_search::next(const sample_history& samples, double& from, double to)
{
    const double start = from;
    std::optional<header_sighting> first;
    for (format_searches& each : d_searches) {
        double reached = start;
        auto seen = each.single.next(samples, reached, to);
        while (seen && !complete(*seen, each, samples))
            seen = each.single.next(samples, reached, to);
        if (seen || !first)
            from = reached;
        if (seen) {
            first = seen;
            to = seen->start;
        }
    }
    return first;
}

std::optional<header_sighting>
lamp_search::next_faint(const sample_history& samples, double from, double to)
{
    for (format_searches& each : d_searches)
        while (auto seen = each.summed.next(samples, from, to))
            if (complete(*seen, each, samples))
                return seen;
    return {};
}

} // namespace gr::uep
