"""Many matrices at once: arrays of shape (..., m, n) go in, and NumPy arrays come out.

These serve RR, CC and finite fields whose elements fit a machine word; `rank` and `det` also serve
integers, exactly. Each matrix gets the answer that the function of the same name gives it.
"""

from rowreduce.batch.functions import det, inv, rank, rref, solve

__all__ = ["det", "inv", "rank", "rref", "solve"]
