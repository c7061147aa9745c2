// Small float matrices whose rank is full, on the leftmost columns, beyond any doubt. The limits
// here lie well inside those of the rank rule, so that it would say the same and not warn. Any
// other matrix is declined, and goes to that rule.
#include <cfloat>

#include "float_lu.h"
#include "jobs.h"

namespace rowreduce {
namespace {

constexpr double kLeastMargin = 1e-6, kLargestCombination = 1e5, kLargestResidual = 1e-11;
constexpr Index kProbes = 8, kMostExactMargins = 64;
constexpr int kWidestExponent = 300;  // so that no product or square leaves the range of doubles

// The e with 2^(e − 1) ≤ size < 2^e.
int exponent_of(double size) { return int(__builtin_bit_cast(Word, size) >> 52) - 1022; }
double power_of_two(int exponent) {
    return __builtin_bit_cast(double, Word(1023 + exponent) << 52);
}

// A fixed stream that stands for random numbers of mean 0 and variance 1.
struct Probes {
    Word state = 0x9e3779b97f4a7c15;
    double next() {
        state = state * 6364136223846793005 + 1442695040888963407;
        return std::int32_t(state >> 32) * (1.7320508 * 0x1p-31);
    }
};

// Hands out grids from one thread's memory. With no memory it only counts their bytes.
struct Arena {
    char* memory;
    Index used = 0;

    template <class T>
    T* take(Index count) {
        const Index at = std::exchange(used, used + round_up(count * sizeof(T), 64));
        return memory ? reinterpret_cast<T*>(memory + at) : nullptr;
    }
    template <class T>
    Grid<T> grid(Index rows, Index columns) {
        const Index stride = Grid<T>::stride_for(columns);
        return {take<T>(rows * stride), rows, columns, stride};
    }
};

template <class T>
class FloatReduction {
    static constexpr Index kParts = Grid<T>::kParts;
    const Problem problem_;
    const Index rank_;
    const double epsilon_;
    const bool is_margin_exact_;

   public:
    Arena arena;
    Reduction reduction{};
    double tol, margin = 0, residual = 0;

    FloatReduction(const Problem& problem, double epsilon, bool wants_gap, char* memory)
        : problem_(problem),
          rank_(std::min(problem.height, problem.width)),
          epsilon_(epsilon),
          is_margin_exact_(rank_ <= (wants_gap ? kMostExactMargins : kProbes)),
          arena{memory} {
        const Index height = problem.height, width = problem.width;
        const Index probes = is_margin_exact_ ? rank_ : kProbes;
        tol = epsilon * std::max<Index>({64, height, width});
        lu_ = arena.grid<T>(height + probes, width);
        probes_ = arena.grid<T>(rank_, problem.job == kInverse ? rank_ : probes);
        combinations_ = arena.grid<T>(rank_, width - rank_);
        x_ = problem.job == kInverse ? probes_ : arena.grid<T>(rank_, problem.sides);
        correction_ = arena.grid<T>(rank_, problem.job == kSolution ? problem.sides : 0);
        inverse_ = arena.grid<T>(rank_, rank_);
        row_scales_ = arena.take<double>(height), column_scales_ = arena.take<double>(width);
        side_scales_ = arena.take<double>(problem.sides);
        sizes_ = arena.take<double>(std::max({height, width, problem.sides}));
        bounds_ = arena.take<double>(rank_), unknowns_ = arena.take<T>(rank_);
        reduction.row_order = arena.take<std::int32_t>(height);
        reduction.pivots = arena.take<std::int32_t>(reduction.rank = rank_);
        for (Index k = 0; k < rank_ && memory; ++k) reduction.pivots[k] = k;
    }

    // False if the matrix is declined.
    bool run(const View& a, const View& b) {
        has_inverse_ = false;
        if (!equilibrate(a) || !factor_clearly()) return false;
        if (problem_.width > rank_ && !find_combinations()) return false;
        switch (problem_.job) {
            case kDeterminant:
                return find_determinant();
            case kInverse:
                return substitute_back(lu_, rank_, x_), zero_noise(x_);
            case kSolution:
                return solve(a, b);
            default:
                return problem_.job == kRank || zero_noise(combinations_);
        }
    }

