// The Python module: rowreduce._native. Its types are in src/rowreduce/_native.pyi.
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <atomic>
#include <functional>

#include "arguments.h"
#include "kernels.h"
#include "threads.h"

namespace rowreduce {

void bind_arrays(nb::module_& module);
void bind_small_finite(nb::module_& module);
void bind_small_floats(nb::module_& module);
void bind_small_integers(nb::module_& module);
void bind_digits(nb::module_& module);
void bind_integers(nb::module_& module);
void bind_long_primes(nb::module_& module);
void bind_span(nb::module_& module);
void bind_sparse(nb::module_& module);
void bind_triplets(nb::module_& module);

namespace {

using namespace nb::literals;

std::atomic<const Kernels*> active{&supported_kernels().back()};

// Each kind of field says how wide its cells are, and hands a call its kernels and parameters.
struct BitKernels {
    static constexpr Index kCellEntries = 64;
    Index cell_bytes() const { return 8; }
    template <class Call>
    auto with(const Call& call) const {
        return call(active.load()->bits);
    }
};

struct PrimeKernels {
    static constexpr Index kCellEntries = 1;
    Word p;

    explicit PrimeKernels(Word prime) : p(prime) { require(p >= 2, "expected a prime"); }
    Index cell_bytes() const { return p >> 8 == 0 ? 1 : p >> 16 == 0 ? 2 : p >> 32 == 0 ? 4 : 8; }
    template <class Call>
    auto with(const Call& call) const {
        return call(active.load()->primes, p);
    }
};

struct ByteKernels {
    static constexpr Index kCellEntries = 1;
    int degree;
    std::vector<std::uint8_t> tables;

