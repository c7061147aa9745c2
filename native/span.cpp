// A subspace of GF(2)^n in reduced row echelon form, grown one vector at a time.
//
// Each row is kept without its pivot bit, so it is zero in every pivot column. The remainder of a
// vector is then its free bits plus the rows that its pivot bits select, in any order.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include <cstring>
#include <optional>
#include <vector>

#include "arguments.h"

namespace rowreduce {
namespace {

// A borrowed one-dimensional array of bools or of integers in the machine's byte order.
class IntegerBuffer {
   public:
    explicit IntegerBuffer(PyObject* object)
        : is_held_(PyObject_GetBuffer(object, &view, PyBUF_RECORDS_RO) == 0) {
        if (!is_held_) PyErr_Clear();
    }
    IntegerBuffer(const IntegerBuffer&) = delete;
    ~IntegerBuffer() {
        if (is_held_) PyBuffer_Release(&view);
    }
    bool has_length(Index length) const {
        return is_held_ && view.ndim == 1 && view.shape[0] == length && view.format[0] != 0 &&
               view.format[1] == 0 && std::strchr("?bBhHiIlLqQ", view.format[0]) != nullptr;
    }
    Py_buffer view;

   private:
    bool is_held_;
};

// Every method holds the GIL throughout, so threads that share a span take turns.
class BitSpan {
   public:
    explicit BitSpan(Index length)
        : length_(length), words_(divide_up(length, 64)), is_pivot_(words_), vector_(words_) {}

    Index dimension() const { return Index(pivots_.size()); }

    // These two give nothing for a vector that `read` leaves to Python.
    std::optional<bool> add(nb::handle vector) {
        if (!read(vector.ptr())) return std::nullopt;
        return insert();
    }

    std::optional<bool> contains(nb::handle vector) {
        if (!read(vector.ptr())) return std::nullopt;
        reduce(vector_.data());
        return first_column() < 0;
    }

    std::vector<Index> extend(const Input& array) {
        const Block rows = rows_of(array);
        std::vector<Index> grown;
        grown.reserve(rows.rows);
        reserve(std::min(length_, dimension() + rows.rows));
        for (Index i = 0; i < rows.rows; ++i) {
            std::copy_n(rows.row<Word>(i), words_, vector_.data());
            if (insert()) grown.push_back(i);
        }
        return grown;
    }

    void reduce_rows(const Output& array) const {
        const Block rows = rows_of(array);
        for (Index i = 0; i < rows.rows; ++i) reduce(rows.row<Word>(i));
    }

    // Takes over the result of a blocked elimination. The span must be empty.
    void fill(const Input& accepted_rows, const Input& reduced_rows, const Positions& positions) {
        const Block accepted = rows_of(accepted_rows), reduced = rows_of(reduced_rows);
        const Columns pivots = columns_of(positions, length_);
        require(dimension() == 0 && accepted.rows == pivots.count && reduced.rows == pivots.count,
                "the shapes do not fit");
        reserve(pivots.count);
        for (Index i = 0; i < pivots.count; ++i) {
            const Word* row = accepted.row<Word>(i);
            accepted_.insert(accepted_.end(), row, row + words_);
            append(reduced.row<Word>(i), pivots.at[i]);
        }
    }

    void copy_accepted(const Output& array) const {
        const Block rows = rows_of(array);
        require(rows.rows == dimension(), "the shapes do not fit");
        for (Index i = 0; i < rows.rows; ++i) {
            std::copy_n(accepted_.data() + i * words_, words_, rows.row<Word>(i));
        }
    }

    void copy_reduced(const Output& array, const List<std::int64_t>& pivots) const {
        const Block rows = rows_of(array);
        require(rows.rows == dimension() && Index(pivots.size()) == dimension(),
                "the shapes do not fit");
        std::copy(pivots_.begin(), pivots_.end(), pivots.data());
        std::sort(pivots.data(), pivots.data() + rows.rows);
        for (Index i = 0; i < rows.rows; ++i) {
            const Index pivot = pivots.data()[i];
            std::copy_n(rows_.data() + row_of_[pivot] * words_, words_, rows.row<Word>(i));
            rows.row<Word>(i)[pivot / 64] |= bit(pivot);
        }
    }

   private:
    static Word bit(Index column) { return Word(1) << (column % 64); }

    template <class Array>
    Block rows_of(const Array& array) const {
        const Block rows = block_of(array, sizeof(Word));
        require(rows.cells == words_, "the shapes do not fit");
        return rows;
    }

