#include "arrays.h"

#define NPY_NO_DEPRECATED_API NPY_2_0_API_VERSION
#define NPY_TARGET_VERSION NPY_2_0_API_VERSION
#include <numpy/arrayobject.h>

#include <cmath>

namespace rowreduce {
namespace {

constexpr std::int64_t kWordLimit = std::int64_t(1) << 62;  // as RationalStorage asks

nb::object empty_array(Index rows, Index columns, char kind, Index item_bytes) {
    const int of_unsigned[] = {NPY_UINT8, NPY_UINT16, NPY_UINT32, NPY_UINT64};
    const int type = kind == 'u'   ? of_unsigned[__builtin_ctzll(item_bytes)]
                     : kind == 'i' ? NPY_INT64
                     : kind == 'f' ? NPY_DOUBLE
                     : kind == 'c' ? NPY_CDOUBLE
                                   : NPY_OBJECT;
    npy_intp shape[] = {rows, columns};
    PyObject* array = PyArray_SimpleNew(2, shape, type);
    if (!array) throw nb::python_error();
    return nb::steal(array);
}

bool is_sequence(PyObject* object) {
    return PyList_CheckExact(object) || PyTuple_CheckExact(object);
}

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

Stack::Stack(nb::handle object, bool writable) {
    if (!PyArray_Check(object.ptr())) return;
    auto* array = reinterpret_cast<PyArrayObject*>(object.ptr());
    const int last = PyArray_NDIM(array) - 1, type = PyArray_TYPE(array);
    if (last < 0 || last > 2 ||
        !(writable ? PyArray_ISBEHAVED(array) : PyArray_ISBEHAVED_RO(array)))
        return;
    if (PyTypeNum_ISINTEGER(type) || type == NPY_DOUBLE || type == NPY_CDOUBLE ||
        type == NPY_OBJECT)
        kind = PyArray_DESCR(array)->kind;
    const npy_intp *shape = PyArray_DIMS(array), *strides = PyArray_STRIDES(array);
    data = PyArray_BYTES(array), item_bytes = PyArray_ITEMSIZE(array);
    rows = 1, columns = shape[last], column_step = strides[last];
    if (last > 0) rows = shape[last - 1], row_step = strides[last - 1];
    if (last > 1) count = shape[0], step = strides[0];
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
    if (PyArray_ImportNumPyAPI() < 0) throw nb::python_error();
    module.def("array_of_lists", array_of_lists);
    module.def("checked_copy", checked_copy);
}

}  // namespace rowreduce