    // The result, in the units given. Adding 0 turns −0 into 0.
    void write(const View& out) const {
        const Job job = problem_.job;
        if (job == kDeterminant) return void(out.at<T>(0, 0) = determinant_ + T(0));
        for (Index i = job == kInverse ? out.rows : 0; i < out.rows; ++i)
            std::fill_n(&out.at<T>(i, 0), out.columns, T(0));
        for (Index k = 0; k < rank_; ++k) {
            const double scale = column_scales_[k];
            if (job == kReduced) out.at<T>(k, k) = 1;
            for (Index j = 0; j < problem_.sides; ++j) {
                const Index column = job == kInverse ? reduction.row_order[j] : j;
                const double side = job == kInverse ? row_scales_[column] : 1 / side_scales_[j];
                out.at<T>(k, column) = x_[k][j] * (scale * side) + T(0);
            }
            for (Index j = rank_; j < problem_.width && job < kInverse; ++j) {
                const T entry = combinations_[k][j - rank_] * (scale / column_scales_[j]);
                if (job == kReduced) out.at<T>(k, j) = entry + T(0);
                if (job == kNullspace) out.at<T>(j - rank_, k) = T(0) - entry;
            }
        }
        for (Index j = rank_; j < problem_.width && job == kNullspace; ++j)
            out.at<T>(j - rank_, j) = 1;
    }

   private:
    // Powers of two that bring these sizes into [1/2, 1); all alike if they are nearly so. Returns
    // the span of their exponents, or −1 if one is 0 or extreme.
    static int choose_scales(const double* sizes, Index count, int alike_within, double* scales) {
        int least = kWidestExponent, most = -kWidestExponent;
        for (Index i = 0; i < count; ++i) {
            least = std::min(least, exponent_of(sizes[i])),
            most = std::max(most, exponent_of(sizes[i]));
        }
        if (least < -kWidestExponent || most > kWidestExponent) return -1;
        const bool is_uniform = most - least <= alike_within;
        for (Index i = 0; i < count; ++i)
            scales[i] = power_of_two(is_uniform ? -most : -exponent_of(sizes[i]));
        return is_uniform ? 0 : most - least;
    }

    static double largest(const T* entries, Index count) {
        double sizes[4] = {};
        Index j = 0;
        for (; j + 4 <= count; j += 4) {
            for (int k = 0; k < 4; ++k) sizes[k] = std::max(sizes[k], larger_part(entries[j + k]));
        }
        for (; j < count; ++j) sizes[0] = std::max(sizes[0], larger_part(entries[j]));
        return std::max(std::max(sizes[0], sizes[1]), std::max(sizes[2], sizes[3]));
    }

    bool equilibrate(const View& a) {
        const Index height = problem_.height, width = problem_.width;
        lu_.clear();
        for (Index i = 0; i < height; ++i) {
            for (Index j = 0; j < width; ++j) lu_[i][j] = a.at<T>(i, j);
            sizes_[i] = largest(lu_[i], width);
        }
        const int row_span = choose_scales(sizes_, height, 4, row_scales_);
        if (row_span < 0) return false;
        double* __restrict sizes = sizes_;
        std::fill_n(sizes, width, 0);
        for (Index i = 0; i < height; ++i) {
            const double scale = row_scales_[i];
            const T* row = lu_[i];
            // A sum, unlike a maximum, keeps a NaN.
            for (Index j = 0; j < width; ++j) {
                const double size = larger_part(row[j]) * scale;
                sizes[j] = (sizes[j] < size ? size : sizes[j]) + 0 * magnitude(row[j]);
            }
        }
        const int column_span = choose_scales(sizes, width, 0, column_scales_);
        if (column_span < 0) return false;
        top_ = 0, span_ = row_span + column_span;
        for (Index j = 0; j < width; ++j) top_ = std::max(top_, sizes[j] * column_scales_[j]);
        for (Index i = 0; i < height; ++i) {
            const double scale = row_scales_[i];
            T* __restrict row = lu_[i];
            for (Index j = 0; j < width; ++j) row[j] = row[j] * (scale * column_scales_[j]);
        }
        return span_ < 64;
    }