    ByteKernels(int k, const List<const std::uint8_t>& table)
        : degree(k), tables(table.data(), table.data() + table.size()) {
        require(2 <= degree && degree <= 8 && tables.size() == 2 * 256 * 256,
                "expected products and differences");
        for (int i = 0; i < 256 * 16; ++i) tables.push_back(tables[16 * i]);
    }
    Index cell_bytes() const { return 1; }
    template <class Call>
    auto with(const Call& call) const {
        return call(active.load()->bytes,
                    ByteField{degree, tables.data(), tables.data() + 256 * 256,
                              tables.data() + 2 * 256 * 256});
    }
};

template <class Field>
constexpr Index kLeafSize = Field::kCellEntries == 1 ? kMostPanelColumns : kMostLeafBits;

Columns ascending_columns(const Positions& positions, Index limit) {
    const Columns columns = columns_of(positions, limit);
    const auto* end = columns.at + columns.count;
    require(std::adjacent_find(columns.at, end, std::greater_equal<>()) == end,
            "columns must ascend");
    return columns;
}

template <class Field>
void subtract_product(const Field& field, const Output& target, const Input& left,
                      const Positions& positions, const Input& right) {
    const Index bytes = field.cell_bytes();
    const Block c = block_of(target, bytes), a = block_of(left, bytes), b = block_of(right, bytes);
    const Columns columns = ascending_columns(positions, a.cells * Field::kCellEntries);
    require(a.rows == c.rows && b.rows == columns.count && b.cells == c.cells,
            "the shapes do not fit");
    if (c.rows == 0 || c.cells == 0 || columns.count == 0) return;
    field.with([&](const auto& kernels, auto... parameters) {
        kernels.subtract_product(c, a, columns, b, parameters...);
    });
}

template <class Field>
Index factor_panel(const Field& field, const Output& array, Index top, Index left, Index width,
                   const List<std::int64_t>& row_order, const List<std::int64_t>& pivots) {
    const Block matrix = block_of(array, field.cell_bytes());
    require(0 <= top && top < matrix.rows && 0 <= left && left % Field::kCellEntries == 0 &&
                0 < width && width <= kLeafSize<Field> &&
                left + width <= matrix.cells * Field::kCellEntries,
            "the panel is not inside the matrix");
    require(Index(row_order.size()) == matrix.rows &&
                Index(pivots.size()) >= std::min(matrix.rows, top + width),
            "there is no room for the panel's results");
    const Panel panel{top, left, width, row_order.data(), pivots.data() + top};
    return field.with([&](const auto& kernels, auto... parameters) {
        return kernels.factor_panel(matrix, panel, parameters...);
    });
}

template <class Field>
void solve_triangle(const Field& field, const Input& triangle, const Positions& positions,
                    bool upper, const Output& array) {
    const Block rows = block_of(triangle, field.cell_bytes()),
                cells = block_of(array, field.cell_bytes());
    const Columns columns = ascending_columns(positions, rows.cells * Field::kCellEntries);
    require(columns.count <= kLeafSize<Field> && rows.rows == columns.count &&
                cells.rows == columns.count,
            "the shapes do not fit");
    field.with([&](const auto& kernels, auto... parameters) {
        kernels.solve_triangle(rows, columns, upper, cells, parameters...);
    });
}

template <class Field>
void substitute(const Field& field, const Output& array, const Positions& starts,
                const Positions& columns, const List<const Word>& values, Index offset) {
    const Block rows = block_of(array, field.cell_bytes());
    const Coefficients coefficients = coefficients_of(starts, columns, values, offset, rows.rows);
    field.with([&](const auto& kernels, auto... parameters) {
        kernels.substitute(rows, coefficients, parameters...);
    });
}

template <class Field>
nb::class_<Field> bind_field(nb::module_& module, const char* name) {
    return nb::class_<Field>(module, name)
        .def("subtract_product", subtract_product<Field>, "target"_a.noconvert(), "left"_a,
             "columns"_a, "right"_a, WithoutGil())
        .def("factor_panel", factor_panel<Field>, "matrix"_a.noconvert(), "top"_a, "left"_a,
             "width"_a, "row_order"_a.noconvert(), "pivots"_a.noconvert(), WithoutGil())
        .def("substitute", substitute<Field>, "rows"_a.noconvert(), "starts"_a, "columns"_a,
             "values"_a, "offset"_a, WithoutGil())
        .def("solve_triangle", solve_triangle<Field>, "rows"_a, "columns"_a, "upper"_a,
             "cells"_a.noconvert(), WithoutGil());
}

Columns bit_columns(Block spread, const Positions& positions, Block packed) {
    const Columns columns = columns_of(positions, 64 * spread.cells);
    require(spread.rows == packed.rows && packed.cells == divide_up(columns.count, 64),
            "the shapes do not fit");
    return columns;
}

void take_bit_columns(const Input& source, const Positions& positions, const Output& target) {
    const Block spread = block_of(source, 8), packed = block_of(target, 8);
    active.load()->take_bit_columns(spread, bit_columns(spread, positions, packed), packed);
}

void put_bit_columns(const Input& source, const Positions& positions, const Output& target) {
    const Block packed = block_of(source, 8), spread = block_of(target, 8);
    active.load()->put_bit_columns(packed, bit_columns(spread, positions, packed), spread);
}

void transpose_bits(const Input& source, const Output& target) {
    const Block from = block_of(source, 8), to = block_of(target, 8);
    require(to.cells == divide_up(from.rows, 64) && from.cells == divide_up(to.rows, 64),
            "the shapes do not fit");
    active.load()->transpose_bits(from, to);
}

void multiply_vector(const Input& matrix, const List<const double>& vector,
                     const List<double>& product) {
    require(
        matrix.dtype() == nb::dtype<std::int8_t>() || matrix.dtype() == nb::dtype<std::int32_t>(),
        "expected int8 or int32");
    require(matrix.shape(1) == vector.size() && matrix.shape(0) == product.size(),
            "the shapes do not fit");
    active.load()->multiply_vector(block_of(matrix, matrix.itemsize()), vector.data(),
                                   product.data());
}

std::vector<std::string> simd_paths() {
    std::vector<std::string> names;
    for (const Kernels& kernels : supported_kernels()) names.push_back(kernels.name);
    return names;
}

void select_simd_path(const std::string& name) {
    for (const Kernels& kernels : supported_kernels()) {
        if (kernels.name == name) return active.store(&kernels);
    }
    throw std::invalid_argument("this processor has no path called " + name);
}

}  // namespace

const Kernels& active_kernels() { return *active.load(); }

}  // namespace rowreduce

NB_MODULE(_native, module) {
    using namespace rowreduce;
    nb::set_leak_warnings(false);  // fields keep their kernels until the interpreter ends
    bind_field<BitKernels>(module, "BitKernels").def(nb::init<>());
    bind_field<PrimeKernels>(module, "PrimeKernels").def(nb::init<Word>());
    bind_field<ByteKernels>(module, "ByteKernels")
        .def(nb::init<int, const List<const std::uint8_t>&>());
    module.def("take_bit_columns", take_bit_columns, "source"_a, "columns"_a,
               "target"_a.noconvert(), WithoutGil());
    module.def("put_bit_columns", put_bit_columns, "source"_a, "columns"_a, "target"_a.noconvert(),
               WithoutGil());
    module.def("transpose_bits", transpose_bits, "source"_a, "target"_a.noconvert(), WithoutGil());
    module.def("multiply_vector", multiply_vector, "matrix"_a, "vector"_a, "product"_a.noconvert(),
               WithoutGil());
    module.def("simd_paths", simd_paths);
    module.def("simd_path", [] { return active.load()->name; });
    module.def("select_simd_path", select_simd_path);
    module.def("thread_count", thread_count);
    module.def("set_thread_count", set_thread_count);
    bind_arrays(module);
    bind_small_finite(module);
    bind_small_floats(module);
    bind_small_integers(module);
    bind_digits(module);
    bind_integers(module);
    bind_long_primes(module);
    bind_span(module);
    bind_sparse(module);
    bind_triplets(module);
}
