// The kernels that depend on the instruction set. Each file in paths/ compiles one set of them.
//
// For each kind of field:
//   subtract_product   target −= left[:, columns] · right, with ascending columns
//   factor_panel       eliminates a few columns by the "first" rule, swapping whole rows; the
//                      multipliers stay where the zeros would be. Returns the number of pivots
//   solve_triangle     cells ← T⁻¹ · cells, for the upper or else unit lower T in rows[:, columns]
//   substitute         applies sparse `Coefficients` to dense rows
#pragma once

#include <vector>

#include "block.h"
#include "long_primes.h"
#include "small/reduction.h"

namespace rowreduce {

template <class... Field>
struct FieldKernels {
    void (*subtract_product)(Block target, Block left, Columns columns, Block right, Field...);
    Index (*factor_panel)(Block matrix, Panel panel, Field...);
    void (*solve_triangle)(Block rows, Columns columns, bool upper, Block cells, Field...);
    void (*substitute)(Block rows, Coefficients coefficients, Field...);
};

struct Kernels {
    const char* name;
    FieldKernels<> bits;
    FieldKernels<Word> primes;
    FieldKernels<ByteField> bytes;  // its product is for characteristic 2 only
    void (*take_bit_columns)(Block source, Columns columns, Block target);
    void (*put_bit_columns)(Block source, Columns columns, Block target);
    void (*transpose_bits)(Block source, Block target);
    void (*subtract_long_product)(LongMatrix target, LongMatrix left, LongMatrix right,
                                  const ResidueSystem& system);
    void (*multiply_vector)(Block integers, const double* vector, double* product);
    void (*reduce_bits)(Block cells, Reduction& reduction);
    void (*reduce_residues)(Block cells, Reduction& reduction, SmallPrime field);
    void (*reduce_residues_together)(const Block* cells, Reduction* reductions, SmallPrime field);
    void (*reduce_bytes)(Block cells, Reduction& reduction, const ByteTables& tables);
    void (*subtract_float_rows)(const RowUpdate& update);
};

namespace portable {
extern const Kernels kernels;
}
namespace avx2 {
extern const Kernels kernels;
}
namespace avx512 {
extern const Kernels kernels;
}
// These replace some kernels of the set that they build on.
namespace gfni {
Kernels improved(Kernels avx512);
}
namespace neon {
Kernels improved(Kernels portable);
bool has_dot_product();
}  // namespace neon

// The sets that this processor can run, slowest first.
const std::vector<Kernels>& supported_kernels();
// The set in use.
const Kernels& active_kernels();

}  // namespace rowreduce
