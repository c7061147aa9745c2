// The kernels modulo a prime of several words. All of their arithmetic is the path's product.
#include <cstring>
#include <vector>

#include "arguments.h"
#include "kernels.h"

namespace rowreduce {
namespace {

using Planes = nb::ndarray<Word, nb::ndim<3>, nb::device::cpu>;
using ReadPlanes = nb::ndarray<const Word, nb::ndim<3>, nb::device::cpu>;
using Doubles = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

class LongPrimeKernels {
   public:
    // `one_minus_inverse` takes the bytes of a, and returns those of 1 − 1/a.
    LongPrimeKernels(Index words, Index limb_bits, const Doubles& moduli,
                     const Doubles& to_residues, const Doubles& to_scaled_residues,
                     const Doubles& to_limbs, const Doubles& corrections,
                     nb::callable one_minus_inverse)
        : system_{words,
                  limb_bits,
                  keep(moduli),
                  keep(to_residues),
                  keep(to_scaled_residues),
                  keep(to_limbs),
                  keep(corrections)},
          one_minus_inverse_(std::move(one_minus_inverse)) {
        const Index limbs = system_.limb_count(), outputs = system_.to_limbs.outputs,
                    padded = system_.moduli.outputs;
        const auto has_shape = [](ResidueSystem::Table table, Index rows, Index columns) {
            return table.inputs == rows && table.outputs == columns && rows > 0 &&
                   columns % ResidueSystem::kTileRows == 0;
        };
        require(has_shape(system_.moduli, 2, padded) &&
                    has_shape(system_.to_residues, limbs, padded) &&
                    has_shape(system_.to_scaled_residues, limbs, padded) &&
                    has_shape(system_.corrections, 3, outputs) && limbs + 2 <= outputs &&
                    0 < system_.modulus_count() && system_.modulus_count() <= padded &&
                    0 < limb_bits && limb_bits < 32 && (limbs - 1) * limb_bits < 64 * words &&
                    limbs * limb_bits > 64 * (words - 1),
                "the shapes do not fit");
    }

    void subtract_product(const Planes& target, const ReadPlanes& left,
                          const ReadPlanes& right) const {
        const LongMatrix c = matrix_of(target), a = matrix_of(left), b = matrix_of(right);
        require(a.rows == c.rows && a.columns == b.rows && b.columns == c.columns,
                "the shapes do not fit");
        subtract(c, a, b);
    }

    // Right-looking: each pivot updates the rest of the panel at once.
    Index factor_panel(const Planes& array, Index top, Index left, Index width,
                       const List<std::int64_t>& row_order,
                       const List<std::int64_t>& pivots) const {
        const LongMatrix matrix = matrix_of(array);
        require(0 <= top && top < matrix.rows && 0 <= left && 0 < width &&
                    left + width <= matrix.columns && Index(row_order.size()) == matrix.rows &&
                    Index(pivots.size()) >= std::min(matrix.rows, top + width),
                "the panel is not inside the matrix");
        Index rank = top;
        for (Index j = left; j < left + width; ++j) {
            const Index chosen = raise_pivot(matrix, rank, j);
            if (chosen == matrix.rows) continue;
            std::swap(row_order(rank), row_order(chosen));
            pivots(rank++) = j;
            if (rank == matrix.rows) break;
            const Index below = matrix.rows - rank, rest = left + width - j - 1;
            const LongMatrix multipliers = matrix.part(rank, j, below, 1);
            divide(multipliers.transposed(), matrix.part(rank - 1, j, 1, 1));
            subtract(matrix.part(rank, j + 1, below, rest), multipliers,
                     matrix.part(rank - 1, j + 1, 1, rest));
        }
        return rank - top;
    }

    void solve_triangle(const ReadPlanes& square, bool upper, const Planes& array) const {
        const LongMatrix triangle = matrix_of(square), cells = matrix_of(array);
        const Index size = cells.rows;
        require(triangle.rows == size && triangle.columns == size, "the shapes do not fit");
        solve(triangle, upper, cells);
    }

