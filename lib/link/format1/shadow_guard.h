// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/rx/decide/word_detector.h"

namespace gr::uep::format1 {

//! Weighs a word against the idle word with a stretch of it dark or dimmed.
ratio_test against_shadow(const double* idle,
                          const segment_model& model,
                          const double* x,
                          const segment_fit& fit,
                          const segment_model::soft_symbols& soft);

} // namespace gr::uep::format1
