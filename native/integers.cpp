// Inner loops over Z/n, and the normal forms of small integer matrices.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include <vector>

#include "arguments.h"
#include "threads.h"

namespace rowreduce {

void bind_unit_pivots(nb::module_& module);

namespace {

template <class T>
using Strided = nb::ndarray<T, nb::ndim<2>, nb::device::cpu>;

// target −= left · right modulo any n up to 2^64, which is given as 0. Each dot product is reduced
// once, and for a power of two the wrapping of words does it.
void subtract_product_modulo(const Strided<Word>& target, const Strided<const Word>& left,
                             const Strided<const Word>& right, Word n) {
    const Index height = target.shape(0), width = target.shape(1), depth = left.shape(1);
    require(Index(left.shape(0)) == height && Index(right.shape(0)) == depth &&
                Index(right.shape(1)) == width,
            "the shapes do not fit");
    const auto t = target.view();
    const auto a = left.view(), b = right.view();
    std::vector<Word> rows(height * depth), columns(width * depth);
    for (Index k = 0; k < depth; ++k) {
        for (Index j = 0; j < width; ++j) columns[j * depth + k] = b(k, j);
    }
    parallel_for(height, threads_for(double(height) * width * depth), [&](Index i, int) {
        Word* row = rows.data() + i * depth;
        for (Index k = 0; k < depth; ++k) row[k] = a(i, k);
        if (std::all_of(row, row + depth, [](Word x) { return x == 0; })) return;
        for (Index j = 0; j < width; ++j) {
            const Word* column = columns.data() + j * depth;
            if ((n & (n - 1)) == 0) {
                Word sum = 0;
                for (Index k = 0; k < depth; ++k) sum += row[k] * column[k];
                t(i, j) = (t(i, j) - sum) & (n - 1);
                continue;
            }
            DoubleWord sum = 0;
            Word carries = 0;
            for (Index k = 0; k < depth; ++k)
                carries += __builtin_add_overflow(sum, DoubleWord(row[k]) * column[k], &sum);
            if (carries) sum = (DoubleWord(carries) << 64 | Word(sum >> 64)) % n << 64 | Word(sum);
            const Word product = sum % n;
            t(i, j) = t(i, j) - product + (t(i, j) < product ? n : 0);
        }
    });
}

using Integer = std::int64_t;
using Wide = __int128;

// A whole elimination in 128 bits. Every factor is checked to be below 2^62 and every entry to be
// below 2^126, so nothing overflows; a method returns false if a check fails.
class SmallIntegers {
   public:
    explicit SmallIntegers(const Strided<const Integer>& matrix)
        : height_(matrix.shape(0)), width_(matrix.shape(1)), entries_(height_ * width_) {
        for (Index i = 0; i < height_; ++i) {
            for (Index j = 0; j < width_; ++j) at(i, j) = matrix(i, j);
        }
    }

    std::vector<Index> pivots;

    Wide& at(Index i, Index j) { return entries_[i * width_ + j]; }
    static bool is_below(Wide value, int bits) { return (value < 0 ? -value : value) >> bits == 0; }

    bool to_hermite_form() {
        pivots.clear();
        for (Index j = 0; j < width_ && Index(pivots.size()) < height_; ++j) {
            if (!clear_below(pivots.size(), j)) return false;
            if (at(pivots.size(), j)) pivots.push_back(j);
        }
        for (Index i = pivots.size(); i--;) {
            if (at(i, pivots[i]) < 0)
                for (Index j = pivots[i]; j < width_; ++j) at(i, j) = -at(i, j);
            for (Index k = i + 1; k < Index(pivots.size()); ++k) {
                const Wide entry = at(i, pivots[k]), pivot = at(k, pivots[k]);
                if (!subtract(i, entry / pivot - (entry % pivot < 0), k, pivots[k])) return false;
            }
        }
        return std::all_of(entries_.begin(), entries_.end(), [](Wide x) { return is_below(x, 62); });
    }