   private:
    ResidueSystem::Table keep(const Doubles& table) {
        tables_.emplace_back(table.data(), table.data() + table.size());
        return {tables_.back().data(), Index(table.shape(0)), Index(table.shape(1))};
    }

    template <class Array>
    LongMatrix matrix_of(const Array& array) const {
        require(Index(array.shape(0)) == system_.words, "the array has the wrong number of words");
        return {const_cast<Word*>(array.data()),
                Index(array.shape(1)),
                Index(array.shape(2)),
                array.stride(0),
                array.stride(1),
                array.stride(2)};
    }

    bool is_zero(LongMatrix matrix, Index i, Index j) const {
        Word any = 0;
        for (Index w = 0; w < system_.words; ++w) any |= matrix.at(w, i, j);
        return any == 0;
    }

    // Swaps row `top` with the first from there that has an entry in the column, and returns that.
    Index raise_pivot(LongMatrix matrix, Index top, Index column) const {
        Index chosen = top;
        while (chosen < matrix.rows && is_zero(matrix, chosen, column)) ++chosen;
        for (Index w = 0; w < system_.words && top < chosen && chosen < matrix.rows; ++w) {
            for (Index k = 0; k < matrix.columns; ++k)
                std::swap(matrix.at(w, top, k), matrix.at(w, chosen, k));
        }
        return chosen;
    }

    // Vectors run along the rows of the target, so a narrow one is transposed.
    void subtract(LongMatrix target, LongMatrix left, LongMatrix right) const {
        if (target.rows == 0 || target.columns == 0 || right.rows == 0) return;
        if (target.columns < std::min<Index>(target.rows, 32))
            return subtract(target.transposed(), right.transposed(), left.transposed());
        active_kernels().subtract_long_product(target, left, right, system_);
    }

    void divide(LongMatrix row, LongMatrix divisor) const {
        std::vector<Word> entry(system_.words);
        const std::size_t size = entry.size() * sizeof(Word);
        for (Index w = 0; w < system_.words; ++w) entry[w] = divisor.at(w, 0, 0);
        {
            const nb::gil_scoped_acquire with_gil;
            const auto step =
                nb::cast<nb::bytes>(one_minus_inverse_(nb::bytes(entry.data(), size)));
            require(step.size() == size, "expected one entry");
            std::memcpy(entry.data(), step.data(), size);
        }
        subtract(row, {entry.data(), 1, 1, 1, 0, 0}, row);
    }

    void solve(LongMatrix triangle, bool upper, LongMatrix cells) const {
        if (cells.rows == 1 && upper) divide(cells, triangle);
        if (cells.rows <= 1) return;
        const Index half = cells.rows / 2, other = cells.rows - half, width = cells.columns;
        const Index first = upper ? other : 0, second = upper ? 0 : half;
        const LongMatrix solved = cells.part(first, 0, half, width),
                         rest = cells.part(second, 0, other, width);
        solve(triangle.part(first, first, half, half), upper, solved);
        subtract(rest, triangle.part(second, first, other, half), solved);
        solve(triangle.part(second, second, other, other), upper, rest);
    }

    std::vector<std::vector<double>> tables_;
    ResidueSystem system_;
    nb::callable one_minus_inverse_;
};

}  // namespace

void bind_long_primes(nb::module_& module) {
    nb::class_<LongPrimeKernels>(module, "LongPrimeKernels")
        .def(nb::init<Index, Index, const Doubles&, const Doubles&, const Doubles&, const Doubles&,
                      const Doubles&, nb::callable>())
        .def("subtract_product", &LongPrimeKernels::subtract_product, nb::arg().noconvert(),
             nb::arg(), nb::arg(), WithoutGil())
        .def("factor_panel", &LongPrimeKernels::factor_panel, nb::arg().noconvert(), nb::arg(),
             nb::arg(), nb::arg(), nb::arg().noconvert(), nb::arg().noconvert(), WithoutGil())
        .def("solve_triangle", &LongPrimeKernels::solve_triangle, nb::arg(), nb::arg(),
             nb::arg().noconvert(), WithoutGil());
}

}  // namespace rowreduce
