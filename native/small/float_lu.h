// LU with partial pivoting of a small matrix of real or complex doubles, and solving with it.
#pragma once

#include <algorithm>
#include <cmath>

#include "kernels.h"

namespace rowreduce {

// std::complex guards each product against NaN, which makes it several times slower.
struct Complex {
    double re, im;

    Complex() = default;
    Complex(double real, double imaginary = 0) : re(real), im(imaginary) {}
    Complex operator+(Complex z) const { return {re + z.re, im + z.im}; }
    Complex operator-(Complex z) const { return {re - z.re, im - z.im}; }
    Complex operator*(double x) const { return {re * x, im * x}; }
    Complex operator*(Complex z) const { return {re * z.re - im * z.im, re * z.im + im * z.re}; }
    // Smith's method, which is exact where the divisor is real and divides.
    Complex operator/(Complex z) const {
        if (std::fabs(z.re) < std::fabs(z.im)) return Complex{im, -re} / Complex{z.im, -z.re};
        const double ratio = z.im / z.re, divisor = z.re + z.im * ratio;
        return {(re + im * ratio) / divisor, (im - re * ratio) / divisor};
    }
};

inline double square(double x) { return x * x; }
inline double square(Complex z) { return z.re * z.re + z.im * z.im; }
inline double larger_part(double x) { return std::fabs(x); }
inline double larger_part(Complex z) { return std::max(std::fabs(z.re), std::fabs(z.im)); }
inline double magnitude(double x) { return std::fabs(x); }
inline double magnitude(Complex z) { return std::fabs(z.re) + std::fabs(z.im); }  // as in LAPACK

// Rows are padded to an odd number of cache lines, and the kernel may write to the padding.
template <class T>
struct Grid {
    static constexpr Index kParts = sizeof(T) / sizeof(double);
    static constexpr Index kPanel = RowUpdate::kSources / kParts;
    T* data;
    Index rows, columns, stride;

