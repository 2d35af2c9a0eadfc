// SPDX-License-Identifier: GPL-3.0-or-later
#include "common.h"

#include "code/bch.h"
#include "code/hadamard.h"
#include "code/linear.h"
#include "core/require.h"
#include "design/annealing.h"
#include "design/design_problem.h"
#include "design/mother_search.h"
#include "link/format1/publishing_rule.h"

namespace gr::uep::bindings {
namespace {

//! Words cross as uint64 arrays of shape (words, limbs).
std::vector<word> to_words(const array<limb>& packed)
{
    if (packed.ndim() != 2 || packed.shape(1) < 1 || packed.shape(1) > limbs_for(max_length))
        refuse("expected packed words of shape (words, limbs)");
    std::vector<word> words(packed.shape(0));
    for (size_t i = 0; i < words.size(); ++i)
        words[i] = load_word(packed.data(i), static_cast<int>(packed.shape(1)));
    return words;
}

array<limb> to_array(const std::vector<word>& words, int length = max_length)
{
    const size_t limbs = limbs_for(length);
    array<limb> packed({ words.size(), limbs });
    for (size_t i = 0; i < words.size(); ++i)
        std::copy_n(words[i].begin(), limbs, packed.mutable_data(i));
    return packed;
}

placement to_placement(const std::vector<array<limb>>& levels)
{
    placement words;
    for (const auto& level : levels)
        words.push_back(to_words(level));
    return words;
}

//! Each is the sent level, the rivals' level or None for any, and the limit.
using target_tuples = std::vector<std::tuple<size_t, std::optional<size_t>, double>>;

std::vector<rate_target> to_targets(const target_tuples& tuples, size_t levels)
{
    std::vector<rate_target> targets;
    for (const auto& [sent, rivals, limit] : tuples) {
        if (sent >= levels || rivals.value_or(0) >= levels || !(limit > 0))
            refuse("a target needs levels that exist and a limit above 0");
        targets.push_back({ sent, rivals, limit });
    }
    return targets;
}

design_problem make_problem(const word_shape& shape,
                            const std::vector<size_t>& sizes,
                            const std::vector<std::vector<int>>& required,
                            const std::vector<array<limb>>& fixed,
                            uint64_t seed,
                            int64_t effort)
{
    design_problem problem{ shape, sizes, required, {}, seed, effort };
    const auto fits = [&](const auto& row) { return row.size() == sizes.size(); };
    if (sizes.empty() || !fits(fixed) || !fits(required) ||
        !std::all_of(required.begin(), required.end(), fits))
        refuse("sizes, distances and fixed words must cover the same levels");
    problem.fixed = to_placement(fixed);
    return problem;
}

template <class Search>
py::list run_search(const design_problem& problem, const py::object& tick, Search search)
{
    py::list levels;
    for (const auto& words : interruptibly(search, tick))
        levels.append(to_array(words, problem.shape.length()));
    return levels;
}

void bind_placement(py::module_& module)
{
    using pair = std::array<int, 2>;
    py::class_<word_shape>(module, "WordShape", "Which single words a design may use.")
        .def(py::init<int, pair, int, pair, pair>(), "length"_a, "weight"_a, "max_run"_a, "head"_a,
             "tail"_a)
        .def("count", &word_shape::count, "How many words are allowed.");

    py::class_<design_problem>(module, "Problem", "What a search must find, and its effort.")
        .def(py::init(&make_problem), "shape"_a, "sizes"_a, "required"_a, "fixed"_a, "seed"_a,
             "effort"_a)
        .def(
            "accept_or_reject",
            [](const design_problem& p, bool close_pairs, const py::object& tick) {
                return run_search(p, tick, [&] { return accept_or_reject(p, close_pairs); });
            },
            "close_pairs"_a, "tick"_a, "The paper's search.")
        .def(
            "local_search",
            [](const design_problem& p, const py::object& tick) {
                return run_search(p, tick, [&] { return local_search(p); });
            },
            "tick"_a, "Flip bits of words in conflict until none is.")
        .def(
            "thin",
            [](const design_problem& p, const array<limb>& rows, const array<limb>& cosets,
               int distance, bool overlap, const py::object& tick) {
                const mother_code mother{ to_words(rows), to_words(cosets), distance };
                require_range("the mother's dimension", mother.rows.size(), 0, 28);
                require_range("the number of cosets", mother.cosets.size(), 1, 4096);
                return run_search(p, tick, [&] { return thin(p, mother, overlap); });
            },
            "rows"_a, "cosets"_a, "distance"_a, "overlap"_a, "tick"_a,
            "Take words from a mother code.")
        .def(
            "anneal",
            [](const design_problem& p, const std::vector<array<limb>>& start,
               const target_tuples& targets, double isi, std::array<double, 2> heat, int64_t sweeps,
               const array<limb>& shunned, int shift_distance, const py::object& tick) {
                if (start.size() != p.sizes.size() || !(heat[0] > 0 && heat[1] > 0))
                    refuse("annealing needs words for each level, and heats above 0");
                const annealing_plan plan{ to_placement(start),
                                           to_targets(targets, p.sizes.size()),
                                           isi,
                                           heat,
                                           sweeps,
                                           to_words(shunned),
                                           shift_distance };
                return run_search(p, tick, [&] { return anneal(p, plan); });
            },
            "start"_a, "targets"_a, "isi"_a, "heat"_a, "sweeps"_a, "shunned"_a, "shift_distance"_a,
            "tick"_a, "Move words so that error targets are met in more noise.");
}

//! By the sent and the rivals' level: rows of (sent, rival), and how many pairs each stands for.
using sample_arrays = std::map<std::pair<size_t, size_t>, std::pair<array<int32_t>, array<double>>>;

pair_spectrum make_spectrum(const std::vector<array<limb>>& levels,
                            int length,
                            double isi,
                            std::array<int64_t, 2> most_pairs,
                            const sample_arrays& given,
                            const py::object& tick)
{
    require_range("the length", length, 1, max_length);
    require_range("the pairs to look at", std::min(most_pairs[0], most_pairs[1]), 1, 0x1p40);
    const placement words = to_placement(levels);
    std::vector<size_t> sizes;
    for (const auto& level : words)
        sizes.push_back(level.size());
    pair_samples samples;
    for (const auto& [which, arrays] : given) {
        const auto& [ids, pairs] = arrays;
        auto& list = samples[which];
        for (py::ssize_t i = 0; i < pairs.size(); ++i)
            list.push_back({ static_cast<size_t>(ids.at(i, 0)), static_cast<size_t>(ids.at(i, 1)),
                             pairs.at(i) });
    }
    pair_spectrum spectrum(sizes);
    interruptibly(
        [&] { add_pairs(spectrum, words, length, isi, { most_pairs[0], most_pairs[1] }, samples); },
        tick);
    return spectrum;
}

void bind_spectrum(py::module_& module)
{
    using numbers = std::vector<double>;
    const auto for_each_target = [](const pair_spectrum& spectrum, const target_tuples& tuples,
                                    const numbers& favours, auto measure) {
        if (favours.size() != spectrum.levels())
            refuse("there are ", spectrum.levels(), " levels but ", favours.size(), " favours");
        const auto targets = to_targets(tuples, spectrum.levels());
        numbers results(targets.size());
        interruptibly(
            [&] { std::transform(targets.begin(), targets.end(), results.begin(), measure); });
        return results;
    };
    py::class_<rejection>(module, "Rejection", "What a decoder that rejects asks of a word.")
        .def(py::init([](double lead, double departure, decltype(rejection::from_idle) from_idle,
                         std::optional<double> from_steady_light, bool is_wary) {
                 rejection rules{ lead, departure, std::move(from_idle), {} };
                 if (from_steady_light)
                     rules.further_loss = [=](double sigma) {
                         return format1::beam_guard_loss(*from_steady_light / sigma, departure,
                                                         is_wary);
                     };
                 return rules;
             }),
             "least_lead"_a, "least_departure"_a, "from_idle"_a, "from_steady_light"_a = py::none(),
             "is_wary"_a = false);
    py::class_<pair_spectrum>(module, "PairSpectrum", "A codebook's pairs, for the union bound.")
        .def(py::init(&make_spectrum), "words"_a, "length"_a, "isi"_a, "most_pairs"_a, "given"_a,
             "tick"_a)
        .def(
            "bounds",
            [=](const pair_spectrum& s, const target_tuples& targets, const numbers& favours,
                double sigma, const rejection& rules) {
                return for_each_target(s, targets, favours, [&](const rate_target& target) {
                    return bound_on(target, s, favours, sigma, rules);
                });
            },
            "targets"_a, "favours"_a, "sigma"_a, "rules"_a,
            "The union bound on each target's rate.")
        .def(
            "most_noise",
            [=](const pair_spectrum& s, const target_tuples& targets, const numbers& favours,
                const rejection& rules) {
                return for_each_target(s, targets, favours, [&](const rate_target& target) {
                    return most_noise(target, s, favours, rules);
                });
            },
            "targets"_a, "favours"_a, "rules"_a, "The sigma up to which each target is met.")
        .def(
            "best_favours",
            [](const pair_spectrum& s, const target_tuples& tuples, const py::object& tick) {
                const auto targets = to_targets(tuples, s.levels());
                return interruptibly([&] { return best_favours(targets, s); }, tick);
            },
            "targets"_a, "tick"_a, "The favours that meet all the targets in the most noise.");
}

} // namespace

void bind_search(py::module_& module)
{
    bind_placement(module);
    bind_spectrum(module);
    module.attr("MAX_SYNDROME_BITS") = max_syndrome_bits;
    module.def(
        "bch_generator",
        [](int length, int corrects) { return to_array({ bch(length, corrects).generator() }); },
        "length"_a, "corrects"_a, "The generator polynomial, as one packed word.");
    module.def(
        "hadamard_code", [](int length, int size) { return to_array(hadamard_code(length, size)); },
        "length"_a, "size"_a, "Hadamard codes side by side.");
    module.def(
        "lexicode",
        [](int length, int parity_bits, int distance, const py::object& tick) {
            return to_array(
                interruptibly([&] { return lexicode(length, parity_bits, distance); }, tick));
        },
        "length"_a, "parity_bits"_a, "distance"_a, "tick"_a, "A lexicode's generator rows.");
    module.def(
        "far_cosets",
        [](const array<limb>& rows, int length, size_t count, int distance, uint64_t seed,
           int64_t effort, const py::object& tick) {
            const auto basis = to_words(rows);
            return to_array(interruptibly(
                [&] { return far_cosets(basis, length, count, distance, seed, effort); }, tick));
        },
        "rows"_a, "length"_a, "count"_a, "distance"_a, "seed"_a, "effort"_a, "tick"_a,
        "Cosets of a linear code that are far apart; none if not found.");
    module.def(
        "quasi_cyclic",
        [](uint32_t check, int period, int blocks, int distance, uint64_t seed, int64_t effort,
           const py::object& tick) {
            return to_array(interruptibly(
                [&] { return quasi_cyclic(check, period, blocks, distance, seed, effort); }, tick));
        },
        "check"_a, "period"_a, "blocks"_a, "distance"_a, "seed"_a, "effort"_a, "tick"_a,
        "A quasi-cyclic code's generator rows; none if not found.");
    module.def(
        "span_of_differences",
        [](const array<limb>& packed) {
            const auto words = to_words(packed);
            linear_span span;
            for (const word& w : words)
                span.add(w ^ words[0]);
            return to_array(span.basis());
        },
        "words"_a, "A basis of the least linear code with a coset that holds all the words.");
    module.def(
        "least_weight",
        [](const array<limb>& rows) {
            const auto basis = to_words(rows);
            require_range("the dimension", basis.size(), 0, 40);
            return interruptibly(
                [&] { return least_weight(basis, word{}, limbs_for(max_length)); });
        },
        "rows"_a, "The least distance of a linear code.");
}

} // namespace gr::uep::bindings
