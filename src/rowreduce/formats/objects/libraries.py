"""The matrices of computer algebra libraries: SymPy, python-flint, mpmath, SymEngine and Sage."""

from collections.abc import Mapping
from typing import Any

import flint
import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.array import object_array
from rowreduce.core.storage.base import Shape
from rowreduce.formats.expressions.entries import matrix_of_entries
from rowreduce.formats.expressions.foreign import is_instance, is_sage, is_sympy
from rowreduce.formats.numbers.rings import carried_ring, domain_ring
from rowreduce.formats.objects.coordinates import is_worth_sparse, sparse_matrix
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_dense_fits

_FLINT_MATRICES = (
    *(flint.fmpz_mat, flint.fmpq_mat, flint.nmod_mat, flint.fmpz_mod_mat),
    *(flint.arb_mat, flint.acb_mat),
)


def is_library_matrix(data: Any) -> bool:
    return (
        isinstance(data, _FLINT_MATRICES)
        or is_instance(data, "sympy", "MatrixBase", "MatrixExpr")
        or _has_domain(data)
        or is_instance(data, "mpmath.matrices.matrices", "_matrix")
        or is_instance(data, "symengine", "MatrixBase")
        or is_instance(data, "sage.structure.element", "Matrix")
    )


def from_library(data: Any, field: Ring | None) -> Matrix:
    if isinstance(data, _FLINT_MATRICES):
        rows = data.tolist()
        if (ring := carried_ring(data)) is not None or isinstance(data, flint.fmpz_mat):
            rows = [list(map(int, row)) for row in rows]
        return matrix_of_entries(rows, data.ncols(), field or ring)
    if _has_domain(data):
        return _from_domain_matrix(data, field)
    if is_sage(data):
        return _of_nonzero(data.dimensions(), data.dict() or _one_zero(data), field)
    if is_sympy(data) or is_instance(data, "sympy", "MatrixBase"):
        data = explicit(data)
        if is_worth_sparse(data.shape, len(entries := data.todok())):
            return _of_nonzero(data.shape, entries, field)
    require_dense_fits((data.rows, data.cols), 8)
    return matrix_of_entries(data.tolist(), data.cols, field)


def explicit(matrix: Any) -> Any:
    """A SymPy matrix, or an expression in matrices, with its entries written out."""
    if is_instance(matrix, "sympy", "MatrixBase"):
        return matrix
    if not all(isinstance(side, int) or side.is_Integer for side in matrix.shape):
        raise InputError(f"the matrix has no definite size: its shape is {matrix.shape}")
    require_dense_fits(matrix.shape, 8)
    return matrix.doit().as_explicit()


def _one_zero(matrix: Any) -> dict[Shape, Any]:
    """An entry that tells the ring of a Sage matrix of zeros."""
    return {} if 0 in matrix.dimensions() else {(0, 0): matrix[0, 0]}


def _has_domain(data: Any) -> bool:
    return is_instance(data, "sympy.polys.polymatrix", "MutablePolyDenseMatrix") or (
        type(data).__module__.startswith("sympy.polys.matrices") and hasattr(data, "to_dok")
    )


def _from_domain_matrix(data: Any, field: Ring | None) -> Matrix:
    from sympy.polys.matrices.domainscalar import DomainScalar

    data = getattr(data, "_dm", data)  # a PolyMatrix wraps a DomainMatrix
    domain = data.domain
    if domain.is_FiniteField or domain.is_ZZ:
        entries: dict[Any, Any] = {place: int(x) for place, x in data.to_dok().items()}
        if modulus := int(domain.characteristic()):
            entries = {place: x % modulus for place, x in entries.items()}
    else:
        entries = {place: DomainScalar.new(x, domain) for place, x in data.to_dok().items()}
    return _of_nonzero(data.shape, entries, field or domain_ring(domain))


def _of_nonzero(shape: Shape, entries: Mapping[Shape, Any], field: Ring | None) -> Matrix:
    if is_worth_sparse(shape, len(entries)):
        rows, columns = np.array(list(entries), np.int64).reshape(-1, 2).T
        return sparse_matrix(shape, rows, columns, object_array(entries.values(), (-1,)), field)
    table = [[entries.get((i, j), 0) for j in range(shape[1])] for i in range(shape[0])]
    return matrix_of_entries(table, shape[1], field)
