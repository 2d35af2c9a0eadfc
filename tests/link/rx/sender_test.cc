// SPDX-License-Identifier: GPL-3.0-or-later
// The sender's rules for commands that come while another's copies go out.
#include "link/link_sender.h"

#include "signals.h"

namespace {

//! A digit is the id that comes before that slot. Gives the id that starts in each, or a dot.
std::string starts_for(const std::string& arrivals, const std::vector<int32_t>& listed = {})
{
    const auto code = std::make_shared<codebook>(
        std::vector<std::vector<std::string>>{ { "0011", "0101", "0110" }, { "1001", "1010" } },
        std::vector<level_layout>{ { "", 0, { "idle" }, {}, 0, 6 }, { "", 0, {}, {}, 0, 5 } });
    link_sender sender(code, 2, 8, 0);
    sender.send_in_order(listed);
    std::vector<float> samples(2 * header_length);
    std::vector<link_sender::slot_start> started;
    sender.generate(samples.data(), samples.size(), 0, 1, started);
    std::string starts;
    for (const char arrival : arrivals) {
        if (arrival != '.')
            sender.send(arrival - '0');
        started.clear();
        sender.generate(samples.data(), 8, 0, 1, started);
        starts += started.empty() ? "." : std::to_string(started[0].id);
    }
    return starts;
}

} // namespace

TEST_CASE("sender: who takes over, and when")
{
    CHECK(starts_for("1.3.........") == "1.3.........");
    CHECK(starts_for("12..........") == "1...2.......");
    CHECK(starts_for("31..........") == "3....1......");
    CHECK(starts_for("1.3.2.......") == "1.3....2....");
}

TEST_CASE("sender: a listed command gives way only to a more important one from the queue")
{
    CHECK(starts_for("............", { 1, 3, 2 }) == "1.....3....2");
    CHECK(starts_for(".2..........", { 1 }) == "1.....2.....");
    CHECK(starts_for(".3..........", { 1, 2 }) == "13....2.....");
}
