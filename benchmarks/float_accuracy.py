"""How often each rule finds the known pivots and ranks: the tables in docs/floats.md."""

import argparse
import warnings
from collections import Counter

import float_families
import numpy as np
from float_matrices import in_other_units, random_case

import rowreduce as rr

LARGE_SHARE = 100
"""One matrix in this many has sides of 500 to 2000, and the rest of 5 to 120."""


def one_threshold(A, tol=None):
    """The pivots under the rule of MATLAB and Octave, a column at a time."""
    from scipy.linalg.blas import dger

    if tol is None:
        tol = np.finfo(float).eps * max(A.shape) * np.abs(A).sum(axis=1).max()
    work, pivots = np.array(A, order="F"), []
    for column in range(A.shape[1]):
        row = np.abs(work[:, column]).argmax()
        if abs(work[row, column]) > tol:
            pivots.append(column)
            # The pivot row cancels itself, and so drops out of later searches.
            multipliers = work[:, column] / work[row, column]
            dger(-1, multipliers, work[row, column:].copy(), a=work[:, column:], overwrite_a=True)
    return tuple(pivots)


def product_case(random, shortest, longest):
    """Two Gaussian factors: the pivot columns come first, and are less well conditioned."""
    height, width = random.integers(shortest, longest + 1, 2)
    rank = random.integers(1, min(height, width) + 1)
    A = random.standard_normal((height, rank)) @ random.standard_normal((rank, width))
    return A, tuple(range(rank))


FAMILIES = {
    "dependent columns anywhere": random_case,
    "low-rank products": product_case,
    "sparse integer factors": lambda *sizes: random_case(*sizes, density=0.1),
}


def verdicts(A, pivots):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        is_right = rr.rref(A).pivots == pivots
    return (
        is_right,
        one_threshold(A) == pivots,
        np.linalg.matrix_rank(A) == len(pivots),
        bool(caught),
    )


def print_pivots(count):
    print(
        f"| right, of {count:,} | rowreduce | one threshold | SVD (rank only) | rowreduce warned |"
    )
    print("| --- | ---: | ---: | ---: | ---: |")
    for seed, (name, make) in enumerate(FAMILIES.items()):
        random, totals = np.random.default_rng(seed), np.zeros((2, 4), int)
        for number in range(1, count + 1):
            A, pivots, *_ = make(random, *((5, 120) if number % LARGE_SHARE else (500, 2000)))
            totals += [verdicts(A, pivots), verdicts(in_other_units(random, A), pivots)]
        for title, row in zip((name, "the same, rescaled"), totals, strict=True):
            print(f"| {title} | {' | '.join(map(str, row))} |", flush=True)


def print_families(count, seed):
    columns = ("wrong", "SVD wrong", "silently wrong, SVD right", "false alarm")
    print(f"| of {count:,} | {' | '.join(columns)} | failed residual |")
    print("| --- |" + " ---: |" * (len(columns) + 1))
    total = Counter()

    def print_row(name, tally):
        ranks = [str(tally[column]) if tally["known"] else "–" for column in columns]
        failed = sum(n for key, n in tally.items() if key.startswith("failed"))
        print(f"| {name} | {' | '.join(ranks)} | {failed} |", flush=True)

    for number, (name, make) in enumerate(float_families.FAMILIES.items()):
        tally = float_families.survey(make, np.random.default_rng([seed, number]), count)
        print_row(name, tally)
        total += tally
    print_row(f"all; {total['known']:,} of known rank", total)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000, help="matrices a row, for the pivots")
    parser.add_argument("--family-count", type=int, default=50, help="matrices of each family")
    parser.add_argument("--seed", type=int, default=0, help="for the families")
    options = parser.parse_args()
    if options.count:
        print_pivots(options.count)
        print()
    if options.family_count:
        print_families(options.family_count, options.seed)


if __name__ == "__main__":
    main()
