// SPDX-License-Identifier: GPL-3.0-or-later
#include "link_sender.h"

#include "core/require.h"

#include <algorithm>
#include <utility>

namespace gr::uep {
namespace {

constexpr double half_lit = 0.5;
// Beyond these a pulse or a gap is under a fifth of a symbol.
constexpr double least_brightness = 0.1;
constexpr double most_brightness = 0.9;

[[noreturn]] void refuse_feature(const air_format& format, const char* feature)
{
    refuse("on-air format ", format.code().air_format(), " cannot send ", feature,
           "; convert the codebook with 'gr_uep export --air-format 2', for its receivers too");
}

} // namespace

link_sender::link_sender(
    codebook::sptr code, double samples_per_symbol, size_t queue_size, int lead_in, int address)
    : d_format(std::move(code)),
      d_samples_per_symbol(samples_per_symbol),
      d_queue(d_format.code(), require_range("the queue size", queue_size, 1, 1e7)),
      d_lead_in(require_range("the lead-in", lead_in, 0, 1e9) + 1),
      d_label(
          frame_label{ require_range("the address", address, 0, frame_label::values - 1) }.after(
              -1))
{
    if (address != 0 && !d_format.shape().has_label())
        refuse_feature(d_format, "an address");
}

void link_sender::set_brightness(double brightness)
{
    if (brightness != half_lit && !d_format.is_dimmable())
        refuse_feature(d_format, "a brightness");
    d_brightness = require_range("the brightness", brightness, least_brightness, most_brightness);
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
            const slot_name slot{ d_label, d_format.slots() - d_slots_left-- };
            d_format.map().write(d_format.slot_code()->word_of(id), slot, d_symbols.data());
        } else {
            const bool is_done = d_lead_in <= 1 && waiting() == 0 && d_on_air.left == 0;
            if (d_tail && is_done && d_quiet_frames++ >= *d_tail)
                return false;
            d_lead_in = std::max(d_lead_in - 1, 0);
            d_symbols = d_format.header().symbols();
            d_symbols.resize(d_format.shape().header);
            d_label = d_label.after(1);
            d_format.header().write_label(d_label, d_symbols.data() + d_format.shape().fixed);
            d_slots_left = d_format.slots();
        }
        d_next_symbol = 0;
    }
    // A change within a pair would show in its difference, as a bit does.
    if (d_next_symbol % 2 == 0)
        d_pair_brightness = d_brightness;
    const bool is_lit = d_symbols[d_next_symbol++] != 0;
    const double width = 2 * (is_lit ? d_pair_brightness : 1 - d_pair_brightness);
    if (width < 1) {
        const piece side{ !is_lit, (1 - width) / 2 * d_samples_per_symbol };
        d_pieces = { side, { is_lit, width * d_samples_per_symbol }, side };
    } else {
        d_pieces = { { is_lit, d_samples_per_symbol } };
    }
    return true;
}

bool link_sender::next_piece(size_t sample, std::vector<slot_start>& started)
{
    if (d_pieces.empty() && !next_symbol(sample, started))
        return false;
    d_piece = d_pieces.back();
    d_pieces.pop_back();
    return true;
}

size_t link_sender::generate(
    float* out, size_t count, float dark, float lit, std::vector<slot_start>& started)
{
    const auto level = [&] { return d_piece.is_lit ? lit : dark; };
    for (size_t done = 0; done < count;) {
        if (d_piece.samples >= 1) {
            const size_t run = std::min(static_cast<size_t>(d_piece.samples), count - done);
            std::fill_n(out + done, run, level());
            d_piece.samples -= static_cast<double>(run);
            done += run;
            continue;
        }
        // The mean over the part of this sample that is covered so far.
        float mean = level();
        double covered = std::exchange(d_piece.samples, 0);
        while (covered < 1) {
            if (!next_piece(done, started)) {
                if (covered > 0)
                    out[done++] = mean;
                d_piece.samples = 0;
                return done;
            }
            const double reached = std::min(covered + d_piece.samples, 1.0);
            if (reached > 0)
                mean = level() + static_cast<float>(covered / reached) * (mean - level());
            d_piece.samples = covered + (d_piece.samples - 1);
            covered = reached;
        }
        out[done++] = mean;
    }
    return count;
}

} // namespace gr::uep
