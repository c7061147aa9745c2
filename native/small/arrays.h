// NumPy arrays through NumPy's own interface, which costs a small part of a general conversion.
#pragma once

#include <cstring>
#include <optional>

#include "arguments.h"

namespace rowreduce {

// A matrix of machine numbers with any strides.
struct View {
    char* data = nullptr;
    Index rows = 0, columns = 0, row_step = 0, column_step = 0, item_bytes = 0;
    char kind = 0;  // NumPy's 'i', 'u', 'f', 'c' or 'O'; 0 for any other

    bool is_integer() const { return kind == 'i' || kind == 'u'; }
    bool holds(char wanted, Index bytes) const { return kind == wanted && item_bytes == bytes; }
    bool has_plain_rows() const { return column_step == item_bytes || columns <= 1; }
    template <class T>
    T& at(Index i, Index j) const {
        return *reinterpret_cast<T*>(data + i * row_step + j * column_step);
    }
    Block block() const { return {data, rows, columns, row_step, item_bytes}; }

    // Calls use(T()) with the type of an integer view.
    template <class Use>
    auto with_integer_type(const Use& use) const {
        switch (kind == 'i' ? -item_bytes : item_bytes) {
            case -1:
                return use(std::int8_t());
            case -2:
                return use(std::int16_t());
            case -4:
                return use(std::int32_t());
            case -8:
                return use(std::int64_t());
            case 1:
                return use(std::uint8_t());
            case 2:
                return use(std::uint16_t());
            case 4:
                return use(std::uint32_t());
            default:
                return use(std::uint64_t());
        }
    }
};

// An array as a stack of matrices. One of two dimensions is a single matrix, and of one a row.
class Stack : public View {
   public:
    Index count = 1, step = 0;

    // None, and whatever has no such reading, has kind 0. The array has to outlive this view.
    explicit Stack(nb::handle array, bool writable = false);

    View operator[](Index index) const {
        View view = *this;
        view.data += index * step;
        return view;
    }
};

// An uninitialised array. One of objects holds null pointers, which NumPy reads as None.
struct NewArray {
    nb::object array;
    Stack view;

    NewArray(Index rows, Index columns, char kind, Index item_bytes);
};

nb::object tuple_of(const std::int32_t* values, Index count);

// Lets other threads run during work of more than a few microseconds.
class Unlocked {
   public:
    explicit Unlocked(double steps) {
        if (steps > 1e5) released_.emplace();
    }

   private:
    std::optional<nb::gil_scoped_release> released_;
};

}  // namespace rowreduce
