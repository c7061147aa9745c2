"""SymPy expressions as quotients of python-flint polynomials, with a zero test that proves."""
