// What is asked of a small matrix A. Each job is one elimination of [A | B].
#pragma once

#include <algorithm>

#include "arrays.h"
#include "reduction.h"
#include "scratch.h"
#include "threads.h"

namespace rowreduce {

// Their numbers are those of engines/small/base.py.
enum Job { kRank, kDeterminant, kReduced, kNullspace, kInverse, kSolution };

inline Job job_of(int number) {
    require(kRank <= number && number <= kSolution, "there is no such job");
    return Job(number);
}

struct Problem {
    Job job;
    Index height, width, sides;

    Problem(Job asked, Index rows, Index columns, Index given_sides)
        : job(asked),
          height(rows),
          width(columns),
          sides(job == kInverse    ? rows
                : job == kSolution ? given_sides
                                   : 0) {
        require(rows == columns || (job != kInverse && job != kDeterminant), "expected a square");
        require(rows < 1 << 20 && columns + sides < 1 << 20, "the matrix is not small");
    }

    bool has_matrix() const { return job >= kReduced; }
    Index result_rows(Index rank) const {
        return job == kReduced ? height : job == kNullspace ? width - rank : width;
    }
    Index result_columns() const { return job >= kInverse ? sides : width; }
    double steps() const { return double(height) * (width + sides) * std::min(height, width); }
};

// One thread's memory for a problem: the cells of [A | B], and what a kernel needs beside them.
struct Workspace {
    Block cells;
    Reduction reduction;

    Workspace(const Problem& problem, Index columns, Index cell_bytes, char* memory) {
        const Index height = problem.height, stride = stride_of(columns, cell_bytes);
        cells = {memory, height, columns, stride, cell_bytes};
        char* kernel_memory = memory + height * stride;
        auto* positions = reinterpret_cast<std::int32_t*>(kernel_memory +
                                                          Reduction::memory_bytes(height, columns));
        reduction = {problem.width, !problem.has_matrix(), kernel_memory, positions,
                     positions + height};
    }

    Workspace(Block given, const Reduction& done) : cells(given), reduction(done) {}

    static Index stride_of(Index columns, Index cell_bytes) {
        return round_up(columns * cell_bytes, Reduction::kPadding);
    }
    static Index bytes(const Problem& problem, Index columns, Index cell_bytes) {
        const Index height = problem.height;
        return round_up(height * (stride_of(columns, cell_bytes) + 8) +
                            Reduction::memory_bytes(height, columns),
                        Reduction::kPadding);
    }
    void clear() const { std::memset(cells.data, 0, cells.rows * cells.stride); }
};

// Where a job's result comes from: copy(i, j, row, column, negated) for an entry of the reduced
// [A | B], whose B starts at column `start`, and one(i, j) for a 1. All other entries are 0.
template <class Copy, class One>
void for_result_entries(const Problem& problem, const Reduction& reduction, Index start,
                        const Copy& copy, const One& one) {
    const Index rank = reduction.rank;
    if (problem.job >= kInverse) {
        for (Index t = 0; t < rank; ++t) {
            for (Index j = 0; j < problem.sides; ++j)
                copy(reduction.pivots[t], j, t, start + j, false);
        }
        return;
    }
    for (Index column = 0, earlier = 0; column < problem.width; ++column) {
        if (earlier < rank && reduction.pivots[earlier] == column) {
            if (problem.job == kReduced) one(earlier, column);
            ++earlier;
        } else if (problem.job == kReduced) {
            for (Index t = 0; t < earlier; ++t) copy(t, column, t, column, false);
        } else {
            one(column - earlier, column);
            for (Index t = 0; t < earlier; ++t)
                copy(column - earlier, reduction.pivots[t], t, column, true);
        }
    }
}

// What a batch writes for each matrix: its result, a mask of its pivots, and how it came out.
struct BatchResults {
    enum Status : std::uint8_t { kNoResult, kAnswered, kDeclined };
    Stack results, is_pivot, statuses;

    BatchResults(nb::handle into, nb::handle pivots, nb::handle status, const Stack& matrices)
        : results(into, true), is_pivot(pivots, true), statuses(status, true) {
        require(results.count == matrices.count && results.has_plain_rows() &&
                    is_pivot.holds('u', 1) && is_pivot.rows == matrices.count &&
                    is_pivot.columns == matrices.columns && statuses.holds('u', 1) &&
                    statuses.columns == matrices.count,
                "the results do not fit the batch");
    }

    void require_shape(const Problem& problem, char kind, Index item_bytes) const {
        const bool is_matrix = problem.has_matrix();
        require(problem.job != kNullspace && results.holds(kind, item_bytes) &&
                    results.rows == (is_matrix ? problem.result_rows(0) : 1) &&
                    results.columns == (is_matrix ? problem.result_columns() : 1),
                "the results do not fit the job");
    }

    // The statuses start as kDeclined, and the other arrays as zeros.
    void record(Index index, Status status, const std::int32_t* pivots, Index rank) const {
        statuses.at<std::uint8_t>(0, index) = status;
        for (Index t = 0; t < rank && status != kDeclined; ++t)
            is_pivot.at<std::uint8_t>(index, pivots[t]) = 1;
    }
};

inline void require_sides(const Problem& problem, const Stack& matrices, const Stack& sides) {
    require(
        problem.job != kSolution || (sides.rows == problem.height && sides.count == matrices.count),
        "the right-hand sides do not fit");
}

// Calls visit(first, last, memory) on ranges that cover a batch, on several threads.
template <class Visit>
void for_batch_ranges(Index count, double cycles_each, Index bytes, const Visit& visit) {
    const nb::gil_scoped_release released;
    const int threads = threads_for(count * cycles_each);
    const Index step = round_up(divide_up(std::max<Index>(count, 1), 8 * threads),
                                cycles_each < 1e4 ? Reduction::kTogether : 1);
    const Scratch scratch(bytes, threads);
    parallel_for(divide_up(count, step), threads, [&](Index task, int thread) {
        visit(task * step, std::min(count, (task + 1) * step), scratch.part<char>(thread));
    });
}

}  // namespace rowreduce
