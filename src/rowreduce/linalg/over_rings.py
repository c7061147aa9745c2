"""The public functions' meaning over ZZ and Z/n. The engine is imported when first needed."""

from typing import TYPE_CHECKING, cast

from rowreduce.core.convert import converted
from rowreduce.core.fields.finite import brief
from rowreduce.core.fields.integers import IntegerQuotient, integers_of
from rowreduce.core.fields.rational import QQ
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.results import Solution
from rowreduce.core.storage.base import Storage
from rowreduce.engines.choose import eliminate, eliminate_for_rank
from rowreduce.support.errors import InputError, SingularMatrixError

if TYPE_CHECKING:
    from rowreduce.engines.integer.congruences import CongruenceSystem
    from rowreduce.engines.integer.diophantine import DiophantineSystem


def solve(coefficients: Matrix, sides: Matrix, is_vector: bool) -> Solution:
    ring, unknowns = cast(IntegerQuotient, coefficients.field), coefficients.columns
    system = _system(coefficients._storage, sides._storage)
    x: Matrix | Vector | None = None
    if system.is_solvable:
        rows = ring.of_integers(system.solutions())
        x = Vector(rows, unknowns) if is_vector else Matrix(rows, sides.columns, unknowns).T
    return Solution(
        "none" if x is None else "many" if system.free else "unique",
        x,
        tuple(system.free),
        Vector(system.certificate(), coefficients.rows) if x is None else None,
        ring,
        lambda: Matrix(system.nullspace(), None, unknowns),
        _count=system.count,
    )


def nullspace(source: Matrix) -> Matrix:
    return Matrix(_system(source._storage).nullspace(), None, source.columns)


def rowspace(source: Matrix) -> Matrix:
    from rowreduce.engines.integer.forms import row_form

    form, pivots, _ = row_form(source._storage)
    return Matrix(form.take(slice(0, len(pivots))), None, source.columns)


def rank(source: Matrix) -> int:
    if source.field.characteristic:
        raise InputError(
            f"rank has several meanings over {source.field}, which is not a field; smith gives the "
            "invariant factors, and its rank is the least number of rows that span the row space"
        )
    return eliminate_for_rank(converted(source._storage, QQ)).rank


def is_independent(source: Matrix) -> bool:
    if source.field.characteristic:
        return not _system(source._storage.transposed()).free
    return rank(source) == len(source)


def det(source: Matrix) -> int:
    if not source.field.characteristic:
        return int(eliminate(converted(source._storage, QQ)).determinant())
    from rowreduce.engines.integer.congruences import determinant

    return determinant(source._storage)


def inv(source: Matrix) -> Matrix:
    ring = cast(IntegerQuotient, source.field)
    if ring.characteristic:
        from rowreduce.engines.integer.congruences import inverse

        if (found := inverse(source._storage)) is not None:
            return Matrix(ring.of_integers(found), source.columns, source.rows)
        determinant, known_rank, advice = det(source), None, ""
    else:
        from rowreduce.engines.integer.over_rationals import whole

        elimination = eliminate(converted(source._storage, QQ))
        determinant, known_rank = int(elimination.determinant()), elimination.rank
        if ring.is_unit(determinant):
            return Matrix(
                ring.of_integers(whole(elimination.transform())), source.columns, source.rows
            )
        advice = '; it has one with field="QQ"' if determinant else ""
    raise SingularMatrixError(
        f"the matrix has no inverse over {ring}: its determinant, {brief(determinant)}, "
        f"is not a unit{advice}",
        known_rank,
    )


def _system(
    matrix: Storage, sides: Storage | None = None
) -> "CongruenceSystem | DiophantineSystem":
    from rowreduce.engines.integer.congruences import CongruenceSystem
    from rowreduce.engines.integer.diophantine import DiophantineSystem

    ring = cast(IntegerQuotient, matrix.field)
    sides = sides or ring.assemble((matrix.shape[0], 0))
    if ring.characteristic:
        return CongruenceSystem(ring, integers_of(matrix), integers_of(sides))
    return DiophantineSystem(matrix, sides)