    // Leaves what is beside the pivots of 1, transposed. Returns how many of those there were.
    Index transpose_core() {
        std::vector<Index> rows;
        std::vector<char> is_kept(width_, true);
        for (Index i = 0; i < Index(pivots.size()); ++i) {
            if (at(i, pivots[i]) == 1)
                is_kept[pivots[i]] = false;
            else
                rows.push_back(i);
        }
        std::vector<Wide> core;
        for (Index j = 0; j < width_; ++j) {
            if (is_kept[j])
                for (const Index i : rows) core.push_back(at(i, j));
        }
        const Index ones = pivots.size() - rows.size();
        height_ = width_ - ones, width_ = rows.size(), entries_ = std::move(core);
        return ones;
    }

    bool has_only_pivots() const {
        return entries_.size() - std::count(entries_.begin(), entries_.end(), 0) == pivots.size();
    }

   private:
    // Euclid's algorithm on the whole column, with least remainders, which keeps the rest small.
    bool clear_below(Index top, Index j) {
        for (bool is_clear = false; !is_clear;) {
            Index least = top;
            for (Index i = top; i < height_; ++i) {
                if (!is_below(at(i, j), 62)) return false;
                const Integer entry = std::abs(Integer(at(i, j))), best = Integer(at(least, j));
                if (entry && (!best || entry < std::abs(best))) least = i;
            }
            if (least != top) std::swap_ranges(&at(top, 0), &at(top, 0) + width_, &at(least, 0));
            is_clear = true;
            for (Index i = top + 1; i < height_; ++i) {
                const Integer entry = at(i, j), pivot = at(top, j);
                if (!entry) continue;
                const Integer half = std::abs(pivot) / 2;
                if (!subtract(i, (entry + (entry < 0 ? -half : half)) / pivot, top, j)) return false;
                is_clear &= at(i, j) == 0;
            }
        }
        return true;
    }

    bool subtract(Index i, Wide factor, Index k, Index first) {
        if (!is_below(factor, 62)) return false;
        for (Index j = first; j < width_ && factor; ++j) {
            if (!is_below(at(k, j), 62)) return false;
            at(i, j) -= Wide(Integer(factor)) * Integer(at(k, j));
            if (!is_below(at(i, j), 126)) return false;
        }
        return true;
    }

    Index height_, width_;
    std::vector<Wide> entries_;
};

// In place. Returns the pivots, or nothing if words are too short.
std::optional<std::vector<Index>> small_hermite(const Strided<Integer>& matrix) {
    SmallIntegers work{Strided<const Integer>(matrix)};
    if (!work.to_hermite_form()) return std::nullopt;
    for (std::size_t i = 0; i < matrix.shape(0); ++i) {
        for (std::size_t j = 0; j < matrix.shape(1); ++j) matrix(i, j) = work.at(i, j);
    }
    return std::move(work.pivots);
}

// The non-zero entries of an equivalent diagonal matrix, or nothing if words are too short.
std::optional<std::vector<Integer>> small_diagonal(const Strided<const Integer>& matrix) {
    SmallIntegers work(matrix);
    std::vector<Integer> diagonal;
    while (work.to_hermite_form()) {
        if (work.has_only_pivots()) {
            for (std::size_t i = 0; i < work.pivots.size(); ++i)
                diagonal.push_back(work.at(i, work.pivots[i]));
            return diagonal;
        }
        diagonal.insert(diagonal.end(), work.transpose_core(), 1);
    }
    return std::nullopt;
}

}  // namespace

void bind_integers(nb::module_& module) {
    module.def("subtract_product_modulo", subtract_product_modulo, nb::arg().noconvert(), nb::arg(),
               nb::arg(), nb::arg(), WithoutGil());
    module.def("small_hermite", small_hermite, nb::arg().noconvert());
    module.def("small_diagonal", small_diagonal);
    bind_unit_pivots(module);
}

}  // namespace rowreduce
