// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

#include <atomic>

namespace gr::uep {

//! Buffers this long keep the scheduler's share small beside decoding at tens of frames a
//! microsecond.
inline constexpr long roomy_frames = 16384;

struct input_state {
    int items;
    bool ended; //!< nothing more will follow those items
};

//! What waits on an input right now, which may be more than the scheduler has offered.
inline input_state look_at_input(const gr::block& block, unsigned port)
{
    const auto reader = block.detail()->input(port);
    const gr::thread::scoped_lock guard(*reader->mutex());
    return { reader->items_available(), reader->done() };
}

//! For blocks that hold one item back until they know whether it is the stream's last.
inline int items_needed_with_lookahead(const gr::block& block)
{
    return look_at_input(block, 0).ended ? 1 : 2;
}

//! Whether the `offered` items are all that the stream has left.
inline bool holds_last_item(const gr::block& block, int offered)
{
    const input_state input = look_at_input(block, 0);
    return input.ended && input.items == offered;
}

//! Counts a fault, and says when to log it: the first time, the tenth, the hundredth and so on.
class fault_counter
{
public:
    bool count_and_check()
    {
        uint64_t count = ++d_count;
        while (count % 10 == 0)
            count /= 10;
        return count == 1;
    }
    uint64_t count() const { return d_count; }

private:
    std::atomic<uint64_t> d_count = 0;
};

//! A PMT dictionary of the entries, and of those in `dict`. No key may repeat: searching for each,
//! as pmt::dict_add does, shows in the receiver's speed.
inline pmt::pmt_t make_dict(std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries,
                            pmt::pmt_t dict = pmt::make_dict())
{
    for (const auto& [key, value] : entries)
        dict = pmt::acons(pmt::intern(key), value, dict);
    return dict;
}

} // namespace gr::uep
