"""Which engine eliminates which matrix, and why.

| matrix | engine | why |
| --- | --- | --- |
| small, with entries that fit a word | small | one native call; the others take what it declines |
| small, modulo a prime past 2^64 | small/primes | one call to FLINT, in whose type it is kept |
| on a cluster | distributed | no process can hold it |
| RR, CC | floating | BLAS, and a rule for what counts as zero |
| symbolic | symbolic | fraction-free, or a sparse LU where most entries are 0; a sound zero test |
| large and sparse | sparse | limits fill, then hands the rest to the dense engines |
| finite field, very wide | finite/wide | the columns past the last pivot need only one product |
| finite field | finite/ple | nearly all of the work is matrix products |
| the same, small and with no compiled panel | textbook | less overhead |
| QQ, with few or long entries | rational/direct | FLINT has no set-up cost |
| QQ | rational/modular | lifting works in doubles, and stops when the answer is whole |
| any other field | textbook | it needs only scalar arithmetic |

Without the compiled kernels, FLINT takes the small matrices over every prime field, the general
engines take all others, and their products run on BLAS or FLINT.

Engines are imported when first needed, which keeps start-up quick.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import TypeAlias

from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.finite import FiniteField, PrimeField
from rowreduce.core.fields.integers import require_field
from rowreduce.core.fields.rational import QQ
from rowreduce.core.matrix import Matrix
from rowreduce.core.results import Echelon
from rowreduce.core.storage.base import Storage
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.engines.base import Elimination
from rowreduce.engines.finite.ple import PLEElimination
from rowreduce.engines.finite.wide import eliminate_if_wide
from rowreduce.engines.rational.base import IntegerRows
from rowreduce.engines.rational.direct import BareissElimination, DirectElimination
from rowreduce.engines.recorded import TextbookElimination
from rowreduce.engines.small.base import SmallElimination
from rowreduce.engines.small.exact import SmallFinite, SmallRational
from rowreduce.engines.small.floating import SmallFloat
from rowreduce.engines.textbook import Worksheet
from rowreduce.support.machine import HAS_KERNELS, native, note_large_work

_SMALLEST_SPARSE = 2**18  # entries; this spares a small matrix SciPy's import

SmallEngine: TypeAlias = tuple[
    type[SmallElimination] | None, int, Callable[..., Echelon | None] | None
]
"""A field's engine for small matrices, the largest m n min(m, n) that it takes, its short way."""
NO_SMALL_ENGINE: SmallEngine = None, 0, None
_SMALL_ENGINES: dict[str, SmallEngine | None] = defaultdict(type(None))


def eliminate(
    matrix: Storage, tol: float | None = None, *, any_pivots: bool = False
) -> Elimination:
    """With `any_pivots`, the pivots may be any basis of the columns, not only the leftmost."""
    height, width = matrix.shape
    engine, most_steps, _ = _SMALL_ENGINES[matrix.field.name] or small_engine(matrix.field)
    steps = height * width * (height if height < width else width)
    if engine and 0 < steps <= most_steps and tol is None and not matrix.is_distributed:
        if not matrix.is_sparse:
            return engine(matrix, eliminate_generally)
        if matrix.field.is_exact and height * width < _SMALLEST_SPARSE:
            return engine(matrix.dense(), eliminate_generally)
    return eliminate_generally(matrix, tol, any_pivots=any_pivots)


def small_echelon(source: Matrix) -> Echelon | None:
    """The short way to an exact reduced form, where the kernel also makes the result objects."""
    storage = source._storage
    height, width = storage.shape
    _, most_steps, echelon = _SMALL_ENGINES[storage.field.name] or small_engine(storage.field)
    steps = height * width * (height if height < width else width)
    if echelon and 0 < steps <= most_steps and not (storage.is_sparse or storage.is_distributed):
        return echelon(source, storage, Echelon)
    return None


def small_engine(field: Ring) -> SmallEngine:
    if (found := _SMALL_ENGINES[field.name]) is None:
        found = _SMALL_ENGINES[field.name] = _small_engine(field)
    return found