    // The margin of pivot k is 1 / (‖row k of L⁻¹‖ ‖column k of U⁻¹‖), the least change of the
    // matrix that would make it 0. Rows G that are eliminated below the matrix leave G U⁻¹ as
    // multipliers.
    bool factor_clearly() {
        const Index height = problem_.height, count = lu_.rows - height;
        const bool is_identity = is_margin_exact_ || problem_.job == kInverse;
        Probes random;
        probes_.clear();
        for (Index k = 0; k < rank_; ++k) {
            if (is_identity) probes_[k][k] = 1;
            if (is_margin_exact_) lu_[height + k][k] = 1;
            for (Index t = 0; t < count && !is_margin_exact_; ++t) {
                lu_[height + t][k] = random.next() / std::sqrt(double(kProbes));
                if (!is_identity) probes_[k][t] = random.next() / std::sqrt(double(kProbes));
            }
        }
        sign_ = factor(lu_, height, rank_, kLeastMargin / 2, reduction.row_order);
        if (!sign_) return false;
        substitute_forward(lu_, rank_, probes_, is_identity);
        double worst = 0, growth = 0;
        for (Index k = 0; k < rank_; ++k) {
            double row = 0, column = 0;
            for (Index t = 0; t < (is_identity ? k + 1 : count); ++t) row += square(probes_[k][t]);
            for (Index t = 0; t < count; ++t) column += square(lu_[height + t][k]);
            worst = std::max(worst, row * column);
            growth = std::max(growth, largest(lu_[k] + k, problem_.width - k));
        }
        margin = 1 / (std::sqrt(worst) * top_);
        return growth <= 4 * tol / epsilon_ && margin >= kLeastMargin &&
               margin >= 4 * tol * power_of_two(span_);
    }

    bool find_combinations() {
        const Index free = combinations_.columns;
        combinations_.clear();
        for (Index k = 0; k < rank_; ++k) std::copy_n(lu_[k] + rank_, free, combinations_[k]);
        substitute_back(lu_, rank_, combinations_);
        std::fill_n(sizes_, free, 0);
        for (Index k = 0; k < rank_; ++k) {
            for (Index j = 0; j < free; ++j) sizes_[j] += square(combinations_[k][j]);
        }
        const double most = square(kLargestCombination * DBL_EPSILON / epsilon_);
        return std::all_of(sizes_, sizes_ + free, [&](double sum) { return sum <= most; });
    }

    bool find_determinant() {
        T product = sign_;
        int exponent = 0;
        for (Index k = 0; k < rank_; ++k) {
            product = product * lu_[k][k];
            const int own = exponent_of(larger_part(product));
            product = product * power_of_two(-own);
            exponent += own + 2 - exponent_of(row_scales_[k]) - exponent_of(column_scales_[k]);
        }
        if (std::abs(exponent) > 1000) return false;
        determinant_ = product * power_of_two(exponent);
        return true;
    }

    // Iterative refinement, until each equation holds to the rounding of its own terms (Skeel,
    // 1980).
    bool solve(const View& a, const View& b) {
        const Index sides = problem_.sides;
        x_.clear(), correction_.clear();
        for (Index j = 0; j < sides; ++j) {
            double size = 0;
            for (Index i = 0; i < b.rows; ++i) {
                if (!(magnitude(b.at<T>(i, j)) <= DBL_MAX)) return false;
                size = std::max(size, larger_part(b.at<T>(i, j)) * row_scales_[i]);
            }
            if (size == 0) size = 0.5;
            if (choose_scales(&size, 1, 0, side_scales_ + j) < 0) return false;
            for (Index k = 0; k < rank_; ++k) {
                const Index i = reduction.row_order[k];
                correction_[k][j] = b.at<T>(i, j) * (row_scales_[i] * side_scales_[j]);
            }
        }
        const double allowed = DBL_EPSILON * std::max(4.0, std::sqrt(double(rank_)));
        for (int round = 0; round < 3; ++round) {
            substitute_forward(lu_, rank_, correction_), substitute_back(lu_, rank_, correction_);
            for (Index k = 0; k < rank_; ++k) {
                for (Index j = 0; j < sides; ++j) x_[k][j] = x_[k][j] + correction_[k][j];
            }
            if (!zero_noise(x_)) return false;
            if (backward_error(a, b) <= allowed) return residual <= kLargestResidual;
        }
        return false;
    }

