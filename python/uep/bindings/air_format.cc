// SPDX-License-Identifier: GPL-3.0-or-later
#include "common.h"

#include "code/layout.h"
#include "core/bits.h"
#include "link/format1/copy_rule.h"
#include "link/format1/lookalikes.h"
#include "link/format2/evidence_bound.h"
#include "link/link_sender.h"

#include <gnuradio/uep/transmitter.h>

namespace gr::uep::bindings {
namespace {

//! Format 2's rule, for what Python predicts of it.
void bind_evidence(py::module_& module)
{
    module.def("soft_value", py::vectorize(format2::soft_value), "heard"_a, "amplitude"_a,
               "A pair's half log-likelihood ratio. Both are in deviations of the noise.");
    module.def("evidence_charges", &format2::charges_for, "length"_a,
               "What a slot's evidence is charged, in nats, by a word's distance from idle.");
    module.def("evidence_threshold", &format2::threshold_for, "false_budget"_a, "commands"_a,
               "lamps"_a = 1, "The nats at which a command is reported.");
    module.def(
        "evidence_reach",
        [](const codebook::sptr& code, double false_budget, int lamps) {
            const air_format format = interruptibly([&] { return air_format(code); });
            const double threshold = format2::threshold_for(false_budget, format.commands(), lamps);
            py::list levels;
            for (const auto& level : format2::reach_of_levels(format, threshold))
                levels.append(py::dict("nearest"_a = level.nearest, "charge"_a = level.charge,
                                       "most_evidence"_a = level.most_evidence,
                                       "least_copies"_a = level.least_copies));
            return py::dict("threshold"_a = threshold, "levels"_a = levels,
                            "caution"_a =
                                format2::describe_unreachable(format, false_budget, lamps));
        },
        "code"_a, "false_budget"_a = default_false_budget, "lamps"_a = 1,
        "For each level, what its command nearest to idle can give, and the copies that it needs.");
}

} // namespace

void bind_air_format(py::module_& module)
{
    module.attr("LONGEST_FRAME") = format1::longest_frame;
    module.attr("HEADER_LENGTH") = format1::header_length;
    module.def("least_departure", &format1::gaussian_departure, "false_budget"_a, "commands"_a,
               "The standard deviations from idle that the budget asks of a command.");
    module.def("least_summed_lead", &format1::summed_lead, "false_budget"_a, "tests"_a,
               "min_confidence"_a, "The nats that the budget asks of a sum of copies.");
    module.def(
        "frame_shape",
        [](int length, int number) {
            const frame_shape shape = air_format::parts_of(number).shape(require_length(length));
            return std::pair(shape.length(), shape.slots);
        },
        "length"_a, "air_format"_a = 1,
        "Symbols in a frame, and slots in it, for words of this length.");
    module.def(
        "link_id",
        [](const codebook& code) {
            return air_format::parts_of(code.air_format())
                .header(code.fingerprint(), air_format::idle_of(code))
                ->id();
        },
        "code"_a, "The bits by which a header says which codebook applies.");
    module.def(
        "link_framing",
        [](const codebook::sptr& code) {
            const air_format format = interruptibly([&] { return air_format(code); });
            std::vector<uint8_t> idle_word(code->length());
            unpack(format.slot_code()->word_of(format.idle()), code->length(), idle_word.data());
            const std::vector<double>& header = format.header().symbols();
            const transmitter_options usual;
            return py::dict("header"_a = std::vector<uint8_t>(header.begin(), header.end()),
                            "slots"_a = format.slots(), "tests"_a = format1::tests_of(format),
                            "summed_slots"_a = format1::copy_sum::most_slots(format),
                            "idle"_a = format.idle(), "idle_word"_a = idle_word,
                            "filler_weakens"_a = format.filler_weakens(),
                            "assured_copies"_a = link_sender::assured_copies,
                            "queue_size"_a = usual.queue_size, "lead_in"_a = usual.lead_in);
        },
        "code"_a, "What a sender needs beside the words: the frame, and the block's defaults.");
    module.def(
        "link_hazards",
        [](const codebook::sptr& code, const std::vector<int32_t>& ids, double nats,
           double plain_nats) {
            const air_format format = interruptibly([&] { return air_format(code); });
            const format1::lookalike_finder finder(format);
            const int radius = std::max(finder.radius(nats), 0);
            const auto distances = interruptibly([&] {
                std::vector<int> found;
                for (const int32_t id : ids) {
                    code->check_id(id);
                    const auto near = finder.near(id, radius, 1);
                    found.push_back(
                        near.empty() ? radius + 1
                                     : hamming(near[0].data(), code->word_of(id), code->limbs()));
                }
                return found;
            });
            return py::dict(
                "impassable"_a = format1::shadows_of_idle(format), "distances"_a = distances,
                "caution"_a = format.receiving_caution(default_false_budget), "radius"_a = radius,
                "plain"_a =
                    std::max(finder.radius(plain_nats), finder.radius(nats - 1) < 0 ? -1 : 0));
        },
        "code"_a, "ids"_a, "nats"_a, "plain_nats"_a,
        "The shadows of idle, each id's distance to its nearest lookalike, and the radii so many "
        "nats beyond chance.");
    module.def("describe_impassable", &format1::describe_shadows, "code"_a, "ids"_a,
               "Names them, with the remedy.");
    bind_evidence(module);
}

} // namespace gr::uep::bindings