def _small_engine(field: Ring) -> SmallEngine:
    """The limits are about where a kernel's rows outgrow the cache, or products overtake it."""
    if isinstance(field, PrimeField) and (field.order > 2**64 or not HAS_KERNELS):
        from rowreduce.engines.small.primes import SmallPrime, flint_echelon, most_steps

        return SmallPrime, most_steps(field.order), flint_echelon if HAS_KERNELS else None
    if not HAS_KERNELS:
        return NO_SMALL_ENGINE
    if field == QQ:
        return SmallRational, 100**3, native.integer_echelon
    if not field.is_exact:
        return SmallFloat, 300**3, None
    if not isinstance(field, FiniteField) or field.order > 2**64:
        return NO_SMALL_ENGINE
    if field.order == 2:
        side = 600
    elif field.degree == 1:
        side = 320 if field.order < 2**16 else 280 if field.order < 2**32 else 140
    elif field.characteristic == 2:
        side = 400 if field.order <= 2**8 else 48
    else:
        side = 100 if field.order <= 2**8 else 24
    return SmallFinite, side**3, None if field.dtype.hasobject else field.small_kernels.echelon


def eliminate_generally(
    matrix: Storage, tol: float | None = None, *, any_pivots: bool = False
) -> Elimination:
    """By an engine that keeps its factors, at any size."""
    if matrix.is_distributed:
        from rowreduce.engines.distributed.elimination import DistributedElimination

        return DistributedElimination(matrix)
    if not matrix.field.is_exact:
        from rowreduce.engines.floating import eliminate_floats

        return eliminate_floats(matrix, tol)
    if matrix.field.has_parameters:
        from rowreduce.engines.symbolic import eliminate_symbolic

        return eliminate_symbolic(matrix)
    note_large_work(matrix.shape[0] * matrix.shape[1] * min(matrix.shape))
    if isinstance(matrix, SparseStorage) and (sparse := _sparse(matrix, any_pivots)):
        return sparse
    if isinstance(matrix.field, FiniteField):
        return _over_finite_field(matrix, matrix.field)
    if matrix.field == QQ:
        return _over_rationals(matrix.dense())
    require_field(matrix.field)  # rings have engines/integer
    return TextbookElimination(matrix.dense())


def factorize(matrix: Storage, tol: float | None = None) -> Elimination:
    """An elimination that solves for any later right-hand side by substitution or lifting."""
    elimination = eliminate_generally(matrix.dense(), tol)
    if isinstance(elimination, DirectElimination):
        return BareissElimination(elimination.matrix, IntegerRows.of(elimination.matrix))
    return elimination


def eliminate_for_rank(matrix: Storage, tol: float | None = None) -> Elimination:
    """An elimination of which only the rank will be asked."""
    if matrix.field.is_rational and matrix.shape[0] < matrix.shape[1]:
        matrix = matrix.transposed()  # the proof explains each free column, so have few
    return eliminate(matrix, tol, any_pivots=True)


def worksheet(matrix: Storage, width: int, tol: float | None = None) -> Worksheet:
    """A sheet for the textbook engine, with pivots sought in the first `width` columns."""
    if not matrix.field.is_exact:
        from rowreduce.engines.floating import float_worksheet

        return float_worksheet(matrix.dense(), width, tol)
    if matrix.field.has_parameters:
        from rowreduce.engines.symbolic import symbolic_worksheet

        return symbolic_worksheet(matrix.dense(), width)
    return Worksheet(matrix.dense(), width)


def _over_finite_field(matrix: Storage, field: FiniteField) -> Elimination:
    is_small = matrix.shape[0] * matrix.shape[1] <= 80 * min(field.degree, 5)
    if field.kernels.panel_width == 1 and is_small:
        return TextbookElimination(matrix.dense())
    return eliminate_if_wide(matrix) or PLEElimination(matrix)


def _sparse(matrix: SparseStorage, any_pivots: bool) -> Elimination | None:
    if matrix.shape[0] * matrix.shape[1] < _SMALLEST_SPARSE:
        return None
    from rowreduce.core.kernels.sparse import has_sparse_kernels
    from rowreduce.engines.sparse.finite import SparseElimination, sparse_pays

    if has_sparse_kernels(matrix.field) and sparse_pays(matrix):
        return SparseElimination(matrix, any_pivots)
    if matrix.field == QQ and sparse_pays(matrix):
        from rowreduce.engines.sparse.rational import SparseRationalElimination

        return SparseRationalElimination(matrix, any_pivots)
    return None


def _over_rationals(matrix: Storage) -> Elimination:
    integers, side = IntegerRows.of(matrix), min(matrix.shape)
    is_small = matrix.shape[0] * matrix.shape[1] * side <= 60_000
    # Lifting takes time in the square of the entries' length; FLINT's products take less.
    if is_small or integers.bits > (4000 / side if side <= 36 else 8 * side * side):
        return DirectElimination(matrix, integers)
    from rowreduce.engines.rational.modular import ModularElimination

    return ModularElimination(matrix, integers)