    static Index stride_for(Index columns) { return (divide_up(columns, kPanel) | 1) * kPanel; }
    T* operator[](Index i) const { return data + i * stride; }
    void clear() const { std::fill_n(data, rows * stride, T(0)); }
    Grid from_column(Index first) const { return {data + first, rows, columns - first, stride}; }
};

// target[first..last) −= factors[first..last)[start..stop) · target[start..stop), in the columns
// below `length`, for a range start..stop of at most kPanel.
template <class T>
void subtract_rows(Grid<T> target, Index first, Index last, Grid<T> factors, Index start,
                   Index stop, Index length) {
    constexpr Index kParts = Grid<T>::kParts, kPanel = Grid<T>::kPanel;
    const auto reals = [](T* entries) { return reinterpret_cast<double*>(entries); };
    if (last - first < 3 || stop - start < kPanel || length < 1) {
        for (Index i = first; i < last; ++i) {
            for (Index t = start; t < stop; ++t) {
                const T factor = factors[i][t], *__restrict source = target[t];
                T* __restrict row = target[i];
                for (Index j = 0; j < length; ++j) row[j] = row[j] - source[j] * factor;
            }
        }
        return;
    }
    RowUpdate update{reals(target[first]),
                     last - first,
                     kParts * length,
                     kParts * target.stride,
                     reals(factors[first] + start),
                     kParts * factors.stride,
                     reals(target[start]),
                     kParts * target.stride};
    if constexpr (kParts == 1) {
        active_kernels().subtract_float_rows(update);
    } else {  // (a + b i) z = a z + b (i z): two real sources for each complex one
        constexpr Index kPiece = 48;
        Complex sources[2 * kPanel][kPiece];
        update.sources = reals(sources[0]), update.source_stride = 2 * kPiece;
        for (Index at = 0; at < length; at += kPiece, update.target += 2 * kPiece) {
            const Index count = std::min(kPiece, round_up(length - at, kPanel));
            for (Index t = 0; t < kPanel; ++t) {
                for (Index j = 0; j < count; ++j) {
                    const Complex z = sources[2 * t][j] = target[start + t][at + j];
                    sources[2 * t + 1][j] = {-z.im, z.re};
                }
            }
            update.length = 2 * count;
            active_kernels().subtract_float_rows(update);
        }
    }
}

// Substitution within one panel, and then below it down to row `last`.
template <class T>
void forward_panel(Grid<T> lu, Index start, Index stop, Grid<T> sides, Index last, Index length) {
    for (Index i = start + 1; i < stop; ++i) subtract_rows(sides, i, i + 1, lu, start, i, length);
    subtract_rows(sides, stop, last, lu, start, stop, length);
}

// Factors in place, with pivots on the diagonal, from the first `candidates` rows only. Returns the
// sign of the row order, or 0 if a column has no entry as large as `least`.
template <class T>
int factor(Grid<T> lu, Index candidates, Index rank, double least, std::int32_t* row_order) {
    int sign = 1;
    for (Index i = 0; i < candidates; ++i) row_order[i] = i;
    for (Index start = 0; start < rank; start += lu.kPanel) {
        const Index stop = std::min(rank, start + lu.kPanel);
        const Index edge = std::min(lu.columns, start + lu.kPanel);
        for (Index k = start; k < stop; ++k) {
            Index chosen = k;
            double largest = 0;
            for (Index i = k; i < candidates; ++i) {
                if (magnitude(lu[i][k]) > largest) largest = magnitude(lu[chosen = i][k]);
            }
            if (!(largest >= least)) return 0;
            if (chosen != k) {
                std::swap_ranges(lu[k], lu[k] + lu.columns, lu[chosen]);
                std::swap(row_order[k], row_order[chosen]);
                sign = -sign;
            }
            const T* __restrict pivot_row = lu[k];
            for (Index i = k + 1; i < lu.rows; ++i) {
                T* __restrict row = lu[i];
                const T multiplier = row[k] = row[k] / pivot_row[k];
                for (Index j = k + 1; j < edge; ++j) row[j] = row[j] - pivot_row[j] * multiplier;
            }
        }
        if (edge < lu.columns)
            forward_panel(lu, start, stop, lu.from_column(edge), lu.rows, lu.columns - edge);
    }
    return sign;
}

// Σ row[t] · column[t] over first..last, in two sums that do not wait for each other.
template <class T>
T dot(const T* row, Grid<T> column, Index first, Index last) {
    T even = 0, odd = 0;
    for (; first + 1 < last; first += 2)
        even = even + row[first] * *column[first], odd = odd + row[first + 1] * *column[first + 1];
    return first < last ? even + odd + row[first] * *column[first] : even + odd;
}

// sides ← L⁻¹ · sides. Lower triangular sides stay so, which saves work.
template <class T>
void substitute_forward(Grid<T> lu, Index rank, Grid<T> sides, bool is_lower = false) {
    if (sides.columns == 1) {
        for (Index i = 1; i < rank; ++i) *sides[i] = *sides[i] - dot(lu[i], sides, 0, i);
        return;
    }
    for (Index start = 0; start < rank; start += lu.kPanel) {
        const Index stop = std::min(rank, start + lu.kPanel);
        forward_panel(lu, start, stop, sides, rank, is_lower ? stop : sides.columns);
    }
}

// sides ← U⁻¹ · sides
template <class T>
void substitute_back(Grid<T> lu, Index rank, Grid<T> sides) {
    if (sides.columns == 1) {
        for (Index i = rank; i--;)
            *sides[i] = (*sides[i] - dot(lu[i], sides, i + 1, rank)) / lu[i][i];
        return;
    }
    for (Index start = (rank - 1) / lu.kPanel * lu.kPanel; start >= 0; start -= lu.kPanel) {
        const Index stop = std::min(rank, start + lu.kPanel);
        for (Index i = stop; i-- > start;) {
            subtract_rows(sides, i, i + 1, lu, i + 1, stop, sides.columns);
            const T pivot = lu[i][i];
            for (Index j = 0; j < sides.columns; ++j) sides[i][j] = sides[i][j] / pivot;
        }
        subtract_rows(sides, 0, start, lu, start, stop, sides.columns);
    }
}

}  // namespace rowreduce
