// Arithmetic, one entry at a time, in extension fields too large for tables.
#pragma once

#include <vector>

#include "modular.h"

namespace rowreduce {

// GF(p^k) of at most 2^64 elements, each a polynomial whose coefficients are its base-p digits.
class Extension {
    using Digits = Word[64];

   public:
    // `modulus` holds the k coefficients of the monic defining polynomial below x^k, lowest first.
    Extension(Word p, const std::vector<Word>& modulus)
        : p_(p), degree_(modulus.size()), modulus_(modulus), packed_(joined(modulus.data())) {
        for (Index i = 0; i < degree_; ++i) largest_ = largest_ * p + (p - 1);
    }

    Word subtract(Word a, Word b) const {
        if (p_ == 2) return a ^ b;
        Digits x, y;
        split(a, x), split(b, y);
        for (Index i = 0; i < degree_; ++i) x[i] = subtract_modulo(x[i], y[i], p_);
        return joined(x);
    }

    // Horner's rule: sum ← x · sum + a_i · b, with x^k replaced as it arises.
    Word multiply(Word a, Word b) const {
        if (p_ == 2) {
            Word sum = 0;
            for (Index i = degree_; i--;) {
                sum = (sum << 1 & largest_) ^ (packed_ & (0 - (sum >> (degree_ - 1)))) ^
                      (b & (0 - (a >> i & 1)));
            }
            return sum;
        }
        Digits x, y, sum;
        split(a, x), split(b, y);
        std::fill_n(sum, degree_, 0);
        // A digit gathers 2k products before it is reduced, which is within a word for p < 2^29.
        const auto term = [&](Word u, Word v) { return p_ >> 29 ? u * v % p_ : u * v; };
        for (Index i = degree_; i--;) {
            const Word carried = p_ - sum[degree_ - 1] % p_;
            for (Index j = degree_; j--;)
                sum[j] = (j ? sum[j - 1] : 0) + term(carried, modulus_[j]) + term(x[i], y[j]);
        }
        for (Index i = 0; i < degree_; ++i) sum[i] %= p_;
        return joined(sum);
    }

    // a^(q − 2), by Fermat's little theorem.
    Word invert(Word a) const {
        Word power = 1;
        for (Word exponent = largest_ - 1; exponent; exponent >>= 1, a = multiply(a, a)) {
            if (exponent & 1) power = multiply(power, a);
        }
        return power;
    }

    template <class Entry>
    void subtract_multiple(Entry* row, Word factor, const Entry* source, Index count) const {
        for (Index j = 0; j < count; ++j) {
            if (source[j]) row[j] = subtract(row[j], multiply(factor, source[j]));
        }
    }

   private:
    void split(Word a, Word* digits) const {
        for (Index i = 0; i < degree_; ++i, a /= p_) digits[i] = a % p_;
    }
    Word joined(const Word* digits) const {
        Word a = 0;
        for (Index i = degree_; i--;) a = a * p_ + digits[i];
        return a;
    }

    Word p_;
    Index degree_;
    std::vector<Word> modulus_;
    Word packed_, largest_ = 0;
};

}  // namespace rowreduce
