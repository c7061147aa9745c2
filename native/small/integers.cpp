// Small integer matrices by the multimodular method: one elimination for each of several primes,
// and the Chinese remainder theorem in Garner's form (Knuth, TAOCP 2, section 4.3.2).
//
// With D the determinant of the pivot block, D times any entry of the reduced [A | B] is a minor of
// [A | B], and so, up to earlier pivots, is each entry that is tested for 0. The primes multiply to
// more than twice Hadamard's bound on those minors. So if they all choose the same pivots, then
// elimination over QQ does too, and the remainders determine its result. If they do not, which is
// rare, the matrix is declined.
#include <cmath>
#include <functional>
#include <vector>

#include "jobs.h"
#include "kernels.h"
#include "modular.h"
#include "results.h"

namespace rowreduce {
namespace {

constexpr int kMostPrimes = 120;  // so that a sum of that many products is exact in a double
constexpr double kPrimeBits = 23.99;

inline double centred_remainder(double value, double p, double reciprocal) {
    return value - ((value * reciprocal + 0x1.8p52) - 0x1.8p52) * p;
}

// The largest primes below 2^24, with M_j the product of those before the j-th.
struct Primes {
    std::uint32_t p[kMostPrimes];
    double weights[kMostPrimes][kMostPrimes];  // [k][j] is M_j modulo p_k, and [k][k] is 1/M_k

    Primes() {
        std::uint32_t candidate = (1 << 24) + 1;
        for (int k = 0; k < kMostPrimes; ++k) {
            do candidate -= 2;
            while (!is_prime(candidate));
            const Word prime = p[k] = candidate;
            Word product = 1;
            for (int j = 0; j <= k; product = product * p[j++] % prime) {
                const Word weight = j < k ? product : invert_modulo(product, prime);
                weights[k][j] = double(weight) - (2 * weight > prime ? prime : 0);
            }
        }
    }

    // Miller–Rabin. No composite below 25,326,001 passes for the bases 2, 3 and 5.
    static bool is_prime(Word n) {
        const int twos = __builtin_ctzll(n - 1);
        for (Word base : {2, 3, 5}) {
            Word x = 1;
            for (Word e = (n - 1) >> twos; e; e >>= 1, base = base * base % n) {
                if (e & 1) x = x * base % n;
            }
            if (x == 1) continue;
            for (int i = 1; i < twos && x != n - 1; ++i) x = x * x % n;
            if (x != n - 1) return false;
        }
        return true;
    }
};

const Primes& primes() {
    static const Primes table;
    return table;
}

// Its vectors keep their memory from one matrix of a batch to the next.
class IntegerReduction {
   public:
    const Problem problem;
    Workspace space;
    bool has_result = true;

    IntegerReduction(const Problem& asked, char* memory)
        : problem(asked), space(asked, asked.width + asked.sides, 4, memory) {}

    static Index bytes(const Problem& problem) {
        return Workspace::bytes(problem, problem.width + problem.sides, 4);
    }

    // False if the matrix is declined.
    bool run(const View& a, const View& b) {
        const Reduction& reduction = space.reduction;
        reduce_modulo(0, a, b);
        const Index rank = reduction.rank, height = problem.height;
        places_.clear();
        places_.reserve(height * (problem.width + problem.sides - rank));
        // A non-zero minor modulo p is one over QQ, so full rank needs no further proof.
        if (problem.job == kRank && rank == std::min(height, problem.width)) return true;
        const bool is_identity =
            problem.job < kInverse && problem.has_matrix() && rank == problem.width;
        count_ = is_identity ? 1 : int((minor_bits(a, b, rank + 1) + 1.01) / kPrimeBits) + 1;
        if (count_ > kMostPrimes) return false;
        if (problem.has_matrix()) {
            for_result_entries(
                problem, reduction, problem.width,
                [&](Index, Index, Index row, Index column, bool) {
                    places_.push_back(row * space.cells.stride / 4 + column);
                },
                [](Index, Index) {});
        }
        path_.reserve(height + rank);
        path_.assign(reduction.row_order, reduction.row_order + height);
        path_.insert(path_.end(), reduction.pivots, reduction.pivots + rank);
        digits_.resize(count_ * values());
        has_result = true;
        for (int k = 0; k < count_; ++k) {
            if (k) reduce_modulo(k, a, b);
            if (reduction.rank != rank ||
                !std::equal(path_.begin(), path_.begin() + height, reduction.row_order) ||
                !std::equal(path_.begin() + height, path_.end(), reduction.pivots))
                return false;
            for (Index i = rank; i < height; ++i) {
                const auto* sides = space.cells.row<std::uint32_t>(i) + problem.width;
                for (Index j = 0; j < problem.sides; ++j) has_result &= sides[j] == 0;
            }
            add_digits(k);
        }
        return true;
    }

