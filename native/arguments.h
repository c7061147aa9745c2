// NumPy arrays as kernel arguments. Shapes are checked here, so a slip in the Python layer is
// an exception, never a stray write.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <algorithm>
#include <stdexcept>

#include "block.h"

namespace rowreduce {

namespace nb = nanobind;

using Output = nb::ndarray<nb::ndim<2>, nb::device::cpu>;
using Input = nb::ndarray<nb::ro, nb::ndim<2>, nb::device::cpu>;
template <class T>
using List = nb::ndarray<T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Positions = List<const std::int64_t>;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

inline void require(bool holds, const char* what) {
    if (!holds) throw std::invalid_argument(what);
}

template <class Array>
Block block_of(const Array& array, Index cell_bytes) {
    require(Index(array.itemsize()) == cell_bytes, "the array has the wrong type for this field");
    require(array.size() == 0 || array.shape(1) == 1 || array.stride(1) == 1,
            "rows must be contiguous");
    char* data = static_cast<char*>(const_cast<void*>(static_cast<const void*>(array.data())));
    return {data, Index(array.shape(0)), Index(array.shape(1)), array.stride(0) * cell_bytes,
            cell_bytes};
}

inline Columns columns_of(const Positions& positions, Index limit) {
    const Columns columns{positions.data(), Index(positions.size())};
    const auto inside = [&](std::int64_t column) { return 0 <= column && column < limit; };
    require(std::all_of(columns.at, columns.at + columns.count, inside),
            "a position is out of range");
    return columns;
}

inline Pattern pattern_of(const Positions& starts, const Positions& columns, Index width) {
    const std::int64_t *first = starts.data(), *end = first + starts.size();
    require(first != end && *first == 0 && std::is_sorted(first, end) &&
                end[-1] == Index(columns.size()),
            "the row starts do not fit the columns");
    return {first, columns_of(columns, width).at, Index(starts.size()) - 1};
}

inline Coefficients coefficients_of(const Positions& starts, const Positions& columns,
                                    const List<const Word>& values, Index offset, Index rows) {
    const Pattern pattern = pattern_of(starts, columns, rows);
    require(values.size() == columns.size() && 0 <= offset && offset + pattern.rows == rows,
            "the shapes do not fit");
    for (Index i = 0; i < pattern.rows; ++i) {
        const auto is_ready = [&](std::int64_t column) { return column <= offset + i; };
        require(std::all_of(pattern.columns + pattern.starts[i],
                            pattern.columns + pattern.starts[i + 1], is_ready),
                "the coefficients are not triangular");
    }
    return {pattern, values.data(), offset};
}

}  // namespace rowreduce
