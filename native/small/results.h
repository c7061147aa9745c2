// Result objects for the short way to a reduced form. In Python, making these three objects would
// take several times as long as the elimination. Attributes that are not set keep their class's
// value.
#pragma once

#include "arrays.h"

namespace rowreduce {

using Answer = std::pair<nb::object, nb::object>;  // a job's result, and the pivots

struct Names {
    static nb::handle interned(const char* name) { return PyUnicode_InternFromString(name); }

    nb::handle array = interned("array"), field = interned("field"), shape = interned("shape"),
               numerators = interned("numerators"), denominators = interned("denominators"),
               storage = interned("_storage"), rows = interned("_rows"),
               columns = interned("_columns"), decimals = interned("_typed_decimals"),
               sides = interned("_right_hand_sides"), matrix = interned("matrix"),
               pivots = interned("pivots"), is_reduced = interned("_is_known_reduced");
};

inline const Names& names() {
    static const Names interned;
    return interned;
}

inline nb::object instance_of(nb::handle type) {
    static const nb::handle no_arguments = PyTuple_New(0);
    require(PyType_Check(type.ptr()), "expected a class");
    PyObject* instance = PyBaseObject_Type.tp_new(reinterpret_cast<PyTypeObject*>(type.ptr()),
                                                  no_arguments.ptr(), nullptr);
    if (!instance) throw nb::python_error();
    return nb::steal(instance);
}

inline void set_attribute(nb::handle instance, nb::handle name, nb::handle value) {
    if (PyObject_GenericSetAttr(instance.ptr(), name.ptr(), value.ptr())) throw nb::python_error();
}

inline void copy_attribute(nb::handle instance, nb::handle name, nb::handle source) {
    set_attribute(instance, name, nb::getattr(source, name));
}

// A storage of the same class and field, as yet without entries.
inline nb::object instance_like(nb::handle storage, nb::handle shape) {
    const nb::object result = instance_of(storage.type());
    copy_attribute(result, names().field, storage);
    set_attribute(result, names().shape, shape);
    return result;
}

// As in linalg/echelon.py: the form keeps the source's column labels and its bar.
inline nb::object echelon_of(nb::handle source, nb::handle form, nb::handle pivots, nb::handle type,
                             bool is_reduced = true) {
    const nb::object matrix = instance_of(source.type()), echelon = instance_of(type);
    set_attribute(matrix, names().storage, form);
    set_attribute(matrix, names().rows, Py_None);
    copy_attribute(matrix, names().columns, source);
    copy_attribute(matrix, names().sides, source);
    set_attribute(matrix, names().decimals, Py_False);
    set_attribute(echelon, names().matrix, matrix);
    set_attribute(echelon, names().pivots, pivots);
    if (is_reduced) set_attribute(echelon, names().is_reduced, Py_True);
    return echelon;
}

}  // namespace rowreduce