    // D, and then D times each entry that the result copies.
    Index values() const { return places_.size() + 1; }
    Index words() const { return divide_up(24 * count_ + 1, 64); }

    // ±value in two's complement, by Horner's rule. Returns whether it is below 2^62 in size.
    bool value(Index index, bool negated, Word* limbs, Index length) const {
        std::fill_n(limbs, length, 0);
        for (int k = count_; k--;) {
            const std::int64_t digit = digits_[k * values() + index], p = table_.p[k];
            __int128 carry = negated ? -digit : digit;
            for (Index w = 0; w < length; ++w, carry >>= 64)
                limbs[w] = carry += __int128(limbs[w]) * p;
        }
        const Word sign = std::int64_t(limbs[0]) >> 63;
        return (limbs[0] ^ sign) + 1 < Word(1) << 62 &&
               std::all_of(limbs + 1, limbs + length, [&](Word limb) { return limb == sign; });
    }

    bool is_minor_negative() const {
        int k = count_ - 1;
        while (digits_[k * values()] == 0) --k;
        return digits_[k * values()] < 0;
    }

    void determinant(Word* limbs, Index length) const {
        if (space.reduction.rank < problem.height)
            std::fill_n(limbs, length, 0);
        else
            value(0, space.reduction.is_odd, limbs, length);
    }

   private:
    void reduce_modulo(int k, const View& a, const View& b) {
        const std::int64_t p = table_.p[k];
        space.clear();
        const auto read = [&](const View& source, Index start) {
            for (Index i = 0; i < source.rows; ++i) {
                auto* row = space.cells.row<std::uint32_t>(i) + start;
                for (Index j = 0; j < source.columns; ++j) {
                    std::int64_t x = source.at<std::int64_t>(i, j);
                    if (x <= -p || x >= p) x %= p;
                    row[j] = x + (p & x >> 63);
                }
            }
        };
        read(a, 0);
        if (problem.job == kSolution) read(b, problem.width);
        for (Index i = 0; i < problem.height && problem.job == kInverse; ++i)
            space.cells.row<std::uint32_t>(i)[problem.width + i] = 1;
        active_kernels().reduce_residues(space.cells, space.reduction, {Word(p)});
    }

    // log2 of Hadamard's bound on the minors of at most this order, by rows or by columns.
    double minor_bits(const View& a, const View& b, Index order) {
        const Index height = problem.height, width = problem.width + problem.sides;
        squares_.assign(height + width, 0);
        const auto add = [&](const View& source, Index start) {
            for (Index i = 0; i < source.rows; ++i) {
                for (Index j = 0; j < source.columns; ++j) {
                    const double x = source.at<std::int64_t>(i, j);
                    squares_[i] += x * x, squares_[height + start + j] += x * x;
                }
            }
        };
        add(a, 0);  // an identity beside it makes no other minors
        if (problem.job == kSolution) add(b, problem.width);
        order = std::min({order, height, width});
        const auto bits = [&](double* first, double* last) {
            if (first + order < last)
                std::nth_element(first, first + order, last, std::greater<>());
            double sum = 0, product = 1;
            for (Index i = 0; i < order; ++i) {
                product *= std::max(first[i], 1.0);
                if (product > 0x1p800) sum += std::log2(std::exchange(product, 1));
            }
            return (sum + std::log2(product)) / 2;
        };
        double* rows = squares_.data();
        return std::min(bits(rows, rows + height), bits(rows + height, rows + height + width));
    }

