"""Factoring by the quadratic sieve: a worked application of elimination over GF(2)."""

from rowreduce.factoring.splitting import factor

__all__ = ["factor"]
