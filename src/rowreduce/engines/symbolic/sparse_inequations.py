"""Which factors of a minor must not vanish for a sparse matrix to keep its rank.

A pivot that cannot vanish lowers the rank by exactly one everywhere. So such pivots are eliminated
first, and only the connected components of what remains, usually small, are searched.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from rowreduce.algebra.budget import Budget
from rowreduce.algebra.factors import distinct_factors, is_factorable
from rowreduce.algebra.polynomials import Polynomial, PolynomialSet, variables_of
from rowreduce.algebra.ring import QuotientRing
from rowreduce.engines.symbolic.bareiss import GenericPoint, Reduction
from rowreduce.engines.symbolic.inequations import SEARCH_WORK, rank_inequations
from rowreduce.engines.symbolic.locally_closed import LocallyClosedSet
from rowreduce.engines.symbolic.modular import rank_at_root
from rowreduce.engines.symbolic.sparse_lu import Entries, SparseLU
from rowreduce.engines.symbolic.system import System
from rowreduce.support.errors import LimitError

_LARGEST_DEGREE_OF_UNIT = 6
_MOST_ROOTS_TRIED = 16
"""With no more factors than this in one variable, trying each is quicker than eliminating again."""


def add_rank_inequations(
    ring: QuotientRing,
    rows: Mapping[int, Entries],
    rank: int,
    minor: Sequence[Polynomial],
    nonzero: PolynomialSet,
) -> None:
    """Extends `nonzero`, a set of irreducible polynomials, until the rank holds off their zeros.

    `minor` lists the factors of one non-zero minor of that size.
    """
    factors = [factor for factor in minor if factor not in nonzero]
    if (needed := _without_search(rows, rank, factors, _MOST_ROOTS_TRIED)) is not None:
        nonzero.update(needed)
        return
    budget = Budget(work=SEARCH_WORK)
    core = _without_repeats(_without_unit_pivots(ring, rows, rank, nonzero))
    for component in _components(core):
        lu = SparseLU(component, ring.one)
        factors = [factor for factor in distinct_factors(ring, lu.minor) if factor not in nonzero]
        needed = _without_search(component, lu.rank, factors, len(factors))
        try:
            nonzero.update(
                _searched(ring, component, nonzero, budget) if needed is None else needed
            )
        except LimitError:
            nonzero.update(factors)


def _without_search(
    rows: Mapping[int, Entries], rank: int, factors: list[Polynomial], most_roots: int
) -> list[Polynomial] | None:
    """The factors that lower the rank, if there is only the one minor or only one variable."""
    if not factors or rank == sum(map(bool, rows.values())) == len(_columns(rows)):
        return factors
    if len(factors) > most_roots or len(_variables(rows)) > 1:
        return None
    return [f for f in factors if not is_factorable(f) or rank_at_root(rows, f) < rank]


def _without_unit_pivots(
    ring: QuotientRing, rows: Mapping[int, Entries], rank: int, nonzero: PolynomialSet
) -> Mapping[int, Entries]:
    """With independent columns, the only entry of one must not vanish, and so becomes a unit."""
    if rank == sum(map(bool, rows.values())):
        rows = _transposed(rows)
    are_independent = rank == len(_columns(rows))

    units: dict[str, bool] = {}

    def is_unit(_: int, entry: Polynomial, length: int) -> bool:
        if entry.is_constant() or (are_independent and length == 1):
            return True
        if len(entry) > 1 and entry.total_degree() > _LARGEST_DEGREE_OF_UNIT:
            return False
        if (key := str(entry)) not in units:
            units[key] = all(factor in nonzero for factor in distinct_factors(ring, [entry]))
        return units[key]

    while (lu := SparseLU(rows, ring.one, is_unit)).steps:
        nonzero.update(distinct_factors(ring, lu.minor))
        units.clear()
        rows = {i: row.entries for i, row in lu.rest.items()}
    return rows


def _without_repeats(rows: Mapping[int, Entries]) -> dict[int, Entries]:
    """One of each set of rows that are rational multiples of each other."""
    first: dict[str, int] = {}
    for i, row in rows.items():
        if row:
            leading = row[min(row)].leading_coefficient()
            first.setdefault(str([(j, row[j] / leading) for j in sorted(row)]), i)
    return {i: rows[i] for i in first.values()}


def _searched(
    ring: QuotientRing, rows: Mapping[int, Entries], nonzero: PolynomialSet, budget: Budget
) -> list[Polynomial]:
    columns = sorted(_columns(rows))
    budget.spend(len(rows) * len(columns))
    dense = [[row.get(j, ring.zero) for j in columns] for row in rows.values()]
    system = System(ring, len(columns), dense, [ring.one] * len(dense), [], [], [])
    reduction = Reduction(dense, len(columns), GenericPoint(ring, budget))
    variables = _variables(rows)
    relevant = [p for p in nonzero if variables_of(p) <= variables]
    return rank_inequations(system, LocallyClosedSet.everywhere(ring, relevant, budget), reduction)


def _variables(rows: Mapping[int, Entries]) -> set[int]:
    return variables_of(*{id(x): x for row in rows.values() for x in row.values()}.values())


def _columns(rows: Mapping[int, Entries]) -> set[int]:
    return {j for row in rows.values() for j in row}


def _transposed(rows: Mapping[int, Entries]) -> dict[int, Entries]:
    columns: dict[int, Entries] = defaultdict(dict)
    for i, row in rows.items():
        for j, entry in row.items():
            columns[j][i] = entry
    return columns


def _components(rows: Mapping[int, Entries]) -> Iterator[dict[int, Entries]]:
    """Of the bipartite graph of rows and columns."""
    columns, seen = _transposed(rows), set()
    for start, row in rows.items():
        if row and start not in seen:
            seen.add(start)
            found = [start]
            for i in found:  # the list grows as it is read
                for j in rows[i]:
                    new = [other for other in columns.pop(j, ()) if other not in seen]
                    seen.update(new)
                    found += new
            yield {i: rows[i] for i in sorted(found)}
