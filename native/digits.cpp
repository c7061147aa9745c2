// Loops of p-adic lifting that NumPy would take several passes over, or cannot do.
#include "arguments.h"

namespace rowreduce {
namespace {

// Integers below 2^53, held in doubles, less their nearest multiples of p.
void centre(const nb::ndarray<nb::ro, double, nb::c_contig>& values, double p,
            const nb::ndarray<double, nb::c_contig>& centred) {
    require(values.size() == centred.size(), "the shapes do not fit");
    const double *from = values.data(), reciprocal = 1 / p;
    double* to = centred.data();
    // Adding and removing 1.5 · 2^52 rounds to an integer.
    for (std::size_t i = 0, count = values.size(); i < count; ++i) {
        to[i] = from[i] - ((from[i] * reciprocal + 0x1.8p52) - 0x1.8p52) * p;
    }
}

// Row i of `sums` is Σ_j sums[i, j] · 2^(16 j), with integers below 2^53 held in doubles. Row i of
// `limbs` becomes the same number in two's complement; the caller leaves room for its top.
void carry_limbs(const Input& sums, const Output& limbs) {
    const Block source = block_of(sums, sizeof(double)),
                target = block_of(limbs, sizeof(std::uint16_t));
    require(source.rows == target.rows && source.cells == target.cells, "the shapes do not fit");
    for (Index i = 0; i < source.rows; ++i) {
        const double* from = source.row<double>(i);
        std::uint16_t* to = target.row<std::uint16_t>(i);
        std::int64_t carry = 0;
        for (Index j = 0; j < source.cells; ++j) {
            carry += std::int64_t(from[j]);
            to[j] = std::uint16_t(carry);
            carry >>= 16;
        }
    }
}

}  // namespace

void bind_digits(nb::module_& module) {
    module.def("centre", centre, nb::arg(), nb::arg(), nb::arg().noconvert());
    module.def("carry_limbs", carry_limbs, nb::arg("sums"), nb::arg("limbs").noconvert(),
               WithoutGil());
}

}  // namespace rowreduce
