// Inner loops over Z/n, and the normal forms of small integer matrices.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include <cmath>
#include <vector>

#include "arguments.h"
#include "small/results.h"
#include "threads.h"

namespace rowreduce {

void bind_unit_pivots(nb::module_& module);

namespace {

template <class T>
using Strided = nb::ndarray<T, nb::ndim<2>, nb::device::cpu>;

// target −= left · right modulo a power of two, by the wrapping of lanes.
template <class Lane>
void subtract_wrapping(const Strided<Word>& target, const Strided<const Word>& left,
                       const Strided<const Word>& right, Word mask) {
    const Index height = target.shape(0), width = target.shape(1), depth = left.shape(1);
    const auto t = target.view();
    const auto a = left.view(), b = right.view();
    if (height == 1 || width == 1) {  // not worth packing
        for (Index i = 0; i < height; ++i) {
            for (Index j = 0; j < width; ++j) {
                Word sum = 0;
                for (Index k = 0; k < depth; ++k) sum += a(i, k) * b(k, j);
                t(i, j) = (t(i, j) - sum) & mask;
            }
        }
        return;
    }
    std::vector<Lane> rows(height * depth), columns(width * depth);
    for (Index k = 0; k < depth; ++k) {
        for (Index j = 0; j < width; ++j) columns[j * depth + k] = b(k, j);
    }
    parallel_for(height, threads_for(double(height) * width * depth), [&](Index i, int) {
        Lane* row = rows.data() + i * depth;
        for (Index k = 0; k < depth; ++k) row[k] = a(i, k);
        for (Index j = 0; j < width; ++j) {
            const Lane* column = columns.data() + j * depth;
            Word sum = 0;
            for (Index k = 0; k < depth; ++k) sum += Word(row[k]) * column[k];
            t(i, j) = (t(i, j) - sum) & mask;
        }
    });
}

// target −= left · right modulo any n up to 2^64, which is given as 0.
void subtract_product_modulo(const Strided<Word>& target, const Strided<const Word>& left,
                             const Strided<const Word>& right, Word n) {
    const Index height = target.shape(0), width = target.shape(1), depth = left.shape(1);
    require(Index(left.shape(0)) == height && Index(right.shape(0)) == depth &&
                Index(right.shape(1)) == width,
            "the shapes do not fit");
    if ((n & (n - 1)) == 0) {
        if ((n - 1) >> 32 == 0) return subtract_wrapping<std::uint32_t>(target, left, right, n - 1);
        return subtract_wrapping<Word>(target, left, right, n - 1);
    }
    const auto t = target.view();
    const auto a = left.view(), b = right.view();
    parallel_for(height, threads_for(double(height) * width * depth), [&](Index i, int) {
        for (Index j = 0; j < width; ++j) {
            DoubleWord sum = 0;
            Word carries = 0;
            for (Index k = 0; k < depth; ++k)
                carries += __builtin_add_overflow(sum, DoubleWord(a(i, k)) * b(k, j), &sum);
            if (carries) sum = (DoubleWord(carries) << 64 | Word(sum >> 64)) % n << 64 | Word(sum);
            const Word product = sum % n;
            t(i, j) = t(i, j) - product + (t(i, j) < product ? n : 0);
        }
    });
}

using Integer = std::int64_t;
using Wide = __int128;

Wide size_of(Wide value) { return value < 0 ? -value : value; }
bool is_below(Wide value, int bits) { return size_of(value) >> bits == 0; }

// Rounded towards zero, by the much quicker division of words where that will do.
Wide quotient(Wide a, Wide b) {
    return is_below(a, 62) && is_below(b, 62) ? Integer(a) / Integer(b) : a / b;
}

int bit_length(Wide value) {
    const DoubleWord size = size_of(value);
    return size >> 64 ? 128 - __builtin_clzll(size >> 64) : 64 - __builtin_clzll(size | 1);
}

// a · b modulo m, by Horner's rule on as many bits of a as fit. Needs |b| < m < 2^125.
Wide product_modulo(Wide a, Wide b, Wide m) {
    const int room = 126 - bit_length(m);
    const Wide base = Wide(1) << room;
    Wide product = 0;
    for (int shift = bit_length(a) / room * room; shift >= 0; shift -= room)
        product = (product * base + (size_of(a) >> shift & (base - 1)) * b) % m;
    return a < 0 ? -product : product;
}

nb::object to_python(Wide value) {
    if (is_below(value, 62)) return nb::int_(Integer(value));
    return nb::int_(Integer(value >> 64)) << nb::int_(64) | nb::int_(Word(value));
}

// A whole elimination in 128 bits. Every product and every entry is checked to be below 2^125, so
// nothing overflows; a method returns false if a check fails.
class SmallIntegers {
   public:
    explicit SmallIntegers(const View& matrix)
        : height_(matrix.rows), width_(matrix.columns), entries_(height_ * width_) {
        require(matrix.holds('i', 8), "expected int64");
        pivots.reserve(height_);
        for (Index i = 0; i < height_; ++i) {
            for (Index j = 0; j < width_; ++j) at(i, j) = matrix.at<Integer>(i, j);
        }
    }

    std::vector<std::int32_t> pivots;

    Wide& at(Index i, Index j) { return entries_[i * width_ + j]; }

    // By the determinant of a random matrix of such entries. Spare rows keep the entries smaller.
    bool is_likely_to_fit() const {
        double squares = 1;
        for (const Wide entry : entries_) squares += double(Integer(entry)) * Integer(entry);
        const double side = std::min(height_, width_), spare = height_ - side;
        const double bits = side * std::log2(squares / entries_.size() * side / 2.7) / 2;
        return side <= 2 || bits <= (width_ > height_ ? 80 : 112 + std::min(4 * spare, 40.0));
    }

