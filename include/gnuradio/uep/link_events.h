// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::uep {

//! The receiver's default rejection threshold, in nats.
inline constexpr float default_link_confidence = 5;

struct received_command {
    int32_t id;
    double time; //!< seconds from the stream's first sample to the word's first symbol
    //! Log odds, in nats, against the likeliest of another word, random bits and darkness.
    float confidence;
    double snr_db;
};

enum class link_state : uint8_t {
    searching,
    locked,
    mismatch, //!< a sender is heard, but it uses another codebook
};

//! All but `state` and `time` are NaN unless locked.
struct link_status {
    link_state state;
    double time;
    double snr_db; //!< Es/N0 after the matched filter
    double swing;  //!< lit less dark, in input units; negative if the light comes inverted
    double isi;
    double clock_ppm;
};

inline const char* name_of(link_state state)
{
    if (state == link_state::searching)
        return "searching";
    return state == link_state::locked ? "locked" : "mismatch";
}

} // namespace gr::uep
