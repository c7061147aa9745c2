"""Polynomials, Gröbner bases, number fields and balls, with a zero test that proves.

SymPy expressions become quotients of python-flint polynomials. Nothing here knows a matrix.
"""
