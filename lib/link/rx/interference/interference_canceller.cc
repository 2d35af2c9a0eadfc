// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference_canceller.h"

#include "core/bits.h"
#include "line_spectrum.h"

namespace gr::uep {
namespace {

constexpr double window_seconds = 0.15; // holds enough cycles of 50 Hz
constexpr int most_window = 1 << 18;    // samples; bounds a fit's time and memory at high rates
// The windows after a jump start at this share of two frames, so a new interferer costs few slots.
constexpr double shortest_share = 0.25;
constexpr int longest_windows = 4; // times the usual one; it resolves lines a few hertz apart
// Usual windows between two reviews: while nothing is found, and at most while something is.
constexpr int resting_windows = 3;
constexpr int busy_windows = 2;
constexpr size_t most_sources = 6; // each costs time at every sample, and a fit their square

// An interferer is left alone if its power in the band is under any of these shares.
constexpr double least_share = 0.03;              // of what else is there: it costs 0.1 dB
constexpr double least_share_of_own_power = 0.02; // what the pulse model leaves of our light
constexpr double least_share_of_strongest = 1e-7; // the rounding errors of that interferer's table
// Of an interferer's power, what its strongest line may hold: narrow pulses spread it over dozens.
constexpr double least_share_in_one_line = 1.0 / 30;
// Times our own power. Our idle word holds at most 62% of it, as headers take the rest of the time.
constexpr double surely_not_own = 3;
// A segment. A lock's gain may follow a shadow down, and our lamp then comes back as bright as it
// was.
constexpr double own_peak_decay = 0.995;

// Times the recent peak of a block's power. Noise alone, at 25% a block, next to never gives it.
constexpr double jump_factor = 2.5;
constexpr double peak_decay = 0.9; // a block; it outlasts a slot or two of quiet

// Reviews fit at most this share of the samples in the long run, and so many windows in a row. A
// fit costs far more than tracking, and light that keeps changing would ask for no end.
constexpr double fitting_share = 0.25;
constexpr double most_fits_in_a_row = 12;
constexpr int final_sweeps = 2; // of backfitting; each refits every interferer to the window

// An interferer is dropped after so many blocks in a row under this share of the power that admits
// one. Both leave room for an interferer near that limit to stay.
constexpr int faint_blocks_to_drop = 8;
constexpr double faint_share = 1.0 / 3;

// Headers that an interferer must show in, if it was fitted with our own light in the window. A
// phantom is missing from each by so many deviations, which a real interferer is once in 700.
constexpr int headers_to_check = 6;
constexpr double missing_deviations = 3;
constexpr double least_checked_symbols = 8; // of a header; fewer cannot measure the noise

int power_of_two_from(double least)
{
    return 1 << bits_to_number(static_cast<int64_t>(std::min<double>(least, most_window)));
}

double strongest_power(const std::vector<periodic_source>& sources)
{
    double most = 0;
    for (const periodic_source& source : sources)
        most = std::max(most, source.power());
    return most;
}

//! Refits each source to what the others leave, since it was found with the later ones in its way.
void backfit(std::vector<periodic_source>& sources, const sample_span& residual, int sweeps)
{
    std::sort(sources.begin(), sources.end(),
              [](const periodic_source& a, const periodic_source& b) {
                  return a.frequency() > b.frequency();
              });
    for (int sweep = 0; sweep < sweeps; ++sweep) {
        for (size_t i = 0; i < sources.size(); ++i) {
            const bool shares = sources[i].note_overlaps(sources.data(), i, residual.count);
            sources[i].refit_shape(residual);
            for (size_t higher = 0; shares && higher < i; ++higher)
                sources[higher].refit_shape(residual);
        }
        for (periodic_source& source : sources)
            source.refit_clock(residual);
    }
}

} // namespace

interference_canceller::interference_canceller(double samples_per_symbol,
                                               double symbol_rate,
                                               int frame_symbols)
    : d_band(samples_per_symbol),
      d_two_frames(2 * frame_symbols),
      d_window(power_of_two_from(samples_per_symbol *
                                 std::max<double>(d_two_frames, window_seconds * symbol_rate))),
      d_shortest_window(power_of_two_from(samples_per_symbol * d_two_frames * shortest_share)),
      d_longest_window(std::min(longest_windows * d_window, most_window)),
      d_foreign(static_cast<int64_t>(d_longest_window) + d_window),
      d_residual(d_longest_window),
      d_review_at(d_shortest_window),
      d_review_length(d_shortest_window),
      d_fit_allowance(most_fits_in_a_row * d_window)
{
}

void interference_canceller::clean(const sample_history& input,
                                   sample_history& cleaned,
                                   int64_t from) const
{
    from = std::min(from, cleaned.end());
    cleaned.append(input.end() - cleaned.end());
    from = std::max({ from, input.begin(), cleaned.begin() });
    const sample_span span{ cleaned.at(from), from, static_cast<int>(input.end() - from) };
    std::copy_n(input.at(from), span.count, span.samples);
    for (const periodic_source& source : d_sources)
        source.subtract(span);
}

void interference_canceller::note_own_power(double power)
{
    d_own_power = power;
    d_own_peak = std::max(power, own_peak_decay * d_own_peak);
}

void interference_canceller::explain(const sample_history& input, const own_light& own)
{
    const int64_t first = d_foreign.end();
    const auto stop =
        std::min(static_cast<int64_t>(own.start + own.count * own.period), input.end());
    if (own.trusted)
        note_own_power(own.power);
    else
        d_explained_since = std::max(stop, first);
    if (stop <= first)
        return;
    const float* in = input.at(first);
    float* out = d_foreign.append(stop - first);
    const auto count = static_cast<int>(stop - first);
    for (int i = 0, k = 0; i < own.count; ++i) {
        const double edge = own.start + (i + 1) * own.period - static_cast<double>(first);
        const auto level = static_cast<float>(own.levels[i]);
        for (const int whole = std::min(static_cast<int>(std::lrint(edge)), count); k < whole; ++k)
            out[k] = in[k] - level;
    }
}

void interference_canceller::explain(const sample_history& input,
                                     const std::vector<float>& light,
                                     double power)
{
    const int64_t first = d_foreign.end();
    const auto count = static_cast<int64_t>(light.size());
    std::transform(input.at(first), input.at(first + count), light.begin(), d_foreign.append(count),
                   std::minus());
    if (power > 0)
        note_own_power(power);
    d_explained_since = d_foreign.end();
}

void interference_canceller::explain_nothing(const sample_history& input)
{
    const int64_t first = d_foreign.end();
    std::copy(input.at(first), input.at(input.end()), d_foreign.append(input.end() - first));
    d_explained_since = input.end();
}

//! With less than two cycles, a change of daylight could pass for a change of the interferer.
int interference_canceller::block_length() const
{
    double length = d_band.samples_in(signal_band::block_symbols);
    for (const periodic_source& source : d_sources)
        length = std::max(length, 2 / source.frequency());
    return static_cast<int>(std::clamp(length, 1.0, d_window / 2.0));
}

bool interference_canceller::learn()
{
    bool changed = false;
    while (d_foreign.end() - d_residual.end() >= block_length()) {
        track(block_length());
        if (d_residual.end() < d_review_at)
            continue;
        // Until our own power is known, nothing could tell an interferer from our word in a brief
        // window.
        const outcome found = d_own_power > 0 || !is_brief(d_review_length)
                                  ? review(d_review_length)
                                  : outcome::quiet;
        changed = changed || found == outcome::refitted;
        // After a jump, each review takes in all since then, until that fills the window. Lines
        // that outlast it may be two interferers' that lie close, which a longer one can tell
        // apart.
        const int longest = found == outcome::quiet || d_review_length == d_longest_window
                                ? d_window
                                : d_longest_window;
        const bool resting = found == outcome::quiet && d_review_length >= d_window;
        d_review_at =
            d_residual.end() + (resting ? resting_windows * d_window
                                        : std::min(d_review_length, busy_windows * d_window));
        d_review_length = std::min(2 * d_review_length, longest);
    }
    return changed;
}

bool interference_canceller::finish()
{
    if (d_residual.end() < d_shortest_window || d_residual.end() >= d_window)
        return false;
    return review(power_of_two_from(static_cast<double>(d_residual.end() + 1)) / 2) ==
           outcome::refitted;
}

void interference_canceller::track(int count)
{
    const int64_t first = d_residual.end();
    const sample_span residual{ d_residual.append(count), first, count };
    std::copy_n(d_foreign.at(first), count, residual.samples);
    for (const periodic_source& source : d_sources)
        source.subtract(residual);
    d_fit_allowance =
        std::min(d_fit_allowance + fitting_share * count, most_fits_in_a_row * d_window);
    watch_for_jump(residual);
    if (d_sources.empty())
        return;

    d_scratch.assign(residual.samples, residual.samples + count);
    remove_mean(d_scratch.data(), count);
    for (periodic_source& source : d_sources)
        d_effort.folds += source.track({ d_scratch.data(), first, count }) ? 1 : 0;

    const auto faintest = std::min_element(
        d_sources.begin(), d_sources.end(),
        [](const periodic_source& a, const periodic_source& b) { return a.power() < b.power(); });
    const bool faint = !(faintest->power() >
                         faint_share * least_power({ d_scratch.data(), first, count }, d_sources));
    d_faint_blocks = faint ? d_faint_blocks + 1 : 0;
    if (d_faint_blocks == faint_blocks_to_drop) {
        d_sources.erase(faintest);
        d_faint_blocks = 0;
    }
}

void interference_canceller::watch_for_jump(const sample_span& residual)
{
    const double power = d_band.power(residual.samples, residual.count);
    if (power > jump_factor * d_recent_peak && residual.first > 0) {
        d_review_length = d_shortest_window;
        d_review_at = residual.end() + d_review_length;
    }
    d_recent_peak = std::max(power, peak_decay * d_recent_peak);
}

double interference_canceller::least_power(const sample_span& residual,
                                           const std::vector<periodic_source>& subtracted) const
{
    const double rest = d_band.typical_power(residual.samples, residual.count);
    const double rounding = least_share_of_strongest * strongest_power(subtracted);
    return std::max({ least_share * rest, least_share_of_own_power * d_own_power, rounding });
}

interference_canceller::outcome interference_canceller::review(int count)
{
    const int64_t first = d_residual.end() - count;
    if (first < 0 || d_fit_allowance < count)
        return outcome::quiet;
    d_effort.searched += count;
    const double least_line =
        least_share_in_one_line * least_power({ d_residual.at(first), first, count }, d_sources);
    if (!line_spectrum(d_residual.at(first), count, d_band).fundamental(least_line))
        return outcome::quiet;

    d_fit_allowance -= count;
    d_effort.fitted += count;
    d_scratch.assign(d_foreign.at(first), d_foreign.at(first + count));
    const sample_span window{ d_scratch.data(), first, count };
    // An interferer too slow for this window to find again stays as it is.
    std::vector<periodic_source> kept;
    for (const periodic_source& source : d_sources) {
        if (source.frequency() * count < line_spectrum::least_cycles) {
            source.subtract(window);
            kept.push_back(source);
        }
    }
    std::vector<periodic_source> fitted = fit(window);
    const int half = count / 2;
    if ((1 + least_share) * d_band.typical_power(d_scratch.data() + half, half) >=
        d_band.typical_power(d_residual.at(first + half), half))
        return outcome::no_better;
    d_sources = std::move(fitted);
    for (size_t i = 0; i < kept.size() && d_sources.size() < most_sources; ++i)
        d_sources.push_back(std::move(kept[i]));
    d_headers_to_check = d_explained_since <= first ? 0 : headers_to_check;
    d_faint_blocks = 0;
    d_recent_peak = d_band.power(d_scratch.data() + half, half);
    std::copy_n(d_scratch.begin(), count, d_residual.at(first));
    return outcome::refitted;
}

//! In so short a window our own idle word may show no gap, so only its power gives it away.
bool interference_canceller::is_brief(int count) const
{
    return count < d_band.samples_in(d_two_frames);
}

//! Leaves the residual in the window.
std::vector<periodic_source> interference_canceller::fit(const sample_span& window) const
{
    const bool brief = is_brief(window.count) && d_own_power > 0;
    std::vector<periodic_source> found;
    std::vector<float> before;
    while (found.size() < most_sources) {
        const auto frequency =
            line_spectrum(window.samples, window.count, d_band)
                .fundamental(least_share_in_one_line * least_power(window, found));
        if (!frequency)
            break;
        before.assign(window.samples, window.samples + window.count);
        periodic_source source(*frequency, d_band, window);
        source.fit_first_shape(window);
        if (!(source.power() > least_power(window, found))) {
            std::copy(before.begin(), before.end(), window.samples);
            break;
        }
        found.push_back(std::move(source));
        backfit(found, window, 1);
    }
    for (periodic_source& source : found)
        source.choose_harmonics(window.count);
    backfit(found, window, final_sweeps);

    const double rest = d_band.typical_power(window.samples, window.count);
    const double least = brief ? surely_not_own * d_own_peak : least_power(window, found);
    for (size_t i = found.size(); i-- > 0;) {
        periodic_source& source = found[i];
        if (!(source.power() > least) ||
            (source.power() < surely_not_own * rest && source.has_gap(window))) {
            source.add(window, 1);
            found.erase(found.begin() + static_cast<std::ptrdiff_t>(i));
        }
    }
    return found;
}

bool interference_canceller::drop_phantoms(double header_start, double header_end)
{
    const auto first = std::max(static_cast<int64_t>(header_start), d_foreign.begin());
    const auto end = static_cast<int64_t>(header_end);
    if (d_headers_to_check == 0 || end > d_foreign.end() ||
        end - first < d_band.samples_in(least_checked_symbols))
        return false;
    --d_headers_to_check;
    d_scratch.assign(d_foreign.at(first), d_foreign.at(end));
    const sample_span residual{ d_scratch.data(), first, static_cast<int>(end - first) };
    for (const periodic_source& source : d_sources)
        source.subtract(residual);
    const size_t before = d_sources.size();
    for (size_t i = before; i-- > 0;)
        if (d_sources[i].is_missing(residual, missing_deviations))
            d_sources.erase(d_sources.begin() + static_cast<std::ptrdiff_t>(i));
    return d_sources.size() < before;
}

} // namespace gr::uep
