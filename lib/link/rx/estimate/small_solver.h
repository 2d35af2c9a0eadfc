// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>

namespace gr::uep {

template <size_t N>
using square_matrix = std::array<std::array<double, N>, N>;

//! Solves a x = b for a symmetric positive definite `a`, which needs no pivoting.
template <size_t N>
std::array<double, N> solve(square_matrix<N> a, std::array<double, N> b)
{
    for (size_t pivot = 0; pivot < N; ++pivot) {
        if (!(a[pivot][pivot] > 0))
            return {};
        for (size_t row = pivot + 1; row < N; ++row) {
            const double factor = a[row][pivot] / a[pivot][pivot];
            for (size_t column = pivot; column < N; ++column)
                a[row][column] -= factor * a[pivot][column];
            b[row] -= factor * b[pivot];
        }
    }
    for (size_t row = N; row-- > 0;) {
        for (size_t column = row + 1; column < N; ++column)
            b[row] -= a[row][column] * b[column];
        b[row] /= a[row][row];
    }
    return b;
}

} // namespace gr::uep
