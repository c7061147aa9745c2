"""What the public functions return. Users read these; only rowreduce constructs them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from dataclasses import field as _attribute
from typing import Any, Literal

from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.hooks import Displayed
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.support.lazy import cached_property

_COMPARED = ("status", "x", "free", "assumes")


@dataclass(frozen=True, repr=False, init=False)
class Echelon(Displayed):
    """An echelon form. It unpacks as `R, pivots`.

    >>> form = rr.rref([[2, 4], [1, 2]], transform=True)
    >>> form.pivots, form.transform @ [[2, 4], [1, 2]] == form.matrix
    ((0,), True)
    """

    matrix: Matrix
    pivots: tuple[int, ...]
    transform: Matrix | None = None
    """An invertible M with M A = `matrix`, if it was asked for."""
    assumes: tuple[Any, ...] = ()
    """Expressions in the parameters that were taken to be non-zero."""
    tol: float | None = None
    """For floats: the absolute tolerance that was given, or else the relative one in use."""
    gap: float | None = None
    """For floats: the factor by which the closest pivot decision cleared its threshold."""
    _is_known_reduced: bool = _attribute(default=False, compare=False)

    def __init__(
        self,
        matrix: Matrix,
        pivots: tuple[int, ...],
        transform: Matrix | None = None,
        assumes: tuple[Any, ...] = (),
        tol: float | None = None,
        gap: float | None = None,
        _is_known_reduced: bool = False,
    ) -> None:
        # A frozen dataclass's own would take as long as a small elimination.
        own = self.__dict__
        own["matrix"], own["pivots"], own["transform"] = matrix, pivots, transform
        own["assumes"], own["tol"], own["gap"] = assumes, tol, gap
        own["_is_known_reduced"] = _is_known_reduced

    @property
    def rank(self) -> int:
        return len(self.pivots)

    @property
    def field(self) -> Ring:
        return self.matrix.field

    def __iter__(self) -> Iterator[Any]:
        return iter((self.matrix, self.pivots))

    def __getitem__(self, index: int) -> Any:
        return (self.matrix, self.pivots)[index]


class CompactNullspace(ABC):
    """A null space that is pickled and compared by the free columns of the reduced form.

    Those are no larger than the matrix, where the basis can be: it holds an identity as well.
    """

    __slots__ = ()

    @abstractmethod
    def __call__(self) -> Matrix: ...

    @abstractmethod
    def free_part(self) -> Matrix: ...


@dataclass(frozen=True, repr=False, init=False, eq=False)
class Solution(Displayed):
    """Every solution of A x = b: `x` plus any combination of the rows of `nullspace`.

    >>> solution = rr.solve([[1, 2]], [3], field="GF(5)")
    >>> solution.x.tolist(), solution.nullspace.tolist(), solution.count
    ([3, 0], [[3, 1]], 5)
    """

    status: Literal["unique", "many", "none"]
    x: Vector | Matrix | None
    """The solution whose free unknowns are 0; a Matrix if b was one."""
    free: tuple[int, ...]
    certificate: Vector | None
    """When there is no solution, a y with y A = 0 and y b ≠ 0."""
    field: Ring
    _find_nullspace: Callable[[], Matrix]
    assumes: tuple[Any, ...] = ()
    residual: float | None = None
    """For floats: ‖b − A x‖ / ‖b‖, in the ∞-norm."""
    _condition: float | Callable[[], float] | None = None
    _count: int | None = None
    """Over a ring that is no field, where it does not follow from the free unknowns."""

    def __init__(
        self,
        status: Literal["unique", "many", "none"],
        x: Vector | Matrix | None,
        free: tuple[int, ...],
        certificate: Vector | None,
        field: Ring,
        _find_nullspace: Callable[[], Matrix],
        assumes: tuple[Any, ...] = (),
        residual: float | None = None,
        _condition: float | Callable[[], float] | None = None,
        _count: int | None = None,
    ) -> None:
        own = self.__dict__
        own["status"], own["x"], own["free"], own["certificate"] = status, x, free, certificate
        own["field"], own["_find_nullspace"], own["assumes"] = field, _find_nullspace, assumes
        own["residual"], own["_condition"], own["_count"] = residual, _condition, _count

    @property
    def nullspace(self) -> Matrix:
        """One row for each free unknown. It can dwarf x, so it is found when first asked for."""
        if "_nullspace" not in self.__dict__:
            self.__dict__["_nullspace"] = self._find_nullspace()
        found: Matrix = self.__dict__["_nullspace"]
        return found

    @cached_property
    def condition(self) -> float | None:
        """For floats: an estimate of the pivot block's condition number, in the 1-norm."""
        return self._condition() if callable(self._condition) else self._condition

    @property
    def count(self) -> int | None:
        """The number of solutions, or None if there are infinitely many."""
        if self.x is None:
            return 0
        if not self.field.is_field:
            return self._count
        choices = len(self.free) * (self.x.shape[1] if isinstance(self.x, Matrix) else 1)
        if isinstance(self.field, FiniteField):
            return int(self.field.order**choices)
        return None if choices else 1

    def __getstate__(self) -> dict[str, Any]:
        state = self.__dict__ | {"condition": self.condition, "_condition": None}
        if isinstance(self._find_nullspace, CompactNullspace):
            return {name: value for name, value in state.items() if name != "_nullspace"}
        return state | {"_nullspace": self.nullspace, "_find_nullspace": None}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Solution):
            return NotImplemented
        if any(getattr(self, name) != getattr(other, name) for name in _COMPARED):
            return False
        mine, theirs = self._find_nullspace, other._find_nullspace
        if isinstance(mine, CompactNullspace) and isinstance(theirs, CompactNullspace):
            return mine.free_part() == theirs.free_part()
        return self.nullspace == other.nullspace


@dataclass(frozen=True, repr=False, eq=False)
class LU(Displayed):
    """A = P L U: a permutation, a unit lower triangle and an echelon form of A's shape.

    >>> P, L, U = rr.lu([[2, 1], [4, 5]])
    >>> L == [[1, 0], [2, 1]], U == [[2, 1], [0, 3]]
    (True, True)
    """

    p: Matrix
    l: Matrix
    u: Matrix
    _solver: Callable[[Any], Solution]
    assumes: tuple[Any, ...] = ()

    @property
    def field(self) -> Ring:
        return self.u.field

    def solve(self, b: Any) -> Solution:
        """Solve A x = b with the elimination already done."""
        return self._solver(b)

    def __iter__(self) -> Iterator[Matrix]:
        return iter((self.p, self.l, self.u))


@dataclass(frozen=True, repr=False)
class Case(Displayed):
    """The answer wherever all of `zero` vanish and none of `nonzero` does.

    >>> special, generic = rr.rref_cases("1 1; 1 k")
    >>> special.zero, special.result.rank, generic.nonzero, generic.result.rank
    ((k - 1,), 1, (k - 1,), 2)
    """

    zero: tuple[Any, ...]
    nonzero: tuple[Any, ...]
    result: Echelon | Solution
