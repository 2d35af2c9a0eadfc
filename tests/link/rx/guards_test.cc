// SPDX-License-Identifier: GPL-3.0-or-later
// Format 1's guards, each on its own.
#include "signals.h"

namespace {

using wait_rule = identity_guard::wait;

segment_evidence evidence_of(double match, double gain = 1, bool is_disturbed = false)
{
    segment_evidence evidence{};
    evidence.match = match;
    evidence.fit.own_gain = gain;
    evidence.fit.disturbed = is_disturbed;
    return evidence;
}

const segment_evidence blocked_slot = evidence_of(0, 0, true);

std::vector<double> word_in(const air_format& format, int32_t id)
{
    const std::vector<double> frame = on_air(format, { id });
    return { frame.begin() + header_length, frame.end() };
}

//! A channel estimate that has learnt a gain of 1 and this noise from a long run of symbols.
channel_estimate trained(double deviation, std::mt19937_64& random)
{
    const auto x = random_symbols(96 + 45 * 300, random);
    const auto y = noisy(x, deviation, random);
    channel_estimate channel(y.data(), x.data(), 96);
    for (size_t at = 96; at < y.size(); at += 45) {
        channel.expect(45);
        const segment_fit fit = segment_model(channel, &y[at], 45).fit(&x[at]);
        symbol_values shape{};
        channel.pulse().shape(&x[at], 45, shape.data());
        channel.absorb(&y[at], &x[at], shape.data(), 45, fit, channel_estimate::lesson::usual);
    }
    channel.expect(45);
    return channel;
}

//! What a link id with these symbols says, if each is worth a nat.
header_sum::header header_with(double start, const std::vector<double>& symbols, double match)
{
    header_sum::header heard{ start, match, match, {}, 1 };
    for (int i = 0; i < id_length; ++i)
        heard.id.lit[i] = symbols.empty() ? 0 : 2 * symbols[sync_length + i] - 1;
    heard.id.no_signal = id_length * 2 / 8.0;
    return heard;
}

} // namespace

TEST_CASE("identity guard: after a break, only a header of ours makes it sure")
{
    identity_guard guard(wait_rule::for_header);
    guard.note_slot(evidence_of(30), 100);
    CHECK(guard.is_sure());
    guard.note_slot(blocked_slot, 200);
    guard.note_slot(evidence_of(30), 300);
    guard.note_header(false, 0, 400);
    guard.note_header(true, identity_guard::doubtful_lead + 1, 500);
    CHECK(guard.unsure_since() == 200);
    guard.note_header(true, 0, 600);
    CHECK(guard.is_sure());
}

TEST_CASE("identity guard: with copies, so does a clear word that is as bright as before")
{
    identity_guard guard(wait_rule::for_same_gain, 2);
    guard.note_slot(blocked_slot, 100);
    guard.note_slot(evidence_of(30, 3), 200);
    guard.note_slot(evidence_of(5, 2), 300);
    CHECK(!guard.is_sure());
    guard.note_slot(evidence_of(30, 2.2), 400);
    CHECK(guard.is_sure());
}

TEST_CASE("identity guard: one that never waits needs two foreign ids in a row to end its lock")
{
    constexpr double foreign = identity_guard::foreign_lead + 1;
    identity_guard guard(wait_rule::never);
    guard.note_slot(blocked_slot, 100);
    CHECK(guard.is_sure());
    for (const double lead : { foreign, 0.0, foreign })
        CHECK(!guard.ends_lock(lead));
    CHECK(guard.ends_lock(foreign));
    CHECK(identity_guard(wait_rule::for_header).ends_lock(foreign));
}

TEST_CASE("header sum: the fewest last headers that are ample together")
{
    header_sum sum;
    for (const double start : { 0, 1 }) {
        sum.add(header_with(start, {}, 2.5));
        CHECK(sum.aligned_since() == nullptr);
    }
    for (const double start : { 2, 3 }) {
        sum.add(header_with(start, {}, 2.5));
        REQUIRE(sum.aligned_since() != nullptr);
        CHECK(sum.aligned_since()->start == start - 2);
    }
    for (int forgotten = 0; forgotten < 16; ++forgotten)
        sum.add(header_with(4, {}, 0));
    CHECK(sum.aligned_since() == nullptr);
}

TEST_CASE("header sum: another id adds up to foreign, and ours or darkness never does")
{
    const air_format ours(some_code());
    const auto after = [&](const std::vector<double>& symbols, int headers) {
        header_sum sum;
        for (int at = 0; at < headers; ++at)
            sum.add(header_with(at, symbols, 3));
        return std::pair(sum.cast_doubt_on(ours), sum.are_foreign(ours));
    };
    const std::vector<double> theirs = air_format(some_code(2)).header().symbols();
    CHECK(after(theirs, 2) == std::pair(true, false));
    CHECK(after(theirs, 6) == std::pair(true, true));
    CHECK(after(ours.header().symbols(), 16) == std::pair(false, false));
    CHECK(after({}, 16) == std::pair(false, false));
}