    // The mixed-radix digit d_k = (x − Σ_{j<k} d_j M_j) / M_k of each value x, in ±p_k/2.
    void add_digits(int k) {
        const double p = table_.p[k], reciprocal = 1 / p, minor = space.reduction.minor;
        const auto* cells = space.cells.row<std::uint32_t>(0);
        const Index count = values();
        double* digits = digits_.data() + k * count;
        digits[0] = minor;
        for (Index v = 1; v < count; ++v) digits[v] = minor * cells[places_[v - 1]];
        for (int j = 0; j < k; ++j) {
            const double weight = table_.weights[k][j], *earlier = digits_.data() + j * count;
            for (Index v = 0; v < count; ++v) digits[v] -= weight * earlier[v];
        }
        const double inverse = table_.weights[k][k];
        for (Index v = 0; v < count; ++v) {
            const double digit = centred_remainder(
                centred_remainder(digits[v], p, reciprocal) * inverse, p, reciprocal);
            digits[v] = digit - (digit > p / 2 ? p : 0) + (digit < -p / 2 ? p : 0);
        }
    }

    const Primes& table_ = primes();
    int count_ = 0;
    std::vector<std::int32_t> places_, path_;
    std::vector<double> digits_, squares_;
};

nb::object integer_of(const Word* limbs, Index length) {
    PyObject* integer =
        _PyLong_FromByteArray(reinterpret_cast<const unsigned char*>(limbs), 8 * length, 1, 1);
    if (!integer) throw nb::python_error();
    return nb::steal(integer);
}

void put_object(const View& array, Index i, Index j, nb::handle object) {
    nb::handle(std::exchange(array.at<PyObject*>(i, j), object.inc_ref().ptr())).dec_ref();
}

// The result's numerators, as int64 if they all fit, and a 1×1 array of their denominator or None.
nb::object quotient_of(const IntegerReduction& work) {
    const Problem& problem = work.problem;
    const Index length = work.words(), count = work.values();
    const bool negates_all = work.is_minor_negative(), negates = problem.job == kNullspace;
    std::vector<Word> limbs(count * length);
    bool fits = true;
    for (Index v = 0; v < count; ++v)
        fits &= work.value(v, negates_all != (v && negates), &limbs[v * length], length);
    const auto word = [&](Index v) { return std::int64_t(limbs[v * length]); };
    bool is_whole = fits;
    for (Index v = 1; v < count && is_whole; ++v) is_whole = word(v) % word(0) == 0;

    const NewArray numerators(problem.result_rows(work.space.reduction.rank),
                              problem.result_columns(), fits ? 'i' : 'O',
                              fits ? 8 : sizeof(PyObject*));
    const View& out = numerators.view;
    const nb::object denominator = integer_of(limbs.data(), length), zero = nb::int_(0);
    for (Index i = 0; i < out.rows; ++i) {
        for (Index j = 0; j < out.columns; ++j)
            fits ? void(out.at<std::int64_t>(i, j) = 0) : put_object(out, i, j, zero);
    }
    const auto put = [&](Index i, Index j, Index v) {
        if (fits)
            out.at<std::int64_t>(i, j) = is_whole ? word(v) / word(0) : word(v);
        else
            put_object(out, i, j, v ? integer_of(&limbs[v * length], length) : denominator);
    };
    Index next = 0;
    for_result_entries(
        problem, work.space.reduction, problem.width,
        [&](Index i, Index j, Index, Index, bool) { put(i, j, ++next); },
        [&](Index i, Index j) { put(i, j, 0); });
    if (is_whole) return nb::make_tuple(numerators.array);
    const NewArray shared(1, 1, 'O', sizeof(PyObject*));
    put_object(shared.view, 0, 0, denominator);
    return nb::make_tuple(numerators.array, shared.array);
}

// The result (None if there is none) and the pivots; or None if the matrix is declined.
nb::object eliminate_integers(int job, nb::handle matrix, nb::handle right) {
    const Stack a(matrix), b(right);
    const Problem problem(job_of(job), a.rows, a.columns, b.columns);
    if (!a.holds('i', 8) || (problem.job == kSolution && !b.holds('i', 8))) return nb::none();
    require_sides(problem, a, b);
    const Scratch scratch(IntegerReduction::bytes(problem));
    IntegerReduction work(problem, scratch.part<char>());
    if (!(Unlocked(10 * problem.steps()), work.run(a, b))) return nb::none();
    nb::object result = nb::none();
    if (problem.job == kDeterminant) {
        Word limbs[kMostPrimes];
        work.determinant(limbs, work.words());
        result = integer_of(limbs, work.words());
    }
    if (problem.has_matrix() && work.has_result) result = quotient_of(work);
    return nb::make_tuple(result, tuple_of(work.space.reduction.pivots, work.space.reduction.rank));
}

// The reduced form of a Matrix of machine integers, as an Echelon; or None.
nb::object integer_echelon(nb::handle source, nb::handle storage, nb::handle echelon_type) {
    const nb::object unit = storage.attr(names().denominators);
    const Stack denominators(unit);
    if (denominators.kind != 'O' || denominators.rows * denominators.columns != 1 ||
        !nb::handle(denominators.at<PyObject*>(0, 0)).equal(nb::int_(1)))
        return nb::none();
    const nb::object found =
        eliminate_integers(kReduced, nb::object(storage.attr(names().numerators)), nb::none());
    if (found.is_none()) return found;
    const nb::object quotient = found[0],
                     form = instance_like(storage, nb::object(storage.attr(names().shape)));
    set_attribute(form, names().numerators, nb::object(quotient[0]));
    set_attribute(form, names().denominators,
                  nb::len(quotient) == 2 ? nb::object(quotient[1]) : unit);
    return echelon_of(source, form, nb::object(found[1]), echelon_type);
}

// Ranks, or determinants as rows of words in two's complement.
void eliminate_integer_batch(int job, nb::handle matrices, nb::handle, nb::handle results,
                             nb::handle is_pivot, nb::handle statuses) {
    const Stack a(matrices);
    const Problem problem(job_of(job), a.rows, a.columns, 0);
    const BatchResults out(results, is_pivot, statuses, a);
    require(a.holds('i', 8) && !problem.has_matrix() && out.results.holds('u', 8) &&
                out.results.rows == 1,
            "expected ranks or determinants of int64");
    const auto visit = [&](Index first, Index last, char* memory) {
        IntegerReduction work(problem, memory);
        for (Index i = first; i < last; ++i) {
            bool is_answered = false;
            try {
                is_answered = work.run(a[i], {});
            } catch (const std::bad_alloc&) {  // a task must not throw
            }
            if (is_answered && problem.job == kDeterminant)
                work.determinant(&out.results[i].at<Word>(0, 0), out.results.columns);
            out.record(i, is_answered ? out.kAnswered : out.kDeclined, work.space.reduction.pivots,
                       work.space.reduction.rank);
        }
    };
    for_batch_ranges(a.count, 1000 + problem.steps(), IntegerReduction::bytes(problem), visit);
}

}  // namespace

void bind_small_integers(nb::module_& module) {
    module.def("integer_echelon", integer_echelon);
    module.def("eliminate_integers", eliminate_integers, nb::arg(), nb::arg(), nb::arg().none());
    module.def("eliminate_integer_batch", eliminate_integer_batch, nb::arg(), nb::arg(),
               nb::arg().none(), nb::arg(), nb::arg(), nb::arg());
}

}  // namespace rowreduce
