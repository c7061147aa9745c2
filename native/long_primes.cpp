// The product modulo a prime of several words. A matrix is one plane for each word, lowest first.
#include <vector>

#include "arguments.h"
#include "scratch.h"
#include "threads.h"

namespace rowreduce {
namespace {

template <class T>
using Planes = nb::ndarray<T, nb::ndim<3>, nb::device::cpu>;

// Three words, which hold any sum of fewer than 2^64 products.
struct Sum {
    DoubleWord low = 0;
    Word high = 0;

    void add(const Word* a, const Word* b, Index count) {
        for (Index k = 0; k < count; ++k) {
            const DoubleWord term = DoubleWord(a[k]) * b[k];
            low += term;
            high += low < term;
        }
    }

    Word shift_out() {
        const Word lowest = Word(low);
        low = low >> 64 | DoubleWord(high) << 64;
        high = 0;
        return lowest;
    }
};

// Montgomery's method with R = 2^(64 (n + 1)), a word more than p, so that a whole dot product
// needs one reduction: it is below p·R.
class LongPrimeKernels {
   public:
    // p and R² mod p come highest word first.
    LongPrimeKernels(const List<const Word>& prime, const List<const Word>& r_squared,
                     Word minus_inverse)
        : n_(prime.size()),
          prime_(prime.data(), prime.data() + n_),
          r_squared_(r_squared.data(), r_squared.data() + r_squared.size()),
          minus_inverse_(minus_inverse) {
        require(n_ > 0 && r_squared.size() == prime.size(), "the shapes do not fit");
    }

    void subtract_product(const Planes<Word>& target, const Planes<const Word>& left,
                          const Positions& positions, const Planes<const Word>& right) const {
        const Columns columns = columns_of(positions, left.shape(2));
        const Index height = target.shape(1), width = target.shape(2), depth = columns.count;
        require(Index(target.shape(0)) == n_ && Index(left.shape(0)) == n_ &&
                    Index(right.shape(0)) == n_ && Index(left.shape(1)) == height &&
                    Index(right.shape(1)) == depth && Index(right.shape(2)) == width,
                "the shapes do not fit");
        const auto t = target.view();
        const auto a = left.view(), b = right.view();
        const Index line = depth * n_;
        const int threads = threads_for(2.0 * height * width * (depth + 8) * n_ * n_);
        const Scratch packed((height + width) * line * sizeof(Word));
        const Scratch work((3 * n_ + 1) * sizeof(Word), threads);
        Word *rows = packed.part<Word>(), *lines = rows + height * line;
        // The smaller factor is multiplied by R, which the reduction takes out again.
        parallel_for(height + width, threads, [&](Index task, int thread) {
            const bool is_row = task < height;
            Word *entry = work.part<Word>(thread), *result = entry + n_;
            const bool is_scaled = is_row == (height <= width);
            for (Index k = 0; k < depth; ++k) {
                for (Index w = 0; w < n_; ++w)
                    entry[w] = is_row ? a(w, task, columns.at[k]) : b(w, k, task - height);
                if (is_scaled) dot(entry, r_squared_.data(), 1, result);
                for (Index w = 0; w < n_; ++w) {
                    rows[task * line + (is_row ? w : n_ - 1 - w) * depth + k] =
                        (is_scaled ? result : entry)[w];
                }
            }
        });
        parallel_for(height, threads, [&](Index i, int thread) {
            Word *entry = work.part<Word>(thread), *result = entry + n_;
            for (Index j = 0; j < width; ++j) {
                dot(rows + i * line, lines + j * line, depth, result);
                for (Index w = 0; w < n_; ++w) entry[w] = t(w, i, j);
                add_prime_if(subtract(entry, result, 1), entry);
                for (Index w = 0; w < n_; ++w) t(w, i, j) = entry[w];
            }
        });
    }

   private:
    // Σ a_k b_k / R mod p, into the first n of the 2n + 1 words of `result`. Each factor is n runs
    // of `depth` words: a's lowest first and b's highest first, so that the pairs of one weight
    // are adjacent.
    void dot(const Word* a, const Word* b, Index depth, Word* result) const {
        const Index n = n_;
        const Word* p = prime_.data();
        Word* multiple = result + n;  // of p, which makes the sum divisible by R
        Sum sum;
        for (Index weight = 0; weight <= 2 * n; ++weight) {
            const Index first = std::max<Index>(0, weight - n + 1), other = n - 1 - weight + first;
            sum.add(a + std::min(first, n) * depth, b + other * depth,
                    (std::min(weight + 1, n) - first) * depth);
            sum.add(multiple + first, p + other, std::min(weight, n + 1) - first);
            if (weight <= n) {
                multiple[weight] = Word(sum.low) * minus_inverse_;
                sum.add(multiple + weight, p + n - 1, 1);
                sum.shift_out();
            } else {
                result[weight - n - 1] = sum.shift_out();
            }
        }
        // The quotient is below 2p, and its top bit is left in the sum.
        add_prime_if(subtract(result, p + n - 1, -1) > Word(sum.low), result);
    }

    // Returns the borrow.
    Word subtract(Word* number, const Word* other, Index step) const {
        Word borrow = 0;
        for (Index w = 0; w < n_; ++w) {
            const DoubleWord difference = DoubleWord(number[w]) - other[w * step] - borrow;
            number[w] = Word(difference);
            borrow = Word(difference >> 64) & 1;
        }
        return borrow;
    }

    void add_prime_if(bool is_negative, Word* number) const {
        DoubleWord sum = 0;
        for (Index w = 0; w < n_; ++w) {
            sum = (sum >> 64) + number[w] + (prime_[n_ - 1 - w] & -Word(is_negative));
            number[w] = Word(sum);
        }
    }

    Index n_;
    std::vector<Word> prime_, r_squared_;
    Word minus_inverse_;  // −1/p mod 2^64
};

}  // namespace

void bind_long_primes(nb::module_& module) {
    nb::class_<LongPrimeKernels>(module, "LongPrimeKernels")
        .def(nb::init<const List<const Word>&, const List<const Word>&, Word>())
        .def("subtract_product", &LongPrimeKernels::subtract_product, nb::arg().noconvert(),
             nb::arg(), nb::arg(), nb::arg(), WithoutGil());
}

}  // namespace rowreduce
