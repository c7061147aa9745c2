// The plain data that kernels are given.
#pragma once

#include <cstddef>
#include <cstdint>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "bit rows are read as bytes and as words");

namespace rowreduce {

using Index = std::ptrdiff_t;
using Word = std::uint64_t;
using DoubleWord = unsigned __int128;

// Part of a matrix. Cells of a row are adjacent; over GF(2) a cell is a word of 64 entries.
struct Block {
    char* data;
    Index rows, cells, stride, cell_bytes;

    template <class Cell>
    Cell* row(Index i) const {
        return reinterpret_cast<Cell*>(data + i * stride);
    }
    Index row_bytes() const { return cells * cell_bytes; }
};

// Positions of columns, counted in entries.
struct Columns {
    const std::int64_t* at;
    Index count;

    // Only for ascending columns.
    bool is_run() const { return count == 0 || at[count - 1] - at[0] == count - 1; }
    Columns part(Index first, Index length) const { return {at + first, length}; }
};

// Where a panel stands in the matrix, and where its results go.
struct Panel {
    Index top, left, width;
    std::int64_t* row_order;
    std::int64_t* pivots;
};

// Where a sparse matrix has entries: row i at columns[starts[i]] up to columns[starts[i + 1]].
struct Pattern {
    const std::int64_t *starts, *columns;
    Index rows;

    Index length(Index i) const { return starts[i + 1] - starts[i]; }
};

// A sparse substitution. Row i of G replaces row r = offset + i of a matrix X, in order:
//     X[r] ← (X[r] − Σ_{j<r} G[i, j] · X[j]) / G[i, r],    where a missing G[i, r] counts as 1.
struct Coefficients : Pattern {
    const Word* values;
    Index offset;
};

// GF(p^degree) in bytes. `products[256 a + b]` is a·b, and `differences[256 a + b]` is a − b.
// `high_products[16 a + b]` is a · (16 b).
struct ByteField {
    int degree;
    const std::uint8_t *products, *differences, *high_products;
};

// The most columns of a panel, and rows of a triangle: in general, and over GF(2).
constexpr Index kMostPanelColumns = 64, kMostLeafBits = 512;

constexpr Index divide_up(Index value, Index unit) { return (value + unit - 1) / unit; }
constexpr Index round_up(Index value, Index unit) { return divide_up(value, unit) * unit; }

}  // namespace rowreduce
