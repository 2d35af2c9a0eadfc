// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/codebook.h>
#include <gnuradio/uep/link_events.h>

namespace gr::uep {

struct receiver_options {
    float min_confidence = default_link_confidence; //!< accept_all turns every check off
    double false_budget = default_false_budget;     //!< the most false commands an idle slot
    bool look_back = false;    //!< decode the slots before the first header too, as for a file
    int lamps = 1;             //!< the most lamps to follow at once, up to max_lamps
    bool logs_cautions = true; //!< such as that words are too short for the budget
};

/*!
 * Photodiode samples in; for each command, a dictionary out on "commands" and a PDU of one line of
 * JSON on "json". "status" gets a dictionary when the lock state changes, one a frame for each lamp
 * while locked, and otherwise one a second. A command with copies is given once.
 *
 * Two stream outputs are optional. The first is the input without other lamps and steady light, at
 * cleaned_rate(), with the input's tags. The second has the strongest lamp's symbols: dark 0,
 * lit 1.
 */
class receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<receiver>;
    static sptr make(codebook::sptr code,
                     double samp_rate,
                     double symbol_rate,
                     float min_confidence = default_link_confidence);
    static sptr make(codebook::sptr code,
                     double samp_rate,
                     double symbol_rate,
                     const receiver_options& options);
    //! Each header says which of the codebooks applies. Throws if two cannot be told apart by it.
    static sptr make(const std::vector<codebook::sptr>& codes,
                     double samp_rate,
                     double symbol_rate,
                     const receiver_options& options = {});

    virtual link_status status() const = 0;
    //! Slots heard while locked that were too doubtful to publish.
    virtual uint64_t rejected_slots() const = 0;
    virtual void set_min_confidence(float min_confidence) = 0;
    virtual void set_false_budget(double false_budget) = 0;
    //! The sample rate, divided by the least whole number that leaves 12 samples a symbol or fewer.
    virtual double cleaned_rate() const = 0;
};

} // namespace gr::uep