    // Packed bytes, a list or tuple of ints, or an array of integers, into `vector_`.
    bool read(PyObject* object) {
        if (length_ == 0) return false;
        if (PyBytes_CheckExact(object)) {
            if (PyBytes_GET_SIZE(object) != words_ * Index(sizeof(Word))) return false;
            std::memcpy(vector_.data(), PyBytes_AS_STRING(object), words_ * sizeof(Word));
            return length_ % 64 == 0 || vector_.back() >> (length_ % 64) == 0;
        }
        if (PyList_CheckExact(object) || PyTuple_CheckExact(object)) {
            if (PySequence_Fast_GET_SIZE(object) != length_) return false;
            PyObject** items = PySequence_Fast_ITEMS(object);
            // CPython has one object for 0 and one for 1, which spares most entries a call.
            const nb::int_ zero(0), one(1);
            bool are_ints = true;
            pack([&](Index j) -> Word {
                PyObject* item = items[j];
                if ((item == zero.ptr()) + (item == one.ptr())) return item == one.ptr();
                if (PyLong_CheckExact(item) || PyBool_Check(item)) {
                    return PyLong_AsUnsignedLongLongMask(item) & 1;
                }
                are_ints = false;
                return 0;
            });
            return are_ints;
        }
        const IntegerBuffer buffer(object);
        if (!buffer.has_length(length_)) return false;
        const auto* low_bytes = static_cast<const std::uint8_t*>(buffer.view.buf);
        const Index stride = buffer.view.strides[0];
        if (buffer.view.format[0] == '?') {
            pack([&](Index j) -> Word { return low_bytes[j * stride] != 0; });
        } else {
            pack([&](Index j) -> Word { return low_bytes[j * stride] & 1; });
        }
        return true;
    }

    template <class Entry>
    void pack(const Entry& entry) {
        for (Index w = 0; w < words_; ++w) {
            Word word = 0;
            for (Index j = std::min(length_, 64 * w + 64); j-- > 64 * w;) {
                word = 2 * word + entry(j);
            }
            vector_[w] = word;
        }
    }

    static void add_row(Word* __restrict target, const Word* __restrict row, Index first,
                        Index stop) {
        for (Index w = first; w < stop; ++w) target[w] ^= row[w];
    }

    void reduce(Word* vector) const {
        const Index words = words_;
        for (Index w = 0; w < words; ++w) {
            Word selected = vector[w] & is_pivot_[w];
            vector[w] ^= selected;
            const Index first = std::max(w, full_words_);
            for (; selected != 0; selected &= selected - 1) {
                const Index row = row_of_[64 * w + __builtin_ctzll(selected)];
                add_row(vector, rows_.data() + row * words, first, words);
            }
        }
    }

    Index first_column() const {
        for (Index w = full_words_; w < words_; ++w) {
            if (vector_[w] != 0) return 64 * w + __builtin_ctzll(vector_[w]);
        }
        return -1;
    }

    bool insert() {
        const Index count = dimension(), words = words_;
        if (count == length_) return false;
        reserve(count + 1);
        accepted_.insert(accepted_.end(), vector_.begin(), vector_.end());
        reduce(vector_.data());
        const Index pivot = first_column();
        if (pivot < 0) {
            accepted_.resize(count * words);
            return false;
        }
        // The rows to clear are listed first, since a branch on each would be mispredicted.
        for (Index top = 0; top < count; top += 64) {
            Word* rows = rows_.data() + top * words;
            Word selected = 0;
            for (Index i = std::min<Index>(64, count - top); i-- > 0;) {
                selected = 2 * selected + (rows[i * words + pivot / 64] >> (pivot % 64) & 1);
            }
            for (; selected != 0; selected &= selected - 1) {
                Word* row = rows + __builtin_ctzll(selected) * words;
                add_row(row, vector_.data(), pivot / 64, words);
            }
        }
        append(vector_.data(), pivot);
        return true;
    }

    // All allocation happens here, before anything changes.
    void reserve(Index count) {
        if (count <= Index(pivots_.capacity())) return;
        count = std::max(count, std::min(length_, dimension() + dimension() / 2 + 16));
        row_of_.resize(length_);
        rows_.reserve(count * words_);
        accepted_.reserve(count * words_);
        pivots_.reserve(count);
    }

    void append(const Word* row, Index pivot) {
        row_of_[pivot] = std::uint32_t(dimension());
        rows_.insert(rows_.end(), row, row + words_);
        rows_[dimension() * words_ + pivot / 64] ^= bit(pivot);
        pivots_.push_back(pivot);
        is_pivot_[pivot / 64] |= bit(pivot);
        while (full_words_ < words_ && ~is_pivot_[full_words_] == 0) ++full_words_;
    }

    Index length_, words_;
    Index full_words_ = 0;  // the leading words that hold only pivot columns
    std::vector<Word> is_pivot_, vector_, rows_, accepted_;
    std::vector<std::int64_t> pivots_;   // of each row
    std::vector<std::uint32_t> row_of_;  // each pivot column
};

}  // namespace

void bind_span(nb::module_& module) {
    using namespace nb::literals;
    nb::class_<BitSpan>(module, "BitSpan")
        .def(nb::init<std::uint32_t>())
        .def("copy", [](const BitSpan& span) { return span; })
        .def_prop_ro("dimension", &BitSpan::dimension)
        .def("add", &BitSpan::add)
        .def("contains", &BitSpan::contains)
        .def("extend", &BitSpan::extend)
        .def("reduce_rows", &BitSpan::reduce_rows, "rows"_a.noconvert())
        .def("fill", &BitSpan::fill)
        .def("copy_accepted", &BitSpan::copy_accepted, "rows"_a.noconvert())
        .def("copy_reduced", &BitSpan::copy_reduced, "rows"_a.noconvert(), "pivots"_a.noconvert());
}

}  // namespace rowreduce
