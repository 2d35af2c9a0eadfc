// SPDX-License-Identifier: GPL-3.0-or-later
#include "common.h"

#include "code/commands.h"
#include "code/fingerprint.h"
#include "code/layout.h"
#include "code/name_index.h"
#include "code/names.h"
#include "code/spelling.h"
#include "code/values.h"
#include "core/bits.h"
#include "core/require.h"
#include "decode/scan.h"

#include <gnuradio/uep/error_counts.h>
#include <gnuradio/uep/ml_decoder.h>
#include <gnuradio/uep/tag_bch.h>

namespace gr::uep::bindings {
namespace {

using layout_tuples = std::vector<py::sequence>;

template <class Wanted>
Wanted field_as(const py::handle& field)
{
    try {
        return field.cast<Wanted>();
    } catch (const py::cast_error&) {
        throw py::type_error("a level's layout is (name, size, message names[, favour[, copies]])");
    }
}

//! From a list of names, or from the entries of a uep.values.MessageNames.
void add_names(const py::object& messages, level_layout& made)
{
    if (!py::hasattr(messages, "entries")) {
        made.messages = field_as<std::vector<std::string>>(messages);
        return;
    }
    int64_t index = 0;
    for (const py::handle entry : messages.attr("entries")) {
        const auto first = require_range("the number of messages", index, 0, max_messages);
        if (py::isinstance<py::str>(entry)) {
            made.messages.push_back(field_as<std::string>(entry));
            ++index;
            continue;
        }
        made.ranges.push_back(
            { field_as<std::string>(entry.attr("name")), static_cast<int32_t>(first),
              field_as<int32_t>(entry.attr("count")), field_as<int64_t>(entry.attr("start")),
              field_as<int64_t>(entry.attr("step")), field_as<int>(entry.attr("decimals")) });
        index += made.ranges.back().count;
    }
}

py::list describe_ranges(const codebook& code, size_t level)
{
    py::list ranges;
    for (const value_range& r : code.layout().at(level).ranges)
        ranges.append(
            py::make_tuple(r.first, py::make_tuple(r.name, r.from, r.count, r.step, r.decimals)));
    return ranges;
}

std::vector<level_layout> to_layout(const layout_tuples& tuples)
{
    std::vector<level_layout> layout;
    for (const py::sequence& given : tuples) {
        require_range("the fields of a level's layout", given.size(), 3, 5);
        level_layout& made = layout.emplace_back();
        made.name = field_as<std::string>(given[0]);
        made.size = field_as<int32_t>(given[1]);
        add_names(given[2], made);
        const auto optional = [&](size_t place, const char* name, const auto& usual) {
            return given.size() > place ? py::object(given[place])
                                        : py::getattr(given, name, py::cast(usual));
        };
        made.favour = field_as<double>(optional(3, "favour", made.favour));
        made.copies = field_as<int>(optional(4, "copies", made.copies));
    }
    return layout;
}

py::ssize_t rows_of(const py::array& table, int columns)
{
    if (table.ndim() != 2 || table.shape(1) != columns)
        refuse("expected an array of shape (frames, ", columns, ")");
    return table.shape(0);
}

array<uint8_t> encode(const codebook& code, const array<int64_t>& ids)
{
    const py::ssize_t count = ids.size();
    array<uint8_t> bits({ count, static_cast<py::ssize_t>(code.length()) });
    uint8_t* out = bits.mutable_data();
    const int64_t* in = ids.data();
    interruptibly([&] {
        for (py::ssize_t i = 0; i < count; ++i) {
            if (i % 65536 == 0)
                interruption_point();
            const int64_t id = in[i];
            code.check_id(id);
            unpack(code.word_of(static_cast<int32_t>(id)), code.length(), out + i * code.length());
        }
    });
    return bits;
}

array<limb> pack_frames(const codebook& code, const array<uint8_t>& bits)
{
    const py::ssize_t count = rows_of(bits, code.length());
    array<limb> packed({ count, static_cast<py::ssize_t>(code.limbs()) });
    limb* out = packed.mutable_data();
    interruptibly([&] { pack(bits.data(), code.length(), count, out); });
    return packed;
}

py::tuple decode_hard(const codebook& code, const array<limb>& frames, float min_confidence)
{
    const py::ssize_t count = rows_of(frames, code.limbs());
    // One allocation reaches the size at which NumPy asks for huge pages four times as soon. Page
    // faults would else take as long as a small code's scan.
    array<int32_t> all({ py::ssize_t{ 4 }, count });
    int32_t* rows = all.mutable_data();
    array<int32_t> message(count, rows, all);
    array<int32_t> level(count, rows + count, all);
    array<int32_t> distance(count, rows + 2 * count, all);
    array<float> confidence(count, reinterpret_cast<float*>(rows + 3 * count), all);
    const hard_output out{ message.mutable_data(), level.mutable_data(), distance.mutable_data(),
                           confidence.mutable_data() };
    const limb* packed = frames.data();
    interruptibly([&] {
        const int limbs = code.limbs();
        limb seen = 0;
        for (py::ssize_t i = 1; i <= count; ++i)
            seen |= packed[i * limbs - 1];
        if ((seen & ~low_ones(code.length())[limbs - 1]) != 0)
            refuse("a packed frame has more than ", code.length(), " bits");
        code.decode_hard(packed, count, out, min_confidence);
    });
    return py::make_tuple(message, level, confidence, distance);
}

py::tuple scan(const codebook& code, const array<limb>& frames)
{
    const py::ssize_t count = rows_of(frames, code.limbs());
    array<int32_t> message(count);
    array<int32_t> distance(count);
    int32_t* ids = message.mutable_data();
    int32_t* distances = distance.mutable_data();
    interruptibly([&] { code.scan(frames.data(), count, ids, distances); });
    return py::make_tuple(message, distance);
}

py::tuple decode_soft(const codebook::sptr& code,
                      const array<float>& samples,
                      double isi,
                      double edge,
                      float min_confidence,
                      bool llr)
{
    const py::ssize_t count = rows_of(samples, code->length());
    array<int32_t> message(count);
    array<int32_t> level(count);
    array<float> confidence(count);
    const soft_output out{ message.mutable_data(), level.mutable_data(),
                           confidence.mutable_data() };
    interruptibly([&] {
        ml_decoder(code, isi, edge, llr).decode(samples.data(), count, out, min_confidence);
    });
    return py::make_tuple(message, level, confidence);
}

codebook::sptr from_texts(const std::vector<std::vector<std::string>>& words,
                          const layout_tuples& tuples)
{
    const auto layout = to_layout(tuples);
    return interruptibly([&] { return std::make_shared<codebook>(words, layout); });
}

codebook::sptr from_packed(int length, const array<limb>& words, const layout_tuples& tuples)
{
    const auto layout = to_layout(tuples);
    return interruptibly([&] {
        return std::make_shared<codebook>(
            length, std::vector<limb>(words.data(), words.data() + words.size()), layout);
    });
}

codebook::sptr
baseline(const layout_tuples& tuples, const std::vector<int>& corrects, int length, bool optimal)
{
    const auto layout = to_layout(tuples);
    return interruptibly([&] {
        return std::make_shared<tag_bch>(layout, corrects, length,
                                         optimal ? tag_kind::optimal : tag_kind::repetition);
    });
}

py::list describe_levels(const codebook& code)
{
    py::list levels;
    for (size_t i = 0; i < code.levels().size(); ++i) {
        const level& l = code.levels()[i];
        levels.append(py::make_tuple(l.name, l.size, l.first, l.corrects, l.distance,
                                     py::tuple(py::cast(code.layout()[i].messages)), l.favour,
                                     l.copies));
    }
    return levels;
}

template <estimate (level_counts::*Rate)() const>
py::tuple rate(const level_counts& counts)
{
    const estimate e = (counts.*Rate)();
    return py::make_tuple(e.value, e.low, e.high);
}

level_counts
count_frames(const codebook& code, int level, const array<int32_t>& sent, const array<int32_t>& got)
{
    level_counts counts = empty_counts(code, level);
    counts.frames = sent.size();
    for (py::ssize_t i = 0; i < sent.size(); ++i) {
        code.check_id(sent.at(i));
        if (got.at(i) != sent.at(i))
            count_error(code, sent.at(i), got.at(i), counts);
    }
    return counts;
}

void bind_counts(py::module_& module)
{
    py::class_<level_counts>(module, "LevelCounts", "What became of one level's frames.")
        .def_readonly("level", &level_counts::level, "The level's index.")
        .def_readonly("frames", &level_counts::frames, "Frames sent.")
        .def_readonly("errors", &level_counts::errors, "Frames whose id was wrong or rejected.")
        .def_readonly("wrong", &level_counts::wrong,
                      "Wrong ids by the level they fell in; the last entry counts rejections.")
        .def_property_readonly("bit_errors", &level_counts::bit_errors, "Wrong index bits.")
        .def_property_readonly("level_errors", &level_counts::level_errors,
                               "Frames rejected or decoded into another level.")
        .def_property_readonly("ber", rate<&level_counts::ber>, "BER, and its 95% low and high.")
        .def_property_readonly("mer", rate<&level_counts::mer>, "MER, and its 95% low and high.")
        .def_property_readonly("gca", rate<&level_counts::gca>, "GCA, and its 95% low and high.")
        .def("__add__", [](level_counts sum, const level_counts& more) { return sum += more; })
        .def(py::pickle(
            [](const level_counts& c) {
                return std::tuple(c.level, c.index_bits, c.frames, c.errors, c.half_bit_errors,
                                  c.half_bit_squares, c.wrong);
            },
            [](std::tuple<int, int, uint64_t, uint64_t, uint64_t, uint64_t, std::vector<uint64_t>>
                   state) {
                return std::apply([](auto&... fields) { return level_counts{ fields... }; }, state);
            }));
    module.def("count_frames", &count_frames, "code"_a, "level"_a, "sent"_a, "decoded"_a,
               "The counts of one level's ids that were sent and decoded elsewhere.");
    module.def(
        "proportion",
        [](double events, double trials) {
            const estimate e = proportion(events, trials);
            return py::make_tuple(e.value, e.low, e.high);
        },
        "events"_a, "trials"_a, "A rate, and the low and high of Wilson's 95% interval.");
}

void bind_names(py::module_& module)
{
    module.def("default_level_name", &default_level_name, "index"_a, "A, B and so on.");
    module.def("default_message_name", &default_message_name, "level"_a, "index"_a,
               "What an unnamed message is called.");
    module.def("name_key", &name_key, "text"_a,
               "Text without its letter case, normal form, width and closing full stop.");
    module.def("matching_names", &matching_names, "given"_a, "names"_a,
               "The places of the names that `given` can mean.");
    module.attr("VALUE_DIGITS") = value_digits;
    module.def("decimal_text", &decimal_text, "units"_a, "decimals"_a,
               "units / 10^decimals, as it stands in a message's name.");
    module.def(
        "check_layout",
        [](const layout_tuples& layout) { name_index(checked_layout(to_layout(layout))); },
        "layout"_a, "Raises ValueError if no codebook can have these levels and names.");
    module.def("trimmed", &trimmed, "text"_a, "Text without the blanks at its ends.");
}

} // namespace

void bind_codebook(py::module_& module)
{
    module.attr("MAX_LENGTH") = max_length;
    module.attr("MAX_LEVELS") = max_levels;
    module.attr("MAX_COPIES") = max_copies;
    module.attr("LAST_AIR_FORMAT") = last_air_format;
    module.attr("MAX_MESSAGES") = max_messages;

    py::class_<codebook, codebook::sptr>(module, "Code",
                                         "The compiled base of Codebook and TagBch.")
        .def(py::init<const codebook&, const std::vector<double>&>(), "other"_a, "favours"_a)
        .def(py::init([](const codebook& other, bool meanings, std::optional<int> air_format) {
                 return std::make_shared<codebook>(
                     other, meanings ? fingerprint_scope::meanings : fingerprint_scope::words,
                     air_format.value_or(other.air_format()));
             }),
             "other"_a, py::kw_only(), "meanings"_a, "air_format"_a = py::none())
        .def(py::init(&from_texts), "words"_a, "layout"_a)
        .def(py::init(&from_packed), "length"_a, "packed"_a, "layout"_a)
        .def(py::init(&baseline), "layout"_a, "corrects"_a, "length"_a, "optimal"_a)
        .def_property_readonly("n", &codebook::length, "Bits a word.")
        .def("__len__", &codebook::size)
        .def("_encode", &encode)
        .def("_pack", &pack_frames)
        .def("_decode_hard", &decode_hard)
        .def("_decode_soft", &decode_soft)
        .def("_scan", &scan)
        .def("_levels", &describe_levels)
        .def("_distance", &codebook::distance)
        .def("_fingerprint", &codebook::fingerprint)
        .def("_covers_meanings", &codebook::covers_meanings)
        .def("_air_format", &codebook::air_format)
        .def("_has_names", &has_names)
        .def("_hash_of_meanings", &hash_of_meanings)
        .def("_matches", &codebook::matches)
        .def("_read_command",
             [](const codebook& code, const std::string& line) {
                 const command_reading reading = read_command(code, line);
                 return std::pair(reading.id, reading.passed_over);
             })
        .def("_name_of", &codebook::name_of)
        .def("_ranges", &describe_ranges)
        .def("_command_of", &codebook::command_of)
        .def("_value_of",
             [](const codebook& code, int32_t id) -> py::object {
                 const auto value = code.value_of(id);
                 if (value && code.names().has_whole_values(id))
                     return py::int_(std::llround(*value));
                 return py::cast(value);
             })
        .def("_value_problem", &value_problem)
        .def("_look_up_value",
             [](const codebook& code, const std::string& name, double value) {
                 const value_lookup found = look_up_value(code, name, value, spare_number::refused)
                                                .value_or(value_lookup{});
                 return std::pair(found.id, found.problem);
             })
        .def("_tags",
             [](const codebook& code) { return dynamic_cast<const tag_bch&>(code).tags(); })
        .def("_packed", [](const codebook& code) {
            return array<limb>({ code.size(), code.limbs() }, code.word_of(0));
        });

    module.def("most_bch_corrects", &tag_bch::most_corrects, "length"_a, "levels"_a, "size"_a,
               "The most errors that a baseline level of this size can correct; -1 if none fits.");
    module.def("simd_targets", &simd_targets,
               R"(The instruction sets that the decoders can use here, the one in use first.

Example:
    >>> len(uep.simd_targets()) > 0
    True)");
    module.def("use_simd_target", &use_simd_target, "name"_a,
               R"(Makes the decoders use another instruction set. Their answers stay the same.

Args:
    name: one of `simd_targets()`; an empty one restores the best.

Example:
    >>> uep.use_simd_target(uep.simd_targets()[-1])
    >>> uep.use_simd_target(""))");
    bind_names(module);
    bind_counts(module);
}

} // namespace gr::uep::bindings