    // max |b − A x| / (|A| |x| + |b|). It sets `residual`, and leaves b − A x to be solved for.
    double backward_error(const View& a, const View& b) {
        double error = residual = 0;
        for (Index j = 0; j < problem_.sides; ++j) {
            for (Index k = 0; k < rank_; ++k)
                unknowns_[k] = x_[k][j] * (column_scales_[k] / side_scales_[j]);
            double worst = 0, size = 0;
            for (Index place = 0; place < problem_.height; ++place) {
                const Index i = reduction.row_order[place];
                T rest = b.at<T>(i, j);
                double terms = magnitude(rest);
                size = std::max(size, absolute(rest));
                for (Index k = 0; k < rank_; ++k) {
                    const T term = a.at<T>(i, k) * unknowns_[k];
                    rest = rest - term, terms += magnitude(term);
                }
                if (terms > 0) error = std::max(error, magnitude(rest) / terms);
                worst = std::max(worst, absolute(rest));
                if (place < rank_)
                    correction_[place][j] = rest * (row_scales_[i] * side_scales_[j]);
            }
            if (size > 0) residual = std::max(residual, worst / size);
        }
        return error;
    }

    static double absolute(double x) { return std::fabs(x); }
    static double absolute(Complex z) { return std::hypot(z.re, z.im); }

    // A tiny entry is 0 if it is within its own error bound, ε |A⁻¹| |L| |U| |x| (Higham, "Accuracy
    // and Stability of Numerical Algorithms", section 9.3). False if one is close to that bound.
    bool zero_noise(Grid<T> x) {
        // ε^0.7, with the power spared in double precision.
        const double tiny = epsilon_ == DBL_EPSILON ? 1.11e-11 : std::pow(epsilon_, 0.7);
        double top = 1, least = DBL_MAX;
        for (Index k = 0; k < rank_; ++k) {
            const auto* parts = reinterpret_cast<const double*>(x[k]);
            top = std::max(top, largest(x[k], x.columns));
            for (Index j = 0; j < kParts * x.columns; ++j) {
                if (std::fabs(parts[j]) < least && parts[j] != 0) least = std::fabs(parts[j]);
            }
        }
        for (Index j = 0; j < x.columns && least <= tiny * top; ++j) {
            double size = 1;
            for (Index k = 0; k < rank_; ++k) size = std::max(size, larger_part(x[k][j]));
            bool has_bounds = false;
            for (Index place = 0; place < kParts * rank_; ++place) {
                double& part = reinterpret_cast<double*>(&x[place / kParts][j])[place % kParts];
                if (part == 0 || std::fabs(part) > tiny * size) continue;
                if (!std::exchange(has_bounds, true)) bound_rounding(x, j);
                double bound = 0;
                for (Index t = 0; t < rank_; ++t)
                    bound += epsilon_ * magnitude(inverse_[place / kParts][t]) * bounds_[t];
                if (std::fabs(part) <= 4 * bound / std::sqrt(double(rank_)))
                    part = 0;
                else if (std::fabs(part) <= 64 * bound)
                    return false;
            }
        }
        return true;
    }

    // `bounds_` ← |L| |U| |column j of x|, and `inverse_` ← (L U)⁻¹.
    void bound_rounding(Grid<T> x, Index j) {
        if (!std::exchange(has_inverse_, true)) {
            inverse_.clear();
            for (Index k = 0; k < rank_; ++k) inverse_[k][k] = 1;
            substitute_forward(lu_, rank_, inverse_, true), substitute_back(lu_, rank_, inverse_);
        }
        for (Index k = 0; k < rank_; ++k) {
            bounds_[k] = 0;
            for (Index t = k; t < rank_; ++t)
                bounds_[k] += magnitude(lu_[k][t]) * magnitude(x[t][j]);
        }
        for (Index k = rank_; k--;) {
            for (Index t = 0; t < k; ++t) bounds_[k] += magnitude(lu_[k][t]) * bounds_[t];
        }
    }

