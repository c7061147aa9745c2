// What the product modulo a prime of several words is given.
#pragma once

#include "block.h"

namespace rowreduce {

// A matrix with one plane for each word of its entries, lowest first. Strides are in words.
struct LongMatrix {
    Word* data;
    Index rows, columns, plane_stride, row_stride, column_stride;

    Word& at(Index word, Index i, Index j) const {
        return data[word * plane_stride + i * row_stride + j * column_stride];
    }
    LongMatrix part(Index top, Index left, Index height, Index width) const {
        return {&at(0, top, left), height, width, plane_stride, row_stride, column_stride};
    }
    LongMatrix transposed() const {
        return {data, columns, rows, plane_stride, column_stride, row_stride};
    }
};

// The tables of `_residue_system` in core/kernels/long_primes.py, which gives their meaning and
// their bounds. Each is `inputs` rows of `outputs` doubles, a multiple of kTileRows.
struct ResidueSystem {
    static constexpr Index kTileRows = 4, kMostDepth = 128;
    struct Table {
        const double* entries;
        Index inputs, outputs;
    };

    Index words, limb_bits;
    Table moduli, to_residues, to_scaled_residues, to_limbs, corrections;

    Index limb_count() const { return to_residues.inputs; }
    Index modulus_count() const { return to_limbs.inputs; }
};

}  // namespace rowreduce
