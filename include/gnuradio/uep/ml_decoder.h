// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/codebook.h>

namespace gr::uep {

//! Where the soft decoder writes, one entry a frame. All but `message` may be null.
struct soft_output {
    int32_t* message = nullptr;
    int32_t* level = nullptr;
    //! The runner-up's squared distance less the winner's. Over 2 sigma^2, their log odds.
    float* confidence = nullptr;
};

/*!
 * Exact maximum-likelihood decoding: the word whose noiseless image under the ISI model is nearest
 * in Euclidean distance, with `edge` the intensity assumed on both sides of the frame.
 */
class ml_decoder
{
public:
    explicit ml_decoder(codebook::sptr code, double isi = 0.0, double edge = 0.5);

    //! Frames under `min_confidence`, and frames that hold NaN or infinity, are rejected.
    void decode(const float* samples,
                size_t count,
                const soft_output& out,
                float min_confidence = accept_all) const;

    double isi() const { return d_isi; }
    double edge() const { return d_edge; }

private:
    std::pair<int32_t, float> decode_in_full_precision(const float* frame) const;

    codebook::sptr d_code;
    double d_isi;
    double d_edge;
    double d_centre;
    double d_bias_range = 0;
    std::vector<double> d_bias;
    std::vector<int16_t> d_coarse_bias;
};

} // namespace gr::uep