TEST_CASE("shadow guard: savings grow in an open beam, and a shadow takes them and makes it wary")
{
    std::mt19937_64 random(1);
    const air_format format(some_code());
    const channel_estimate channel = trained(0.3, random);
    const std::vector<double> x = word_in(format, 5);
    shadow_guard guard(format);
    const auto allowance_after = [&](int dark_symbols) {
        std::vector<double> y = x;
        std::fill_n(y.begin(), dark_symbols, 0);
        y = noisy(y, 0.3, random);
        const segment_model model(channel, y.data(), 45);
        const segment_evidence evidence = word_detector::weigh(model, x.data());
        segment_model::soft_symbols soft{};
        model.soften(x.data(), evidence.fit.loop, evidence.fit.gain, soft);
        guard.watch(channel, model, x.data(), evidence);
        return guard.weigh(model, x.data(), evidence.fit, soft).allowance;
    };
    CHECK(allowance_after(0) > shadow_guard::first_savings);
    CHECK(allowance_after(30) == 1);
    CHECK(guard.is_wary());
    for (int open = 0; open < 400; ++open)
        allowance_after(0);
    CHECK(!guard.is_wary());
    CHECK(allowance_after(0) == doctest::Approx(100).epsilon(0.1));
}

TEST_CASE("shadow guard: when wary, no shadow departs toward a word by more than noise would")
{
    std::mt19937_64 random(2);
    std::uniform_real_distribution<double> share(0, 1);
    const air_format format(some_code());
    const channel_estimate channel = trained(0.3, random);
    const std::vector<double> idle = word_in(format, 0);
    shadow_guard guard(format);
    const std::vector<double> dark(45, 0);
    const segment_model darkness(channel, dark.data(), 45);
    guard.watch(channel, darkness, idle.data(), word_detector::weigh(darkness, idle.data()));
    REQUIRE(guard.is_wary());
    const auto departure = [&](const std::vector<double>& light, const std::vector<double>& x) {
        const auto y = noisy(light, 0.3, random);
        const segment_model model(channel, y.data(), 45);
        const segment_fit fit = model.fit(x.data());
        segment_model::soft_symbols soft{};
        model.soften(x.data(), fit.loop, fit.gain, soft);
        return guard.weigh(model, x.data(), fit, soft).departure;
    };
    constexpr int trials = 1000;
    int beyond = 0;
    for (int trial = 0; trial < trials; ++trial) {
        const std::array<double, 2> gains{ 3 * share(random), share(random) };
        const auto [from, to] = std::minmax({ random() % 46, random() % 46 });
        const double level = share(random) / 2;
        std::vector<double> shadow(45);
        for (size_t i = 0; i < shadow.size(); ++i)
            shadow[i] = level + idle[i] * gains[i >= from && i < to ? 1 : 0];
        beyond += departure(shadow, word_in(format, 1 + trial % 31)) > 1.645 ? 1 : 0;
    }
    CHECK(beyond < 0.05 * trials);
    for (int32_t id = 1; id < 32; ++id)
        CHECK(departure(word_in(format, id), word_in(format, id)) > 4);
}

TEST_CASE("interferer guard: a header that holds a word less idle refuses that word")
{
    using side = interferer_guard::side;
    std::mt19937_64 random(3);
    const air_format format(some_code());
    const channel_estimate channel = trained(0.2, random);
    const std::vector<double> idle = word_in(format, 0);
    const std::vector<double> command = word_in(format, 7);
    for (const side header : { side::before, side::after }) {
        std::vector<double> y = noisy(format.header().symbols(), 0.2, random);
        for (int i = 0; i < header_length; ++i) {
            const int at = (header == side::after ? i : i - header_length + 3 * 45) % 45;
            y[i] += 0.7 * (command[at] - idle[at]);
        }
        const segment_model model(channel, y.data(), header_length);
        interferer_guard guard(format);
        guard.note_header(channel, model, model.fit(format.header().symbols().data()), 0);
        CHECK(guard.holds(7, { 1, 0.04 }, header));
        CHECK(!guard.holds(0, { 1, 0.04 }, header));
        CHECK(!guard.holds(7, { 1, 0.04 }, header == side::after ? side::before : side::after));

        const auto plain = noisy(format.header().symbols(), 0.2, random);
        const segment_model clean(channel, plain.data(), header_length);
        guard.note_header(channel, clean, clean.fit(format.header().symbols().data()), 0);
        CHECK(!guard.holds(7, { 1, 0.04 }, header));

        segment_fit fit{};
        fit.noise = 0.04;
        guard.note_command(fit);
        CHECK(!guard.waits());
        fit.noise = 0.12;
        guard.note_command(fit);
        CHECK(guard.waits());
    }
}
