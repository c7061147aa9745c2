// The plain data that the kernels for whole small matrices are given.
#pragma once

#include "block.h"

namespace rowreduce {

// An elimination in place. Rows of its block start on, and are padded to, multiples of kPadding.
struct Reduction {
    static constexpr Index kPadding = 64;
    // How many tiny matrices of a batch are reduced together, and their most entries.
    static constexpr Index kTogether = 8, kMostEntriesTogether = 400;
    static Index memory_bytes(Index rows, Index cells) {
        return (rows + 16) * (round_up(cells, 8) + 16) * Index(sizeof(double));
    }

    Index width;        // pivots are sought in this many columns
    bool forward_only;  // only the results below are wanted, not the reduced rows
    char* memory;
    std::int32_t *pivots, *row_order;

    Index rank = 0;
    Word minor = 1;       // the determinant of the pivot block, with its rows in `row_order`
    bool is_odd = false;  // the parity of `row_order`
};

struct SmallPrime {
    Word p;
    const std::uint16_t* inverses = nullptr;  // of every residue, where that repays making it
};

// Each of `rows` rows of `target` loses its kSources factors times as many source rows. Rows are
// padded past `length` to a multiple of 8 doubles.
struct RowUpdate {
    static constexpr Index kSources = 8;
    double* target;
    Index rows, length, stride;
    const double* factors;
    Index factor_stride;
    const double* sources;
    Index source_stride;
};

// A field of at most 256 elements.
struct ByteTables {
    std::uint8_t products[256][256], differences[256][256], inverses[256];
    std::uint8_t high_products[256][16];  // a · (16 k)

    bool is_binary() const { return differences[0][1] == 1; }
    Word multiply(Word a, Word b) const { return products[a][b]; }
    Word invert(Word a) const { return inverses[a]; }
    void subtract_multiple(std::uint8_t* row, Word factor, const std::uint8_t* source,
                           Index count) const {
        const std::uint8_t* multiples = products[factor];
        for (Index j = 0; j < count; ++j) row[j] = differences[row[j]][multiples[source[j]]];
    }
};

}  // namespace rowreduce
