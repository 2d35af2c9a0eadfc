// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The kernels keep arrays of vectors, which SVE cannot. AVX-512's later extensions would add
// little. This precedes Highway's headers in each of them, so that all are built for the same
// targets.
#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS ((HWY_AVX3 - 1) | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#endif
