"""The little that is asked of SymPy: to build, rewrite and print expressions, in bounded time."""

import sympy
from sympy.core.function import AppliedUndef

from rowreduce.algebra.balls import Expression, enclosure
from rowreduce.algebra.generators import leaves

_LONGEST_QUOTATION = 200


def quoted(expression: Expression) -> str:
    """For a message. SymPy orders terms by their values, which may be too large to compute."""
    is_bounded = all(enclosure(leaf).is_finite() for leaf in leaves(expression) if leaf.is_number)
    try:
        text: str = sympy.sstr(expression, order=None if is_bounded else "none")
    except ValueError:  # Python refuses to print very long integers
        return "an expression with very long numbers"
    return text if len(text) <= _LONGEST_QUOTATION else text[:_LONGEST_QUOTATION] + "..."


def rewritten(atom: Expression) -> Expression:
    """An atom in terms of fewer kinds of function."""
    if isinstance(atom, AppliedUndef) or any(abs(n) > 2**64 for n in atom.atoms(sympy.Rational)):
        return atom
    if isinstance(atom, sympy.log):
        return sympy.expand_log(atom, factor=True)
    if isinstance(atom, sympy.acos):
        return atom.rewrite(sympy.asin)
    if isinstance(atom, sympy.erfc):
        return atom.rewrite(sympy.erf)
    if isinstance(atom, sympy.asinh | sympy.acosh | sympy.atanh):
        return atom.rewrite(sympy.log)
    if isinstance(atom, sympy.gamma | sympy.factorial | sympy.binomial):
        is_small = all(abs(n) <= 64 for n in atom.atoms(sympy.Rational))
        return sympy.expand_func(atom.rewrite(sympy.gamma)) if is_small else atom
    if atom.is_Pow and atom.base.is_Rational and not atom.exp.is_Rational:
        return sympy.Mul(
            *(p ** (e * atom.exp) for p, e in sympy.factorrat(atom.base, limit=2**12).items())
        )
    return atom
