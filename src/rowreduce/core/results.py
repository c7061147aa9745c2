"""What the public functions return. Users read these; only rowreduce constructs them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from dataclasses import field as _attribute
from typing import Any, Literal

from rowreduce.core.fields.base import Ring
from rowreduce.core.hooks import Displayed
from rowreduce.core.matrix import Matrix, Vector


@dataclass(frozen=True, repr=False)
class Echelon(Displayed):
    """An echelon form. It unpacks as `R, pivots`."""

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


@dataclass(frozen=True, repr=False)
class Solution(Displayed):
    """Every solution of A x = b: `x` plus any combination of the rows of `nullspace`."""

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
    """For floats: ‖b − A x‖ / (‖A‖ ‖x‖ + ‖b‖), in the ∞-norm."""
    condition: float | None = None
    """For floats: an estimate of the pivot block's condition number, in the 1-norm."""

    @property
    def nullspace(self) -> Matrix:
        """One row for each free unknown. It can dwarf x, so it is found when first asked for."""
        if "_nullspace" not in self.__dict__:
            self.__dict__["_nullspace"] = self._find_nullspace()
        found: Matrix = self.__dict__["_nullspace"]
        return found

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_nullspace": self.nullspace, "_find_nullspace": None}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Solution):
            return NotImplemented
        compared = ("status", "x", "free", "assumes", "nullspace")
        return all(getattr(self, name) == getattr(other, name) for name in compared)


@dataclass(frozen=True, repr=False, eq=False)
class LU(Displayed):
    """A = P L U: a permutation, a unit lower triangle and an echelon form of A's shape."""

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
    """The answer wherever all of `zero` vanish and none of `nonzero` does."""

    zero: tuple[Any, ...]
    nonzero: tuple[Any, ...]
    result: Echelon | Solution
