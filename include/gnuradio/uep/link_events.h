// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::uep {

//! The receiver's default rejection threshold, in nats.
inline constexpr float default_link_confidence = 5;

//! The most false commands an idle slot, by default.
inline constexpr double default_false_budget = 1e-7;

//! The most lamps that one receiver can follow at once.
inline constexpr int max_lamps = 4;

struct received_command {
    int32_t id;
    //! Seconds from the stream's first sample to the start of the first copy that was surely there.
    double time;
    //! Log odds, in nats, against the likeliest other word.
    float confidence;
    double snr_db;
    uint64_t codebook = 0; //!< the fingerprint of the one that it was sent with, whose id it has
    int32_t lamp = 0;      //!< from 0; it stays the same while the lamp is in view
    double frame_time = 0; //!< seconds; the start of that copy's frame
    int32_t slot = 0;      //!< that copy's, from 0 in its frame
    //! Seconds. A slot that starts before this and holds the same word is one of its copies.
    double press_end = 0;
    //! The lamp's; none in on-air format 1.
    std::optional<int> address = {}; // NOLINT(*-member-init)
};

enum class link_state : uint8_t {
    searching,
    locked,
    mismatch, //!< a lamp is heard, but it uses another codebook
};

//! Periodic light that the receiver has learnt, and subtracts.
struct interferer {
    double frequency; //!< Hz, of the fundamental, or of its alias
    double amplitude; //!< peak to peak, in input units
};

//! A lamp that the receiver is locked on.
struct followed_lamp {
    int32_t lamp;
    uint64_t codebook;
    double snr_db;
    double swing;
    double clock_ppm;
    double frame_time;               //!< seconds; the start of its latest frame
    std::optional<int> address = {}; // NOLINT(*-member-init)
};

//! From `snr_db` to `clock_ppm` are of the strongest lamp, and NaN unless locked.
struct link_status {
    link_state state;
    double time;
    double snr_db; //!< Es/N0 after the matched filter
    double swing;  //!< lit less dark, in input units; negative if the light comes inverted
    double isi;
    double clock_ppm;
    //! These three are of the input since the last report.
    double input_mean = 0;
    double input_level = 0; //!< RMS about the mean
    double clipping = 0;    //!< the share of samples that repeat the highest or the lowest value
    std::vector<interferer> interferers;
    //! These two count from the stream's start: the slots that the lamps are known to have sent,
    //! and those of them that gave neither a command nor idle.
    uint64_t slots = 0;
    uint64_t unreadable = 0;
    double counted_until = 0; //!< seconds; the lock was last confirmed then
    //! The deviation of a symbol's length, as a share of it. 0 unless locked.
    double jitter = 0;
    //! The lamp's fingerprint. In a mismatch it is known for a preset, and for a codebook of ours
    //! with its other kind of fingerprint.
    std::optional<uint64_t> codebook = {}; // NOLINT(*-member-init)
    const char* preset = nullptr;          //!< its name, in a mismatch
    //! The strongest first.
    std::vector<followed_lamp> lamps = {}; // NOLINT(*-member-init)
    bool another_lamp = false;             //!< one is in view that is not followed
    //! It is locked, but has read nothing for so long that only copies keep the lock.
    bool overdue = false;
};

inline const char* name_of(link_state state)
{
    if (state == link_state::searching)
        return "searching";
    return state == link_state::locked ? "locked" : "mismatch";
}

} // namespace gr::uep
