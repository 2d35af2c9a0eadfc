// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air_format.h"

namespace gr::uep {

/*!
 * The formats of a receiver's codebooks, without repeats. Throws if two differ in meaning but share
 * a link id, by which a header names its codebook, or a fingerprint, by which a command does.
 * Moving idle changes just the first.
 */
std::vector<air_format> distinct_formats(const std::vector<codebook::sptr>& codes);

//! A codebook that a receiver does not hold, but can tell by its link id.
struct acquaintance {
    limb link_id;
    uint64_t fingerprint;
    const char* preset; //!< null if it is none
};

//! The presets, and each of these codebooks with its other kind of fingerprint.
std::vector<acquaintance> acquaintances_of(const std::vector<air_format>& formats);

//! The one that a link id, as it was heard, belongs to; null if none.
const acquaintance*
recognise(const std::vector<acquaintance>& known, const header_codec& header, limb heard);

} // namespace gr::uep
