// SPDX-License-Identifier: GPL-3.0-or-later
// The conditions of format 2's proof.
#include "link/format2/evidence_rule.h"

#include "signals.h"

namespace {

air_format disguised_format()
{
    return air_format(std::make_shared<codebook>(*some_code(), fingerprint_scope::meanings, 2));
}

//! A frame's symbols, with one word in every slot.
std::vector<double> disguised_frame(const air_format& format, int counter, int32_t id)
{
    std::vector<double> x = format.header().symbols();
    x.resize(format.frame_length());
    format.header().write_label({ 0, counter }, &x[format.shape().fixed]);
    for (int slot = 0; slot < format.slots(); ++slot)
        format.map().write(format.code().word_of(id), { { 0, counter }, slot },
                           &x[format.shape().header + slot * format.shape().slot]);
    return x;
}

} // namespace

TEST_CASE("pairs: a soft value rises with its own bit, and hardly depends on any other")
{
    std::mt19937_64 random(1);
    const air_format format = disguised_format();
    const std::vector<double> x = disguised_frame(format, 0, 0);
    std::vector<double> first(x.begin(), x.begin() + 128);
    const channel_estimate channel(noisy(first, 0.3, random).data(), x.data(), 128);
    std::vector<double> y = noisy(x, 0.3, random);
    y[300] += 20;
    const format2::pair_reader reader;
    format2::pair_readings before{};
    format2::pair_readings after{};
    reader.read(channel, &y[256], 45, before);
    CHECK(std::abs(before.soft[(300 - 256) / 2]) < 0.5);
    for (size_t pair = 0; pair < 45; ++pair) {
        std::vector<double> flipped = y;
        const double change = 1 - 2 * x[256 + 2 * pair];
        flipped[256 + 2 * pair] += change;
        flipped[257 + 2 * pair] -= change;
        reader.read(channel, &flipped[256], 45, after);
        CHECK(after.amplitude == doctest::Approx(before.amplitude));
        CHECK(change * (after.soft[pair] - before.soft[pair]) >= 0);
        for (size_t other = 0; other < 45; ++other)
            if (other + 1 < pair || other > pair + 1)
                REQUIRE(after.soft[other] == doctest::Approx(before.soft[other]));
    }
}

TEST_CASE("pairs: light that is read again needs more evidence, and a third time gives nothing")
{
    const air_format format = disguised_format();
    const sample_history samples = history_of(sampled(disguised_frame(format, 0, 5), 4));
    header_sighting header{ 0, 4, 1, 20, 0 };
    header.label = frame_label{};
    // One slot gives 31 nats, and the second reading is charged 2.2 more.
    const auto slots_needed = [&](int earlier_readings, double nats) {
        locked_lamp locked(format, samples, header, 4);
        locked.rule->set_budget(31 / 0.9 * std::exp(-nats));
        segment heard{};
        heard.kind = segment_kind::slot;
        heard.count = format.frame_length();
        heard.period = 8;
        for (int i = 0; i < earlier_readings; ++i)
            locked.publisher.note_segment(heard);
        for (int slots = 0; slots <= format.slots(); ++slots) {
            locked.lock.read(samples, *locked.rule, {}, heard);
            locked.publisher.note_segment(heard);
            locked.rule->decide(heard);
            if (!locked.publisher.passed().empty())
                return slots;
        }
        return -1;
    };
    CHECK(slots_needed(0, 29.5) == 1);
    CHECK(slots_needed(1, 29.5) == 2);
    CHECK(slots_needed(1, 25) == 1);
    CHECK(slots_needed(2, 25) == -1);
}

TEST_CASE("pairs: copies are counted across the counter's wrap, and for one address")
{
    const frame_shape shape = format2::shape_for(45);
    const auto slot = [&](int address, int index) {
        const double start = shape.span(0, index);
        return format2::timed_slot{ { frame_label{ address }.after(index / 8), index % 8 },
                                    start,
                                    1 };
    };
    format2::press_log log(shape);
    const int first = 255 * 8 + 5;
    log.add(7, slot(1, first), 12);
    for (int later = -1; later < 14; ++later) {
        CHECK(log.copied_in(slot(1, first + later)) == (later > 0 && later < 12 ? 7 : -1));
        CHECK(log.copied_in(slot(2, first + later)) == -1);
    }
    CHECK(log.copied_in(slot(1, first + 3 + 256 * 8)) == -1);
    log.end_at(slot(1, first + 6));
    CHECK(log.copied_in(slot(1, first + 5)) == 7); // as it is read again
    CHECK(log.copied_in(slot(1, first + 7)) == -1);
}

TEST_CASE("pairs: a follower knows the slots from which another gave its lamp's commands")
{
    const air_format format = disguised_format();
    const sample_history samples = history_of(sampled(disguised_frame(format, 0, 5), 4));
    locked_lamp first(format, samples, { 0, 4, 1, 20, 0 }, 4);
    const auto start_of = [](int slot) { return 4.0 * (256 + 90 * slot); };
    first.publisher.passed().push_back(first.publisher.press_of(5, start_of(2), 2, 30));
    first.publisher.release();
    command_publisher second(24000, 6000);
    second.begin(format, first.lock, first.lamp);
    CHECK(second.is_published(start_of(2)));
    CHECK(!second.is_published(start_of(3)));
}