    Grid<T> lu_, probes_, combinations_, x_, correction_, inverse_;
    double *row_scales_, *column_scales_, *side_scales_, *sizes_, *bounds_, top_;
    T *unknowns_, determinant_;
    int span_, sign_;
    bool has_inverse_;
};

template <class Use>
auto with_float_type(const Problem& problem, const Stack& a, const Stack& b, const Use& use) {
    require((a.kind == 'f' || a.kind == 'c') && (problem.job != kSolution || b.kind == a.kind) &&
                problem.height > 0 && problem.width > 0,
            "expected real or complex doubles");
    require_sides(problem, a, b);
    return a.kind == 'f' ? use(double()) : use(Complex());
}

// The result, the pivots, the relative tolerance, the gap and the residual; or None if declined.
nb::object eliminate_floats(int job, double epsilon, nb::handle matrix, nb::handle right) {
    const Stack a(matrix), b(right);
    if (!a.kind || (!right.is_none() && !b.kind)) return nb::none();
    const Problem problem(job_of(job), a.rows, a.columns, b.columns);
    return with_float_type(problem, a, b, [&](auto type) -> nb::object {
        using Work = FloatReduction<decltype(type)>;
        const bool wants_gap = problem.job == kReduced;
        const Scratch scratch(Work(problem, epsilon, wants_gap, nullptr).arena.used);
        Work work(problem, epsilon, wants_gap, scratch.part<char>());
        if (!(Unlocked(problem.steps()), work.run(a, b))) return nb::none();
        nb::object result = nb::none();
        if (problem.job != kRank) {
            const bool is_matrix = problem.has_matrix();
            const NewArray array(is_matrix ? problem.result_rows(work.reduction.rank) : 1,
                                 is_matrix ? problem.result_columns() : 1, a.kind, a.item_bytes);
            work.write(array.view);
            result = array.array;
        }
        // The rank rule's own tolerance, which for single precision is below the one used here.
        const double tol = std::max(work.tol / epsilon * DBL_EPSILON, 8 * epsilon);
        return nb::make_tuple(result, tuple_of(work.reduction.pivots, work.reduction.rank), tol,
                              double(float(work.margin / tol)), work.residual);
    });
}

void eliminate_float_batch(int job, double epsilon, nb::handle matrices, nb::handle right,
                           nb::handle results, nb::handle is_pivot, nb::handle statuses) {
    const Stack a(matrices), b(right);
    const Problem problem(job_of(job), a.rows, a.columns, b.columns);
    const BatchResults out(results, is_pivot, statuses, a);
    out.require_shape(problem, a.kind, a.item_bytes);
    with_float_type(problem, a, b, [&](auto type) {
        using Work = FloatReduction<decltype(type)>;
        const auto visit = [&](Index first, Index last, char* memory) {
            Work work(problem, epsilon, false, memory);
            for (Index i = first; i < last; ++i) {
                const bool is_answered = work.run(a[i], b[i]);
                if (is_answered && problem.job != kRank) work.write(out.results[i]);
                out.record(i, is_answered ? out.kAnswered : out.kDeclined, work.reduction.pivots,
                           work.reduction.rank);
            }
        };
        for_batch_ranges(a.count, 1000 + problem.steps(),
                         Work(problem, epsilon, false, nullptr).arena.used, visit);
    });
}

}  // namespace

void bind_small_floats(nb::module_& module) {
    const auto plain = nb::arg();
    const auto optional = nb::arg().none();
    module.def("eliminate_floats", eliminate_floats, plain, plain, plain, optional);
    module.def("eliminate_float_batch", eliminate_float_batch, plain, plain, plain, optional, plain,
               plain, plain);
}

}  // namespace rowreduce
