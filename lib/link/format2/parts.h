// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air_format.h"

namespace gr::uep::format2 {

const format_parts& parts();

} // namespace gr::uep::format2
