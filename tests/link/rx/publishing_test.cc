// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/format1/publishing_rule.h"

#include "signals.h"

namespace {

//! Gives the rule a slot for each letter: a clear, doubtful, broken or weak word. Returns the
//! numbers of the slots that it has published, a string after each.
std::vector<std::string> published_after(const std::string& slots)
{
    publishing_rule rule(100);
    std::vector<press> published;
    std::vector<std::string> story;
    for (size_t i = 0; i < slots.size(); ++i) {
        segment_evidence evidence{};
        evidence.match = slots[i] == 'c' ? 20 : 5;
        evidence.fit.disturbed = slots[i] == 'b';
        const slot_decision decision{ 1, 20, slots[i] == 'w' ? 5.0 : 9.0, 1000, {} };
        const press command{ { static_cast<int32_t>(i), 0, 0, 0 } };
        rule.take({ evidence, evidence.is_clear(), &decision, &command }, published);
        story.emplace_back();
        for (const received_command& out : published)
            story.back() += std::to_string(out.id);
    }
    return story;
}

} // namespace

TEST_CASE("publishing: the threshold is the quantile of Student's t, or a little over")
{
    publishing_rule rule(10);
    rule.set_budget(0.005);
    // The 0.9995 quantiles, from the tables.
    for (const auto& [dof, quantile] :
         { std::pair{ 5, 6.869 }, { 20, 3.850 }, { 100000, 3.291 } }) {
        CHECK(rule.least_departure(dof) >= quantile - 0.001);
        CHECK(rule.least_departure(dof) < (dof < 20 ? 1.05 : 1.01) * quantile);
    }
}

TEST_CASE("publishing: clear words go at once, and doubtful ones wait for them")
{
    CHECK(published_after("cddc") == std::vector<std::string>{ "0", "0", "0", "0123" });
}

TEST_CASE("publishing: weak words, and doubtful ones beside a broken slot, are dropped")
{
    CHECK(published_after("ddbddc").back() == "045");
    CHECK(published_after("dwc").back() == "02");
}
