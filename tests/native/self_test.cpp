// The kernels against their definitions, on every path, for a system that has no Python at hand.
#include <cstdio>
#include <numeric>
#include <random>

#include "kernels.h"
#include "modular.h"
#include "threads.h"

using namespace rowreduce;

namespace {

std::mt19937_64 random_word(0);
int checks = 0, failures = 0;

// A matrix modulo p in the kernels' layout: packed bits for p = 2, else the narrowest cells.
struct Residues {
    Word p;
    Index rows, columns, bits, stride;
    std::vector<Word> words;

    Residues(Word prime, Index height, Index width)
        : p(prime),
          rows(height),
          columns(width),
          bits(p == 2         ? 1
               : p >> 8 == 0  ? 8
               : p >> 16 == 0 ? 16
               : p >> 32 == 0 ? 32
                              : 64),
          stride(divide_up(width * bits, 64)),
          words(height * stride) {}

    Word get(Index i, Index j) const {
        return words[i * stride + j * bits / 64] >> j * bits % 64 & ~Word(0) >> (64 - bits);
    }
    void set(Index i, Index j, Word value) {
        words[i * stride + j * bits / 64] ^= (get(i, j) ^ value) << j * bits % 64;
    }
    void subtract(Index i, Index j, Word a, Word b) {
        set(i, j, subtract_modulo(get(i, j), multiply_modulo(a, b, p), p));
    }
    Block block() {
        return {reinterpret_cast<char*>(words.data()), rows, p == 2 ? stride : columns, 8 * stride,
                p == 2 ? 8 : bits / 8};
    }
};

// With no constant, the entries are random.
Residues filled(Word p, Index height, Index width, Word constant = 0) {
    Residues matrix(p, height, width);
    for (Index i = 0; i < height; ++i) {
        for (Index j = 0; j < width; ++j) matrix.set(i, j, constant ? constant : random_word() % p);
    }
    return matrix;
}

void expect(bool holds, const char* what, const Kernels& kernels, const Residues& matrix) {
    ++checks, failures += !holds;
    if (!holds)
        std::printf("wrong %s: %s, p = %llu, %d x %d\n", what, kernels.name,
                    static_cast<unsigned long long>(matrix.p), int(matrix.rows),
                    int(matrix.columns));
}

void check_product(Word p, Index height, Index depth, Index width, Word constant) {
    Residues left = filled(p, height, depth, constant), right = filled(p, depth, width, constant);
    const Residues start = filled(p, height, width);
    Residues expected = start;
    for (Index i = 0; i < height; ++i) {
        for (Index k = 0; k < depth; ++k) {
            for (Index j = 0; j < width; ++j)
                expected.subtract(i, j, left.get(i, k), right.get(k, j));
        }
    }
    std::vector<std::int64_t> every(depth);
    std::iota(every.begin(), every.end(), 0);
    const Columns columns{every.data(), depth};
    for (const Kernels& kernels : supported_kernels()) {
        Residues target = start;
        if (p == 2)
            kernels.bits.subtract_product(target.block(), left.block(), columns, right.block());
        else
            kernels.primes.subtract_product(target.block(), left.block(), columns, right.block(),
                                            p);
        expect(target.words == expected.words, "product", kernels, target);
    }
}

// The rows, in the order found, have to be L U.
void check_panel(Word p, Index height, Index width) {
    Residues start = filled(p, height, width);
    for (Index i = 0; i < height; ++i) start.set(i, 2, start.get(i, 1));
    start.set(0, 0, 0);
    for (const Kernels& kernels : supported_kernels()) {
        Residues work = start, rest(p, height, width);
        std::vector<std::int64_t> order(height), pivots(width);
        std::iota(order.begin(), order.end(), 0);
        const Panel panel{0, 0, width, order.data(), pivots.data()};
        const Index rank = p == 2 ? kernels.bits.factor_panel(work.block(), panel)
                                  : kernels.primes.factor_panel(work.block(), panel, p);
        for (Index i = 0; i < height; ++i) {
            for (Index j = 0; j < width; ++j) {
                rest.set(i, j, start.get(order[i], j));
                for (Index t = 0; t < rank && t <= i && pivots[t] <= j; ++t)
                    rest.subtract(i, j, t == i ? 1 : work.get(i, pivots[t]), work.get(t, j));
            }
        }
        const bool is_zero = rest.words == Residues(p, height, width).words;
        expect(is_zero && rank == width - 1, "panel", kernels, work);
    }
}

}  // namespace

int main() {
    set_thread_count(3);
    // A prime on each side of every limit at which the kernels change their method.
    const Word one = 1, primes[] = {2,
                                    3,
                                    23,
                                    29,
                                    251,
                                    257,
                                    8191,
                                    8209,
                                    65521,
                                    65537,
                                    (one << 25) - 39,
                                    (one << 25) + 35,
                                    (one << 32) - 5,
                                    (one << 32) + 15,
                                    (one << 44) - 17,
                                    (one << 44) + 7,
                                    (one << 63) - 25,
                                    Word(0) - 59};
    for (const Word p : primes) {
        for (const Index width : {1, 17, 131}) check_product(p, width + 6, 71, width, 0);
        // The largest sums, of unsigned entries and of centred ones.
        for (const Word constant : {p - 1, p / 2}) check_product(p, 7, 2100, 19, constant);
        check_panel(p, 150, 31);
    }
    for (const Index height : {300, 1100}) check_product(2, height, 200, 700, 0);
    check_panel(2, 400, 200);
    for (const Kernels& kernels : supported_kernels()) std::printf("%s, ", kernels.name);
    std::printf("%sdot product: %d of %d checks failed\n", neon::has_dot_product() ? "" : "no ARM ",
                failures, checks);
    return failures != 0;
}
