"""Typed decimals are exact, but 0.333333 was probably meant as a third."""

from rowreduce.core.matrix import Matrix


def warn_if_rounded(source: Matrix, rank: int) -> None:
    """Warn if `source` has this exact rank only because of how its decimals were rounded."""
