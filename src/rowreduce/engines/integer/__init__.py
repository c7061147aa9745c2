"""Elimination over ZZ and Z/n, where a pivot need not have an inverse.

| matrix | method | why |
| --- | --- | --- |
| small, in machine words | Euclid's algorithm in one native call | no set-up cost |
| small | FLINT | the same, for entries of any length |
| sparse | `unit_pivots`, then the rest on the core | pivots of ±1 leave next to nothing |
| dense, over ZZ | `hermite`, by solutions over QQ | lifting does most of the work |
| over Z/n | `howell` | matrix products, and n is never factored |

`smith` alternates these on a matrix and its transpose. `congruences` and `diophantine` solve.
Inside the package a matrix is an array: int64 below 2^62, or objects (`int` or `fmpz`).
"""
