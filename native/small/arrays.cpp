#include "arrays.h"

#include <cmath>

namespace rowreduce {
namespace {

constexpr std::int64_t kWordLimit = std::int64_t(1) << 62;  // as RationalStorage asks

PyObject *numpy_empty, *dtypes[128][17];

char kind_of(const char* format) {
    if (format[0] == 'Z') return format[1] == 'd' ? 'c' : 0;
    if (format[1]) return 0;  // another byte order, or unaligned
    switch (format[0]) {
        case 'b': case 'h': case 'i': case 'l': case 'q': return 'i';
        case 'B': case 'H': case 'I': case 'L': case 'Q': return 'u';
        case 'd': return 'f';
        case 'O': return 'O';
        default: return 0;
    }
}

nb::object empty_array(Index rows, Index columns, char kind, Index item_bytes) {
    const nb::object shape = nb::make_tuple(rows, columns);
    PyObject* arguments[] = {shape.ptr(), dtypes[int(kind)][item_bytes]};
    PyObject* array = PyObject_Vectorcall(numpy_empty, arguments, 2, nullptr);
    if (!array) throw nb::python_error();
    return nb::steal(array);
}

bool is_sequence(PyObject* object) { return PyList_CheckExact(object) || PyTuple_CheckExact(object); }

// Rows, or one row, of Python's ints or floats, as a matrix of int64 or else of finite doubles.
nb::object array_of_lists(nb::handle lists, bool may_mix) {
    PyObject* top = lists.ptr();
    if (!is_sequence(top) || PySequence_Fast_GET_SIZE(top) == 0) return nb::none();
    const bool is_flat = !is_sequence(PySequence_Fast_GET_ITEM(top, 0));
    const Index height = is_flat ? 1 : PySequence_Fast_GET_SIZE(top);
    const Index width = PySequence_Fast_GET_SIZE(is_flat ? top : PySequence_Fast_GET_ITEM(top, 0));
    if (width == 0 || double(height) * width > 1e6) return nb::none();
    // The shape is checked on each pass, since making an array may let another thread run.
    const auto for_each_item = [&](const auto& visit) {
        if (!is_flat && PySequence_Fast_GET_SIZE(top) != height) return false;
        for (Index i = 0; i < height; ++i) {
            PyObject* row = is_flat ? top : PySequence_Fast_GET_ITEM(top, i);
            if (!is_sequence(row) || PySequence_Fast_GET_SIZE(row) != width) return false;
            for (Index j = 0; j < width; ++j) {
                if (!visit(PySequence_Fast_GET_ITEM(row, j), i * width + j)) return false;
            }
        }
        return true;
    };
    bool has_floats = false;
    const auto classify = [&](PyObject* item, Index) {
        has_floats |= PyFloat_CheckExact(item);
        return PyFloat_CheckExact(item) || PyLong_CheckExact(item);
    };
    if (!for_each_item(classify)) return nb::none();
    const NewArray result(height, width, has_floats ? 'f' : 'i', 8);
    auto* doubles = reinterpret_cast<double*>(result.view.data);
    const auto copy = [&](PyObject* item, Index place) {
        if (has_floats && PyFloat_CheckExact(item))
            return bool(std::isfinite(doubles[place] = PyFloat_AS_DOUBLE(item)));
        if (!PyLong_CheckExact(item) || (has_floats && !may_mix)) return false;
        int overflow;
        const std::int64_t value = PyLong_AsLongLongAndOverflow(item, &overflow);
        if (has_floats)
            doubles[place] = value;
        else
            reinterpret_cast<std::int64_t*>(result.view.data)[place] = value;
        return !overflow && -kWordLimit < value && value < kWordLimit;
    };
    return for_each_item(copy) ? result.array : nb::none();
}

// A copy as a matrix of int64 below 2^62, or of finite real or complex doubles; else None.
nb::object checked_copy(nb::handle array) {
    const Stack source(array);
    if (!source.kind || source.kind == 'O' || source.count != 1) return nb::none();
    const NewArray copy(source.rows, source.columns, source.is_integer() ? 'i' : source.kind,
                        source.kind == 'c' ? 16 : 8);
    bool fits = true;
    if (source.is_integer()) {
        source.with_integer_type([&](auto type) {
            for (Index i = 0; i < source.rows; ++i) {
                for (Index j = 0; j < source.columns; ++j) {
                    const auto value = source.at<decltype(type)>(i, j);
                    fits &= std::fabs(double(value)) < double(kWordLimit);
                    copy.view.at<std::int64_t>(i, j) = value;
                }
            }
        });
        return fits ? copy.array : nb::none();
    }
    const Block rows = copy.view.block();
    Word carries = 0;  // adding 1 to an exponent of all ones carries into the sign
    for (Index i = 0; i < source.rows; ++i) {
        Word* row = rows.row<Word>(i);
        if (source.has_plain_rows()) {
            std::memcpy(row, &source.at<char>(i, 0), rows.row_bytes());
        } else {
            for (Index j = 0, parts = source.item_bytes / 8; j < source.columns; ++j) {
                for (Index k = 0; k < parts; ++k) row[j * parts + k] = (&source.at<Word>(i, j))[k];
            }
        }
        for (Index j = 0; j < rows.row_bytes() / 8; ++j)
            carries |= (row[j] & Word(0x7ff) << 52) + (Word(1) << 52);
    }
    return carries >> 63 ? nb::none() : copy.array;
}

}  // namespace

Stack::Stack(nb::handle array, bool writable) {
    buffer_.obj = nullptr;
    if (array.is_none()) return;
    if (PyObject_GetBuffer(array.ptr(), &buffer_, writable ? PyBUF_RECORDS : PyBUF_RECORDS_RO)) {
        PyErr_Clear();
        return;
    }
    const int last = buffer_.ndim - 1;
    if (last < 0 || last > 2) return;
    data = static_cast<char*>(buffer_.buf), item_bytes = buffer_.itemsize;
    kind = kind_of(buffer_.format);
    rows = 1, columns = buffer_.shape[last], column_step = buffer_.strides[last];
    if (last > 0) rows = buffer_.shape[last - 1], row_step = buffer_.strides[last - 1];
    if (last > 1) count = buffer_.shape[0], step = buffer_.strides[0];
}

NewArray::NewArray(Index rows, Index columns, char kind, Index item_bytes)
    : array(empty_array(rows, columns, kind, item_bytes)), view(array, true) {}

nb::object tuple_of(const std::int32_t* values, Index count) {
    const nb::object tuple = nb::steal(PyTuple_New(count));
    if (!tuple) throw nb::python_error();
    for (Index i = 0; i < count; ++i)
        PyTuple_SET_ITEM(tuple.ptr(), i, nb::int_(values[i]).release().ptr());
    return tuple;
}

void bind_arrays(nb::module_& module) {
    const nb::module_ numpy = nb::module_::import_("numpy");
    numpy_empty = nb::object(numpy.attr("empty")).release().ptr();
    for (const char* name : {"u1", "u2", "u4", "u8", "i8", "f8", "c16", "O"}) {
        const int bytes = name[1] ? std::atoi(name + 1) : sizeof(PyObject*);
        dtypes[int(name[0])][bytes] = numpy.attr("dtype")(name).release().ptr();
    }
    module.def("array_of_lists", array_of_lists);
    module.def("checked_copy", checked_copy);
}

}  // namespace rowreduce
