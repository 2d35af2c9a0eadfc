// SPDX-License-Identifier: GPL-3.0-or-later
#include "header_search.h"

#include "link/rx/estimate/numerics.h"

#include <cstring>

namespace gr::uep {
namespace {

// In cells.
constexpr int margin = 4 * cells_a_symbol;        // around a header, for its rate and the equaliser
constexpr int batch_cells = 256 * cells_a_symbol; // searched at once; they stay in the first cache

// Times the stated period. Between two, the sync word's ends lie under a sixth of a symbol off.
constexpr std::array<double, 5> coarse_rates{ 1, 0.987, 1.013, 0.974, 1.026 };
// The same for a whole header, whose ends then lie a tenth off. So many steps each way reach 3.2%.
constexpr double rate_step = 0.004;
constexpr int rate_steps = 8;
constexpr int fine_rate_steps = 2;         // each way, while the header's time is refined too
constexpr double stated_rate_bonus = 1.02; // times its score, since most clocks are right

// Squared correlations, under which a peak is not worth a closer look. A header correlates by 0.5
// at about -2 dB, and noise with the sync word has a deviation of 0.14.
constexpr float least_sync_match = 0.5F * 0.5F;
constexpr double least_header_match = 0.5 * 0.5;
constexpr double least_foreign_sync_match = 0.6 * 0.6;

constexpr double sum_rounding = 1e-12; // of a running sum of doubles, with room to spare

} // namespace

header_search::header_search(const std::vector<air_format>& formats, double samples_per_symbol)
    : d_cell(samples_per_symbol / cells_a_symbol), d_judge(formats)
{
    // Symbols that lean on their neighbours, as pairs do, have side lobes over a symbol out. They
    // also have so little energy between them that a match there would seem the best.
    if (formats[0].shape().margin > 0) {
        d_peak = 2 * cells_a_symbol;
        d_phases = cells_a_symbol / 2;
    }
}

int header_search::header_cells() const { return (d_judge.length() + 2) * cells_a_symbol + margin; }

double header_search::reach() const
{
    return d_cell * (header_cells() + cell_filter::reach + 2 * cells_a_symbol);
}

void header_search::correlate(int count)
{
    using four = float __attribute__((vector_size(16)));
    constexpr int together = 4; // sums in flight, to hide the latency of an addition
    constexpr int group = 4 * together;
    const int sync_length = d_judge.sync_length();
    d_match.assign(margin + count + 2 * group, 0);
    for (const double rate : coarse_rates) {
        std::array<int, max_length> offsets; // NOLINT(*-member-init)
        int lit = 0;
        for (int i = 0; i < sync_length; ++i) { // the lit ones first
            const double from_middle = (i - sync_length / 2.0) * cells_a_symbol;
            offsets[d_judge.headers()[0][i] > 0 ? lit++ : sync_length - 1 - (i - lit)] =
                i * cells_a_symbol + static_cast<int>(std::floor(from_middle * (rate - 1) + 0.5));
        }
        for (int at = margin - d_peak; at < margin + count + d_peak; at += group) {
            four sums[together]{};
            const auto load = [&](int i, int part) {
                four y;
                std::memcpy(&y, &d_filtered[at + offsets[i] + 4 * part], sizeof y);
                return y;
            };
            for (int i = 0; i < lit; ++i)
                for (int part = 0; part < together; ++part)
                    sums[part] += load(i, part);
            for (int i = lit; i < sync_length; ++i)
                for (int part = 0; part < together; ++part)
                    sums[part] -= load(i, part);
            for (int i = 0; i < group; ++i)
                d_match[at + i] = std::max(d_match[at + i], std::abs(sums[i / 4][i % 4]));
        }
    }

    // The energy at the match's own phase, since a clean signal has less between its symbols.
    const int cells = static_cast<int>(d_filtered.size());
    d_sums.assign(cells + cells_a_symbol, 0);
    for (int i = 0; i < cells; ++i)
        d_sums[i + cells_a_symbol] = d_sums[i] + static_cast<double>(d_filtered[i]) * d_filtered[i];
    const auto energy_at = [&](int at) {
        const double until = d_sums[at + sync_length * cells_a_symbol];
        return until - d_sums[at] + sum_rounding * until + tiny_power;
    };
    for (int at = margin - d_peak; at < margin + count + d_peak; ++at) {
        double energy = energy_at(at);
        for (int phase = 1; phase <= d_phases; ++phase)
            energy = std::max({ energy, energy_at(at - phase), energy_at(at + phase) });
        d_match[at] = static_cast<float>(static_cast<double>(d_match[at]) * d_match[at] /
                                         (sync_length * energy));
    }
}

void header_search::read(const placement& where, symbols& y) const
{
    const double step = cells_a_symbol * where.rate;
    const double first =
        where.middle - (d_judge.sync_length() / 2.0 + 1) * step + (step - cells_a_symbol) / 2;
    for (int i = 0; i < d_judge.length() + 2; ++i) {
        const double at = first + i * step;
        const auto whole = static_cast<int>(at);
        y[i] = d_filtered[whole] + (at - whole) * (d_filtered[whole + 1] - d_filtered[whole]);
    }
}

template <class Score>
header_search::placement header_search::best_placement(double middle, Score score) const
{
    placement best{ middle, 1 };
    double most = -1;
    const auto attempt = [&](const placement& where) {
        symbols y; // NOLINT(*-member-init)
        read(where, y);
        if (const double merit = score(y.data() + 1) * (where.rate == 1 ? stated_rate_bonus : 1);
            merit > most) {
            most = merit;
            best = where;
        }
    };
    for (int step = -rate_steps; step <= rate_steps; ++step)
        attempt({ middle, 1 + step * rate_step });
    // The header's middle is placed best, so turn about that.
    const placement coarse = best;
    for (int step = -fine_rate_steps; step <= fine_rate_steps; ++step)
        for (const double shift : { -1.0, -0.5, 0.0, 0.5, 1.0 }) { // cells
            const double rate = 1 + (std::round((coarse.rate - 1) / rate_step) + step) * rate_step;
            const double turn = (rate - coarse.rate) * cells_a_symbol * d_judge.sync_length() / 2;
            attempt({ middle + shift - turn, rate });
        }
    return best;
}

std::optional<header_sighting> header_search::judge(const placement& where, bool as_ours) const
{
    symbols y; // NOLINT(*-member-init)
    read(where, y);
    auto found = d_judge.judge(y, as_ours);
    if (found) {
        found->period = cells_a_symbol * where.rate;
        found->start = where.middle - d_judge.sync_length() / 2.0 * found->period;
    }
    return found;
}

std::optional<header_sighting> header_search::examine(int cell) const
{
    const int length = d_judge.length();
    const int sync_length = d_judge.sync_length();
    const double middle = cell + sync_length * cells_a_symbol / 2.0;
    const auto own_score = [&](const double* y) {
        double match = 0;
        for (const auto& header : d_judge.headers())
            match = std::max(match, std::abs(inner(y, header.data(), length)));
        return match * match / (length * inner(y, y, length) + tiny_power);
    };
    // Nearly every peak is chance, and a glance at the link id shows it.
    double glance = 0;
    for (int step = -rate_steps; step <= rate_steps; step += 2) {
        symbols y; // NOLINT(*-member-init)
        read({ middle, 1 + step * rate_step }, y);
        glance = std::max(glance, own_score(y.data() + 1));
    }
    if (glance > least_header_match)
        if (const auto ours = judge(best_placement(middle, own_score), true))
            return ours;
    if (d_match[cell] < least_foreign_sync_match)
        return {};
    const auto any_score = [&](const double* y) {
        return std::abs(inner(y, d_judge.headers()[0].data(), sync_length)) +
               d_judge.codec().likeliest_id(y + sync_length).second;
    };
    return judge(best_placement(middle, any_score), false);
}

std::optional<header_sighting>
header_search::next(const sample_history& samples, double& from, double to)
{
    while (to - from >= d_cell) {
        const int count = static_cast<int>(std::min<double>((to - from) / d_cell, batch_cells));
        const double origin = from - margin * d_cell;
        d_filter.run(samples, origin, d_cell, margin + count + header_cells(), d_filtered);
        correlate(count);
        for (int cell = margin; cell < margin + count; ++cell) {
            const float* match = &d_match[cell];
            if (*match < least_sync_match ||
                std::max_element(match - d_peak, match + d_peak + 1) != match)
                continue;
            if (auto found = examine(cell)) {
                from = origin + (cell + 2 * cells_a_symbol) * d_cell;
                found->start = origin + found->start * d_cell;
                found->period *= d_cell;
                return found;
            }
        }
        from += count * d_cell;
    }
    return {};
}

} // namespace gr::uep
