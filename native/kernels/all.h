// The kernels for the path that includes this file, which defines PATH and VECTOR_BYTES.
// Loops over plain arrays are left for the compiler to vectorise.
namespace rowreduce::PATH {
namespace {

#include "vectors.h"
// Bits
#include "bit_columns.h"
#include "bit_operands.h"
#include "bit_tables.h"
#ifdef HAS_GFNI_AND_VNNI
#include "bit_product_tiles.h"
#else
#if VECTOR_BYTES == 64
#include "bit_product_permutes.h"
#endif
#include "bit_product_tables.h"
#endif
// Primes
#include "prime_schemes.h"
#include "prime_product.h"
#ifndef HAS_GFNI_AND_VNNI
#include "long_prime_product.h"
// Panels
#include "panel.h"
#include "panel_arithmetic.h"
#include "bit_panel.h"
#include "bit_triangle.h"
// Sparse
#include "substitution.h"
// Integers
#include "integer_vector.h"
// Whole small matrices
#include "gauss_jordan.h"
#include "small_rows.h"
#include "small_words.h"
#include "small_residues.h"
#include "float_rows.h"
#endif

}  // namespace

#define TEXT(name) #name
#define NAME(path) TEXT(path)

#ifdef HAS_GFNI_AND_VNNI
// Only the products gain from these instructions, so most kernels are not compiled again.
Kernels improved(Kernels own) {
    own.name = NAME(PATH);
    own.take_bit_columns = take_bit_columns, own.put_bit_columns = put_bit_columns;
    own.transpose_bits = transpose_bits;
    own.bits.subtract_product = subtract_bit_product;
    own.primes.subtract_product = subtract_prime_product;
    own.bytes.subtract_product = subtract_byte_product;
    return own;
}
#else
// A constant, since an initialiser would run on every processor, with this path's instructions.
constexpr Kernels kernels = {
    NAME(PATH),
    {subtract_bit_product, factor_bit_panel, solve_bit_triangle, substitute_bits},
    {subtract_prime_product, factor_prime_panel, solve_prime_triangle, substitute_primes},
    {subtract_byte_product, factor_byte_panel, solve_byte_triangle, substitute_bytes},
    take_bit_columns,
    put_bit_columns,
    transpose_bits,
    subtract_long_product,
    multiply_vector,
    reduce_bits,
    reduce_residues,
    reduce_residues_together,
    reduce_bytes,
    subtract_float_rows,
};
#endif

}  // namespace rowreduce::PATH
