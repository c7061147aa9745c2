// Sparse elimination over the integers, on pivots of ±1 only.
#include <optional>
#include <queue>
#include <vector>

#include "arguments.h"

namespace rowreduce {
namespace {

using Integer = std::int64_t;

// A step on entries below this size leaves entries below 2^61.
constexpr Integer kLargeEntry = Integer(1) << 30;

struct Entry {
    Index column;
    Integer value;
};
using Row = std::vector<Entry>;  // by ascending column

struct Pivot {
    Index row, column;
    double fill;
};

class UnitElimination {
   public:
    // Pivots stand in the first `pivot_width` columns. With `leftmost` each is the first entry of
    // its row. With `reduce` the pivot rows are kept, and cleared in the other pivots' columns.
    UnitElimination(const Positions& starts, const Positions& columns, const Positions& values,
                    Index width, Index pivot_width, bool leftmost, bool reduce)
        : pivot_width_(pivot_width), leftmost_(leftmost), reduce_(reduce) {
        const Pattern pattern = pattern_of(starts, columns, width);
        require(values.size() == columns.size() && 0 <= pivot_width && pivot_width <= width,
                "the shapes do not fit");
        rows_.resize(pattern.rows), pivot_of_.assign(pattern.rows, -1);
        rows_of_.resize(width), counts_.resize(width);
        for (Index i = 0; i < pattern.rows; ++i) {
            for (Index k = pattern.starts[i]; k < pattern.starts[i + 1]; ++k) {
                rows_[i].push_back({pattern.columns[k], values.data()[k]});
                note_size(values.data()[k]);
                note_new_entry(i, pattern.columns[k]);
            }
            entries_ += pattern.length(i);
            enqueue_row(i);
        }
        for (Index j = 0; j < pivot_width; ++j) enqueue_column(j);
    }

    // Goes on for about this many operations. False once no pivot is left that is safe to take.
    bool advance(Index work) {
        for (work_ = 0; work_ < work;) {
            const auto pivot = is_large_ ? std::nullopt : leftmost_ ? next_leftmost() : cheapest();
            if (!pivot) return false;
            eliminate(pivot->row, pivot->column);
        }
        return true;
    }

    Index entry_count() const { return entries_; }
    Index pivot_count() const { return pivots_; }

    // The matrix in compressed rows, and each row's pivot column or −1.
    void write(const List<Integer>& starts, const List<Integer>& columns,
               const List<Integer>& values, const List<Integer>& pivots) const {
        require(starts.size() == rows_.size() + 1 && pivots.size() == rows_.size() &&
                    Index(columns.size()) == entries_ && Index(values.size()) == entries_,
                "the shapes do not fit");
        Index k = starts(0) = 0;
        for (std::size_t i = 0; i < rows_.size(); ++i) {
            for (const auto [j, value] : rows_[i]) columns(k) = j, values(k++) = value;
            starts(i + 1) = k, pivots(i) = pivot_of_[i];
        }
    }

   private:
    // Rows or columns, shortest first. A line is queued again whenever it changes.
    using Line = std::pair<Index, Index>;
    using Queue = std::priority_queue<Line, std::vector<Line>, std::greater<>>;

    void enqueue_row(Index i) {
        if (!leftmost_ && pivot_of_[i] < 0 && !rows_[i].empty())
            short_rows_.emplace(rows_[i].size(), i);
    }
    void enqueue_column(Index j) {
        if (!leftmost_ && j < pivot_width_ && counts_[j]) short_columns_.emplace(counts_[j], j);
    }
    void note_size(Integer value) { is_large_ |= value >= kLargeEntry || value <= -kLargeEntry; }
    void note_new_entry(Index i, Index j) {
        if (j >= pivot_width_) return;
        rows_of_[j].push_back(i);
        counts_[j] += pivot_of_[i] < 0;
    }

    Integer at(Index i, Index j) const {
        const auto found = std::partition_point(rows_[i].begin(), rows_[i].end(),
                                                [j](const Entry& x) { return x.column < j; });
        return found != rows_[i].end() && found->column == j ? found->value : 0;
    }

    void consider(std::optional<Pivot>& best, Index i, Index j, Integer value) const {
        const double fill = double(rows_[i].size() - 1) * (counts_[j] - 1);
        if (std::abs(value) == 1 && (!best || fill < best->fill)) best = Pivot{i, j, fill};
    }

