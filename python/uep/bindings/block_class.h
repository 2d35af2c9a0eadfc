// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common.h"

#include <gnuradio/block.h>
#include <gnuradio/uep/codebook.h>

namespace gr::uep::bindings {

template <class Block, class... Bases>
using block_class = py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>;

//! A minimum confidence; None rejects nothing.
using threshold = std::optional<float>;

template <class Block>
void set_threshold(Block& block, threshold min_confidence)
{
    block.set_min_confidence(min_confidence.value_or(accept_all));
}

} // namespace gr::uep::bindings
