// ARM64: products modulo a prime below 2^16 in integer lanes. The compiler maps all else to NEON.
#ifdef __aarch64__
#include <arm_neon.h>

#include "prelude.h"

#define VECTOR_BYTES 16
#define HAS_NEON

namespace rowreduce::neon {
namespace {

#include "kernels/vectors.h"
// Primes
#include "kernels/prime_schemes.h"
// Their product
#include "kernels/prime_product.h"

}  // namespace

Kernels improved(Kernels own) {
    own.name = "neon";
    own.primes.subtract_product = subtract_prime_product;
    return own;
}

}  // namespace rowreduce::neon
#endif
