// Inner loops on matrices in compressed rows.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>

#include <deque>
#include <memory>
#include <vector>

#include "arguments.h"
#include "modular.h"

namespace rowreduce {
namespace {

template <class T>
using Owned = nb::ndarray<nb::numpy, T, nb::ndim<1>>;

template <class T>
Owned<T> to_array(std::vector<T>&& values) {
    auto owned = std::make_unique<std::vector<T>>(std::move(values));
    owned->reserve(1);  // NumPy wants an address even for no elements
    const nb::capsule owner(
        owned.get(), [](void* vector) noexcept { delete static_cast<std::vector<T>*>(vector); });
    const auto* vector = owned.release();
    return Owned<T>(const_cast<T*>(vector->data()), {vector->size()}, owner);
}

// Structural pivots by greedy peeling. The column with the fewest entries in the rows still in play
// pivots on one of them, and all of those rows leave play, so no later pivot row has an entry in
// this column: the pivots form a triangle. Returns their rows and columns.
std::tuple<Owned<std::int64_t>, Owned<std::int64_t>> peel(const Positions& row_starts,
                                                          const Positions& columns,
                                                          const Positions& column_starts,
                                                          const Positions& rows) {
    std::vector<std::int64_t> pivot_rows, pivot_columns;
    {
        const nb::gil_scoped_release without_gil;
        const Pattern by_row = pattern_of(row_starts, columns, column_starts.size() - 1);
        const Pattern by_column = pattern_of(column_starts, rows, by_row.rows);
        std::vector<Index> counts(by_column.rows);
        std::vector<char> in_play(by_row.rows, true);
        // Columns queue by their count, again each time that it falls; long ones share a queue.
        constexpr Index kQueues = 256;
        std::vector<std::deque<Index>> queues(kQueues);
        Index lowest = 1;
        const auto enqueue = [&](Index column) {
            if (counts[column] == 0) return;
            const Index queue = std::min(counts[column], kQueues - 1);
            queues[queue].push_back(column);
            lowest = std::min(lowest, queue);
        };
        for (Index j = 0; j < by_column.rows; ++j) counts[j] = by_column.length(j), enqueue(j);
        while (lowest < kQueues) {
            if (queues[lowest].empty()) {
                ++lowest;
                continue;
            }
            const Index column = queues[lowest].front();
            queues[lowest].pop_front();
            if (counts[column] == 0) continue;
            Index shortest = -1;
            for (Index k = by_column.starts[column]; k < by_column.starts[column + 1]; ++k) {
                const Index row = by_column.columns[k];
                if (!std::exchange(in_play[row], false)) continue;
                if (shortest < 0 || by_row.length(row) < by_row.length(shortest)) shortest = row;
                for (Index t = by_row.starts[row]; t < by_row.starts[row + 1]; ++t) {
                    if (--counts[by_row.columns[t]] < kQueues) enqueue(by_row.columns[t]);
                }
            }
            pivot_rows.push_back(shortest);
            pivot_columns.push_back(column);
        }
    }
    return {to_array(std::move(pivot_rows)), to_array(std::move(pivot_columns))};
}

// The sparse accumulator of Gilbert, Moler and Schreiber (1992): one dense row, and the list of
// the columns that were touched.
class Accumulator {
   public:
    Accumulator(Index width, Word p) : p_(p), modulus_(p | 1), values_(width, kUntouched) {}

    template <class Column>
    void subtract(Word factor, const Column* columns, const Word* values, Index count) {
        const Word scaled = modulus_.scale(factor);
        for (Index k = 0; k < count; ++k) {
            Word& value = values_[columns[k]];
            if (value == kUntouched) value = 0, touched_.push_back(columns[k]);
            value = p_ == 2 ? value ^ 1
                            : subtract_modulo(value,
                                              modulus_.reduce(DoubleWord(values[k]) * scaled), p_);
        }
    }

    void move_to(std::vector<std::int32_t>& columns, std::vector<Word>& values, Word divisor) {
        const Word scaled = divisor == 1 ? 0 : modulus_.scale(invert_modulo(divisor, p_));
        for (const std::int32_t column : touched_) {
            if (const Word value = std::exchange(values_[column], kUntouched)) {
                columns.push_back(column);
                values.push_back(divisor == 1 ? value
                                              : modulus_.reduce(DoubleWord(value) * scaled));
            }
        }
        touched_.clear();
    }

   private:
    static constexpr Word kUntouched = ~Word(0);
    Word p_;
    Montgomery modulus_;  // unused for p = 2
    std::vector<Word> values_;
    std::vector<std::int32_t> touched_;
};

using SparseRows = std::tuple<Owned<std::int64_t>, Owned<std::int32_t>, Owned<Word>>;

// Substitution into sparse rows modulo p; see `Coefficients`. Nothing is returned if it would take
// more than `most_work` products, or leave more than `most_entries`.
std::optional<SparseRows> substitute_sparse(Word p, const Positions& row_starts,
                                            const Positions& row_columns,
                                            const List<const Word>& row_values, Index width,
                                            const Positions& starts, const Positions& columns,
                                            const List<const Word>& values, Index offset,
                                            Index most_work, Index most_entries) {
    std::vector<std::int64_t> new_starts{0};
    std::vector<std::int32_t> new_columns;
    std::vector<Word> new_values;
    {
        const nb::gil_scoped_release without_gil;
        require(2 <= p && 0 <= width && width >> 31 == 0, "the prime or the width is out of range");
        require(row_values.size() == row_columns.size(), "the shapes do not fit");
        const Pattern rows = pattern_of(row_starts, row_columns, width);
        const Coefficients coefficients =
            coefficients_of(starts, columns, values, offset, rows.rows);
        Accumulator sum(width, p);
        Index work = 0, next_check = 0;
        for (Index own = 0; own < rows.rows; ++own) {
            sum.subtract(p - 1, rows.columns + rows.starts[own],
                         row_values.data() + rows.starts[own], rows.length(own));
            Word diagonal = 1;
            const Index i = own - offset;
            for (Index k = i < 0 ? 0 : coefficients.starts[i];
                 i >= 0 && k < coefficients.starts[i + 1]; ++k) {
                const Index other = coefficients.columns[k];
                if (other == own) {
                    diagonal = coefficients.values[k];
                    continue;
                }
                const Index first = new_starts[other], count = new_starts[other + 1] - first;
                sum.subtract(coefficients.values[k], new_columns.data() + first,
                             new_values.data() + first, count);
                work += count;
            }
            sum.move_to(new_columns, new_values, diagonal);
            new_starts.push_back(new_columns.size());
            if (work > most_work || new_starts.back() > most_entries) return std::nullopt;
            if (work >= next_check) {
                const nb::gil_scoped_acquire with_gil;
                if (PyErr_CheckSignals() != 0) throw nb::python_error();
                next_check = work + (1 << 23);
            }
        }
    }
    return SparseRows{to_array(std::move(new_starts)), to_array(std::move(new_columns)),
                      to_array(std::move(new_values))};
}

}  // namespace

void bind_sparse(nb::module_& module) {
    module.def("peel", peel);
    module.def("substitute_sparse", substitute_sparse);
}

}  // namespace rowreduce
