// Long integers to and from digits, in loops that NumPy would take several passes over or cannot
// do.
#include <vector>

#include "arguments.h"

namespace rowreduce {
namespace {

// Integers below 2^53, held in doubles, less their nearest multiples of p.
void centre(const nb::ndarray<nb::ro, double, nb::c_contig>& values, double p,
            const nb::ndarray<double, nb::c_contig>& centred) {
    require(values.size() == centred.size(), "the shapes do not fit");
    const double *from = values.data(), reciprocal = 1 / p;
    double* to = centred.data();
    // Adding and removing 1.5 · 2^52 rounds to an integer.
    for (std::size_t i = 0, count = values.size(); i < count; ++i) {
        to[i] = from[i] - ((from[i] * reciprocal + 0x1.8p52) - 0x1.8p52) * p;
    }
}

nb::object integer_of(const std::vector<Word>& words, bool is_signed) {
    const auto is_zero = [](Word word) { return word == 0; };
    PyObject* integer =
        words[0] >> 63 == 0 && std::all_of(words.begin() + 1, words.end(), is_zero)
            ? PyLong_FromUnsignedLongLong(words[0])
            : _PyLong_FromByteArray(reinterpret_cast<const unsigned char*>(words.data()),
                                    words.size() * sizeof(Word), 1, is_signed);
    if (!integer) throw nb::python_error();
    return nb::steal(integer);
}

// For each column, Σ_k digits[k] · 2^(bits · k). The digits are any integers below 2^53 in size.
nb::list join_digits(const nb::ndarray<const double, nb::ndim<2>>& array, int bits) {
    require(0 < bits && bits < 53, "a digit has 1 to 52 bits");
    const auto digits = array.view();
    const Index count = digits.shape(0);
    std::vector<Word> words(count * bits / 64 + 2);
    nb::list integers;
    for (std::size_t j = 0; j < digits.shape(1); ++j) {
        std::int64_t carry = 0;
        DoubleWord pending = 0;
        for (Index k = 0, w = 0, filled = 0; w < Index(words.size()); ++k, carry >>= bits) {
            if (k < count) carry += std::int64_t(digits(k, j));
            pending |= DoubleWord(Word(carry) & ((Word(1) << bits) - 1)) << filled;
            if ((filled += bits) >= 64) words[w++] = Word(pending), pending >>= 64, filled -= 64;
        }
        integers.append(integer_of(words, true));
    }
    return integers;
}

// For each column, the natural number with those words, lowest first.
nb::list join_words(const nb::ndarray<const Word, nb::ndim<2>>& array) {
    const auto planes = array.view();
    require(planes.shape(0) > 0, "the shapes do not fit");
    std::vector<Word> words(planes.shape(0));
    nb::list integers;
    for (std::size_t j = 0; j < planes.shape(1); ++j) {
        for (std::size_t w = 0; w < words.size(); ++w) words[w] = planes(w, j);
        integers.append(integer_of(words, false));
    }
    return integers;
}

// The inverse of `join_words`.
void split_words(const nb::list& integers, const nb::ndarray<Word, nb::ndim<2>>& array) {
    const auto planes = array.view();
    require(planes.shape(0) > 0 && planes.shape(1) == integers.size(), "the shapes do not fit");
    std::vector<Word> words(planes.shape(0));
    const Py_ssize_t size = words.size() * sizeof(Word);
    for (std::size_t j = 0; j < planes.shape(1); ++j) {
        const nb::int_ integer(integers[j]);
#if PY_VERSION_HEX >= 0x030d0000
        const Py_ssize_t needed =
            PyLong_AsNativeBytes(integer.ptr(), words.data(), size,
                                 Py_ASNATIVEBYTES_LITTLE_ENDIAN | Py_ASNATIVEBYTES_UNSIGNED_BUFFER |
                                     Py_ASNATIVEBYTES_REJECT_NEGATIVE);
#else
        const Py_ssize_t needed =
            _PyLong_AsByteArray(reinterpret_cast<PyLongObject*>(integer.ptr()),
                                reinterpret_cast<unsigned char*>(words.data()), size, 1, 0);
#endif
        if (needed < 0) throw nb::python_error();
        require(needed <= size, "an integer is too long");
        for (std::size_t w = 0; w < words.size(); ++w) planes(w, j) = words[w];
    }
}

}  // namespace

void bind_digits(nb::module_& module) {
    module.def("centre", centre, nb::arg(), nb::arg(), nb::arg().noconvert());
    module.def("join_digits", join_digits);
    module.def("join_words", join_words);
    module.def("split_words", split_words, nb::arg(), nb::arg().noconvert());
}

}  // namespace rowreduce
