// SPDX-License-Identifier: GPL-3.0-or-later
#include "link_sender.h"

#include "core/require.h"

#include <algorithm>
#include <utility>

namespace gr::uep {

link_sender::link_sender(codebook::sptr code,
                         double samples_per_symbol,
                         size_t queue_size,
                         int lead_in)
    : d_format(std::move(code)),
      d_samples_per_symbol(samples_per_symbol),
      d_queue(d_format.code(), require_range("the queue size", queue_size, 1, 1e7)),
      d_lead_in(require_range("the lead-in", lead_in, 0, 1e9) + 1)
{
}

std::optional<int32_t> link_sender::send(int32_t id)
{
    d_format.code().check_id(id);
    return id == d_format.idle() ? std::nullopt : d_queue.push(id);
}

void link_sender::send_in_order(const std::vector<int32_t>& ids)
{
    for (const int32_t id : ids)
        d_format.code().check_id(id);
    d_script.insert(d_script.end(), ids.begin(), ids.end());
}

int link_sender::least_level_to_take_over() const
{
    if (d_on_air.left == 0)
        return 0;
    const bool yields_to_peers = d_on_air.sent >= assured_copies && !d_on_air.is_scripted;
    return d_format.code().level_of(d_on_air.id) + (yields_to_peers ? 0 : 1);
}

int32_t link_sender::next_word()
{
    if (d_lead_in > 0 || (waiting() == 0 && d_on_air.left == 0))
        return d_format.idle();
    d_quiet_frames = 0;
    if (const auto urgent = d_queue.pop(least_level_to_take_over())) {
        d_on_air = { *urgent, 0, d_format.copies(*urgent), false };
    } else if (d_on_air.left == 0) {
        d_on_air = { d_script.front(), 0, d_format.copies(d_script.front()), true };
        d_script.pop_front();
    }
    ++d_on_air.sent;
    --d_on_air.left;
    return d_on_air.id;
}

bool link_sender::next_symbol(size_t sample, std::vector<slot_start>& started)
{
    if (d_next_symbol == d_symbols.size()) {
        if (d_slots_left > 0) {
            const int32_t id = next_word();
            if (id != d_format.idle() && d_on_air.sent == 1)
                started.push_back({ sample, id });
            d_symbols.resize(d_format.shape().slot);
            d_format.map().write(d_format.slot_code()->word_of(id), d_symbols.data());
            --d_slots_left;
        } else {
            const bool is_done = d_lead_in <= 1 && waiting() == 0 && d_on_air.left == 0;
            if (d_tail && is_done && d_quiet_frames++ >= *d_tail)
                return false;
            d_lead_in = std::max(d_lead_in - 1, 0);
            d_symbols = d_format.header().symbols();
            d_slots_left = d_format.slots();
        }
        d_next_symbol = 0;
    }
    d_symbol = d_symbols[d_next_symbol++];
    return true;
}

size_t link_sender::generate(
    float* out, size_t count, float dark, float lit, std::vector<slot_start>& started)
{
    const auto level = [&] { return d_symbol != 0 ? lit : dark; };
    for (size_t done = 0; done < count;) {
        if (d_samples_left >= 1) {
            const size_t run = std::min(static_cast<size_t>(d_samples_left), count - done);
            std::fill_n(out + done, run, level());
            d_samples_left -= static_cast<double>(run);
            done += run;
            continue;
        }
        const auto share = static_cast<float>(d_samples_left);
        const float before = level();
        if (!next_symbol(done, started)) {
            if (std::exchange(d_samples_left, 0) > 0)
                out[done++] = before;
            return done;
        }
        out[done++] = level() + share * (before - level());
        d_samples_left += d_samples_per_symbol - 1;
    }
    return count;
}

} // namespace gr::uep