    bool to_hermite_form() {
        pivots.clear();
        for (Index j = 0; j < width_ && Index(pivots.size()) < height_; ++j) {
            if (!clear_below(pivots.size(), j)) return false;
            if (at(pivots.size(), j)) pivots.push_back(j);
        }
        const bool ends_in_pivot = !pivots.empty() && pivots.back() == width_ - 1;
        const Wide last_pivot = ends_in_pivot ? size_of(at(pivots.size() - 1, width_ - 1)) : 0;
        for (Index i = pivots.size(); i--;) {
            if (at(i, pivots[i]) < 0)
                for (Index j = pivots[i]; j < width_; ++j) at(i, j) = -at(i, j);
            for (Index k = i + 1; k < Index(pivots.size()); ++k) {
                const Wide entry = at(i, pivots[k]), pivot = at(k, pivots[k]);
                const Wide factor = quotient(entry, pivot);
                if (!subtract(i, factor - (factor * pivot > entry), k, pivots[k], last_pivot))
                    return false;
            }
        }
        return true;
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
                const Wide entry = size_of(at(i, j)), best = size_of(at(least, j));
                if (entry && (!best || entry < best)) least = i;
            }
            if (least != top) std::swap_ranges(&at(top, 0), &at(top, 0) + width_, &at(least, 0));
            is_clear = true;
            for (Index i = top + 1; i < height_; ++i) {
                const Wide entry = at(i, j), pivot = at(top, j), half = size_of(pivot) / 2;
                if (!entry) continue;
                if (!subtract(i, quotient(entry + (entry < 0 ? -half : half), pivot), top, j))
                    return false;
                is_clear &= at(i, j) == 0;
            }
        }
        return true;
    }

    // A pivot in the last column, where the entries are longest, serves there as a modulus.
    bool subtract(Index i, Wide factor, Index k, Index first, Wide last_pivot = 0) {
        if (!factor) return true;
        const int bits = bit_length(factor);
        if (bits > 120) return false;
        const Wide limit = Wide(1) << (120 - bits);  // leaves room for a sum of many
        for (Index j = first; j < width_; ++j) {
            if (size_of(at(k, j)) <= limit)
                at(i, j) -= factor * at(k, j);
            else if (j == width_ - 1 && size_of(at(k, j)) < last_pivot)
                at(i, j) -= product_modulo(factor, at(k, j), last_pivot);
            else
                return false;
            if (!is_below(at(i, j), 125)) return false;
        }
        return true;
    }

    Index height_, width_;
    std::vector<Wide> entries_;
};

// The form, as int64 if it fits and else as objects, and its pivots; or None if 128 bits are too
// few.
nb::object small_hermite(nb::handle array) {
    const Stack matrix(array);
    SmallIntegers work(matrix);
    if (!work.is_likely_to_fit() || !work.to_hermite_form()) return nb::none();
    const Wide* entries = &work.at(0, 0);
    const Index count = matrix.rows * matrix.columns;
    const bool fits = std::all_of(entries, entries + count, [](Wide x) { return is_below(x, 62); });
    const NewArray form(matrix.rows, matrix.columns, fits ? 'i' : 'O',
                        fits ? 8 : sizeof(PyObject*));
    for (Index k = 0; k < count; ++k) {
        if (fits)
            reinterpret_cast<Integer*>(form.view.data)[k] = entries[k];
        else
            reinterpret_cast<PyObject**>(form.view.data)[k] = to_python(entries[k]).release().ptr();
    }
    return nb::make_tuple(form.array, tuple_of(work.pivots.data(), work.pivots.size()));
}

// The same of a dense Matrix over ZZ, as an Echelon; None unless it is tiny and of machine
// integers.
nb::object hermite_echelon(nb::handle source, nb::handle storage, nb::handle echelon_type) {
    const nb::object array = storage.attr(names().array);
    const Stack matrix(array);
    if (!matrix.holds('i', 8) || matrix.rows * matrix.columns == 0 ||
        matrix.rows * matrix.columns > 100)
        return nb::none();
    const nb::object found = small_hermite(array);
    if (found.is_none()) return found;
    const nb::object form = instance_like(storage, nb::object(storage.attr(names().shape)));
    set_attribute(form, names().array, nb::object(found[0]));
    return echelon_of(source, form, nb::object(found[1]), echelon_type, false);
}

// The non-zero entries of an equivalent diagonal matrix, or None if 128 bits are too few.
std::optional<std::vector<nb::object>> small_diagonal(nb::handle matrix) {
    SmallIntegers work{Stack(matrix)};
    if (!work.is_likely_to_fit()) return std::nullopt;
    std::vector<nb::object> diagonal;
    while (work.to_hermite_form()) {
        if (work.has_only_pivots()) {
            for (std::size_t i = 0; i < work.pivots.size(); ++i)
                diagonal.push_back(to_python(work.at(i, work.pivots[i])));
            return diagonal;
        }
        diagonal.insert(diagonal.end(), work.transpose_core(), to_python(1));
    }
    return std::nullopt;
}

}  // namespace

void bind_integers(nb::module_& module) {
    module.def("subtract_product_modulo", subtract_product_modulo, nb::arg().noconvert(), nb::arg(),
               nb::arg(), nb::arg(), WithoutGil());
    module.def("small_hermite", small_hermite);
    module.def("hermite_echelon", hermite_echelon);
    module.def("small_diagonal", small_diagonal);
    bind_unit_pivots(module);
}

}  // namespace rowreduce
