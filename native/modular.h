// Scalar arithmetic modulo a prime below 2^64.
#pragma once

#include <utility>

#include "block.h"

namespace rowreduce {

inline Word multiply_modulo(Word a, Word b, Word p) { return Word(DoubleWord(a) * b % p); }

inline Word subtract_modulo(Word a, Word b, Word p) { return a - b + (p & (0 - Word(a < b))); }

// The extended Euclidean algorithm. Dividing 32-bit words is several times quicker.
inline Word invert_modulo(Word a, Word p) {
    std::int64_t factor = 0, next_factor = 1;  // at most p/2 in size
    const auto step = [&](auto& remainder, auto& next_remainder) {
        const auto quotient = remainder / next_remainder;
        remainder = std::exchange(next_remainder, remainder % next_remainder);
        factor = std::exchange(next_factor, factor - std::int64_t(quotient) * next_factor);
    };
    Word remainder = p;
    while (a > 1 && remainder >> 32) step(remainder, a);
    for (std::uint32_t large = remainder, small = a; small > 1;) step(large, small);
    return next_factor < 0 ? next_factor + p : next_factor;
}

// Montgomery's reduction for odd p: a factor scaled by 2^64 beforehand spares the division.
struct Montgomery {
    Word p, inverse, square;

    explicit Montgomery(Word prime) : p(prime), inverse(prime) {
        for (int i = 0; i < 5; ++i) inverse *= 2 - p * inverse;  // Newton doubles the right bits
        const Word unit = (0 - p) % p;
        square = multiply_modulo(unit, unit, p);
    }
    // value / 2^64 modulo p, for value < p · 2^64.
    Word reduce(DoubleWord value) const {
        return subtract_modulo(Word(value >> 64), Word(DoubleWord(Word(value) * inverse) * p >> 64),
                               p);
    }
    // (top · 2^128 + value) / 2^128 modulo p, for top < p − 2.
    Word reduce_twice(Word top, DoubleWord value) const {
        const Word taken = Word(DoubleWord(Word(value) * inverse) * p >> 64);
        return reduce((DoubleWord(top) << 64 | Word(value >> 64)) + (p - taken));
    }
    Word scale(Word value) const { return reduce(DoubleWord(value) * square); }
};

}  // namespace rowreduce
