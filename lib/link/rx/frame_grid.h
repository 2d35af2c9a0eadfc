// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame_shape.h"

#include <cstdint>
#include <optional>

namespace gr::uep {

//! When one lamp's frames come. Times are in any one unit; the receiver's is the sample.
struct frame_grid {
    //! Symbols. What is left of a header, once it is taken out, may peak so far from it.
    static constexpr double usual_slack = 3;

    double start;          //!< of one of them
    double period;         //!< of a symbol
    double rate_deviation; //!< as a share of the period
    frame_shape shape;

    //! Whether one of its headers may start within `slack` symbols of this time.
    bool has_header_at(double time, double slack = usual_slack) const;
    //! Whether a header or a slot starts so near this time that equal symbols would add up.
    bool has_segment_near(double time) const;
    //! The slots between two times, each taken to the nearest end of one. None if they are further
    //! apart than the longest outage.
    std::optional<int64_t> slots_between(double from, double to) const;
};

} // namespace gr::uep
