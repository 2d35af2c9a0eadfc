// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/codebook.h>

#include <deque>

namespace gr::uep {

//! Bounded. The most important command leaves first, and order holds within a level.
class command_queue
{
public:
    command_queue(const codebook& code, size_t capacity)
        : d_code(code), d_capacity(capacity), d_levels(code.levels().size())
    {
    }

    size_t size() const { return d_size; }

    //! If the queue overflows, returns what it dropped: the newest of the least important.
    std::optional<int32_t> push(int32_t id)
    {
        d_levels[d_code.level_of(id)].push_back(id);
        if (d_size < d_capacity) {
            ++d_size;
            return {};
        }
        auto level = d_levels.begin();
        while (level->empty())
            ++level;
        const int32_t dropped = level->back();
        level->pop_back();
        return dropped;
    }

    //! Passes over the levels below `least_level`.
    std::optional<int32_t> pop(int least_level)
    {
        for (auto level = d_levels.rbegin(); level != d_levels.rend() - least_level; ++level) {
            if (!level->empty()) {
                const int32_t id = level->front();
                level->pop_front();
                --d_size;
                return id;
            }
        }
        return {};
    }

private:
    const codebook& d_code;
    size_t d_capacity;
    size_t d_size = 0;
    std::vector<std::deque<int32_t>> d_levels;
};

} // namespace gr::uep