    std::optional<Pivot> best_in_column(Index j) {
        std::optional<Pivot> best;
        work_ += rows_of_[j].size();
        for (const Index i : rows_of_[j]) {
            if (pivot_of_[i] >= 0 || rows_[i].empty()) continue;
            if (!leftmost_ || rows_[i][0].column == j) consider(best, i, j, at(i, j));
        }
        return best;
    }

    std::optional<Pivot> next_leftmost() {
        while (next_column_ < pivot_width_) {
            if (const auto pivot = best_in_column(next_column_++)) return pivot;
        }
        return std::nullopt;
    }

    // Markowitz's rule, on the shortest row and the shortest column that hold a unit.
    std::optional<Pivot> cheapest() {
        std::optional<Pivot> by_row, by_column;
        for (; !short_columns_.empty(); short_columns_.pop()) {
            const auto [count, j] = short_columns_.top();
            if (count == counts_[j] && (by_column = best_in_column(j))) break;
        }
        for (; !short_rows_.empty(); short_rows_.pop()) {
            const auto [length, i] = short_rows_.top();
            if (pivot_of_[i] >= 0 || length != Index(rows_[i].size())) continue;
            for (const Entry& entry : rows_[i]) {
                if (entry.column < pivot_width_) consider(by_row, i, entry.column, entry.value);
            }
            if (by_row) break;
        }
        return by_row && (!by_column || by_row->fill < by_column->fill) ? by_row : by_column;
    }

    void eliminate(Index row, Index column) {
        Row& pivot_row = rows_[row];
        const Integer sign = at(row, column);
        pivot_of_[row] = column, ++pivots_;
        for (Entry& entry : pivot_row) {
            entry.value *= sign;
            counts_[entry.column] -= entry.column < pivot_width_;
        }
        // The list may name a row twice, or one whose entry has since cancelled.
        for (const Index i : std::exchange(rows_of_[column], {})) {
            if (const Integer factor = i == row ? 0 : at(i, column)) subtract(i, factor, pivot_row);
        }
        for (const Entry& entry : pivot_row) enqueue_column(entry.column);
        work_ += pivot_row.size();
        if (!reduce_) entries_ -= std::exchange(pivot_row, {}).size();
    }

    void subtract(Index i, Integer factor, const Row& pivot_row) {
        Row& row = rows_[i];
        if (merged_.size() < row.size() + pivot_row.size())
            merged_.resize(row.size() + pivot_row.size());
        auto own = row.begin(), out = merged_.begin();
        for (const auto [j, value] : pivot_row) {
            while (own != row.end() && own->column < j) *out++ = *own++;
            const bool is_new = own == row.end() || own->column != j;
            const Integer difference = (is_new ? 0 : own++->value) - factor * value;
            note_size(difference);
            if (is_new) note_new_entry(i, j);
            if (difference)
                *out++ = {j, difference};
            else
                counts_[j] -= j < pivot_width_ && pivot_of_[i] < 0;
        }
        out = std::copy(own, row.end(), out);
        work_ += row.size() + pivot_row.size();
        entries_ += (out - merged_.begin()) - Index(row.size());
        row.assign(merged_.begin(), out);
        if (row.empty()) row.shrink_to_fit();
        enqueue_row(i);
    }

    Index pivot_width_, next_column_ = 0, entries_ = 0, pivots_ = 0, work_ = 0;
    bool leftmost_, reduce_, is_large_ = false;
    std::vector<Row> rows_;
    Row merged_;
    std::vector<Index> pivot_of_;
    std::vector<std::vector<Index>> rows_of_;
    std::vector<Index> counts_;  // of each column's entries in the rows without a pivot
    Queue short_rows_, short_columns_;
};

}  // namespace

void bind_unit_pivots(nb::module_& module) {
    nb::class_<UnitElimination>(module, "UnitElimination")
        .def(nb::init<const Positions&, const Positions&, const Positions&, Index, Index, bool,
                      bool>())
        .def("advance", &UnitElimination::advance, WithoutGil())
        .def("entry_count", &UnitElimination::entry_count)
        .def("pivot_count", &UnitElimination::pivot_count)
        .def("write", &UnitElimination::write, nb::arg().noconvert(), nb::arg().noconvert(),
             nb::arg().noconvert(), nb::arg().noconvert(), WithoutGil());
}

}  // namespace rowreduce
