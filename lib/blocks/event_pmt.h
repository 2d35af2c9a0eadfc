// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/codebook.h>
#include <gnuradio/uep/link_events.h>
#include <pmt/pmt.h>

namespace gr::uep {

//! The receiver's events as the dictionaries on its ports. `code` is the command's codebook.
pmt::pmt_t to_pmt(const received_command& command, const codebook& code);
pmt::pmt_t to_pmt(const link_status& status);

} // namespace gr::uep
