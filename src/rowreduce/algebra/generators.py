"""Chooses the variables in which a set of expressions are rational functions.

exp(q) and cosh(q/3) are both written in exp(q/3); sin(2x) and tan(x) in sin(x) and cos(x);
sqrt(x) and x^(1/3) in x^(1/6). What has no such rule is a variable by itself.

An angle that is a number is kept as given: in sin(π/45), cos(32°) would take 12 long terms. The
relations among such angles are then left to the zero test. `expand_angles` does use them.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import reduce
from typing import NamedTuple

import sympy
from flint import fmpz_poly

from rowreduce.algebra.balls import Expression
from rowreduce.algebra.number_fields import coprime_basis

_LARGEST_MULTIPLE = 64
_CIRCULAR = (sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.sec, sympy.csc)
_HYPERBOLIC = (sympy.sinh, sympy.cosh, sympy.tanh, sympy.coth, sympy.sech, sympy.csch)
_TANGENTS = (sympy.tan, sympy.tanh)
_CIRCLE, _HYPERBOLA = sympy.Dummy("circle"), sympy.Dummy("hyperbola")


class Generator(NamedTuple):
    value: Expression
    placeholder: Expression
    relation: Expression | None = None
    """A polynomial in the placeholder that vanishes; its coefficients use earlier generators."""
    radicand: Expression | None = None
    """For a radical, the base, which the relation may have as a fraction."""


class _Angle(NamedTuple):
    """An exponent of `base`, or an argument of the circular or hyperbolic functions."""

    base: Expression
    argument: Expression


def leaves(expression: Expression) -> Iterator[Expression]:
    """The parts that are not built by arithmetic from smaller ones."""
    if expression.is_Add or expression.is_Mul:
        for argument in expression.args:
            yield from leaves(argument)
    elif expression.is_Pow and expression.exp.is_Integer:
        yield from leaves(expression.base)
    elif not expression.is_Rational:
        yield expression


class Generators:
    """`found`, each after those it depends on, and `definitions` for the atoms in their terms."""

    def __init__(self, atoms: Iterable[Expression], expand_angles: bool) -> None:
        self._expand_angles = expand_angles
        self.definitions: dict[Expression, Expression] = {}
        self._found: dict[Expression, Generator] = {}
        self._angles: dict[Expression, _Angle] = {}
        for atom in sorted(atoms, key=sympy.default_sort_key):
            self._register(atom)
        self._separate_radicands()
        self._keep_lone_tangents()
        self._prefer_exponentials()
        self._terms = {angle: self._split(angle) for angle in self._angles.values()}
        self._multiples: dict[_Angle, set[Expression]] = defaultdict(set)
        for angle, terms in self._terms.items():
            for multiple, direction in terms:
                self._multiples[_Angle(angle.base, direction)].add(abs(multiple))
        for atom, angle in list(self._angles.items()):
            self.definitions[atom] = self._definition(atom, angle)
        self.found = sorted(self._found.values(), key=_dependency_order)

    def _register(self, atom: Expression) -> None:
        if atom in self.definitions or atom in self._angles:
            return
        if (angle := _angle_of(atom)) is not None:
            self._angles[atom] = angle
            if atom.is_Pow or isinstance(atom, sympy.Abs):
                for leaf in leaves(angle.base):
                    self._register(leaf)
        elif atom is sympy.GoldenRatio:
            self._register(sympy.sqrt(5))
            self.definitions[atom] = (1 + sympy.sqrt(5)) / 2
        elif isinstance(atom, sympy.CRootOf):
            self.definitions[atom] = self._root(atom, atom.poly.all_coeffs())
        else:
            self.definitions[atom] = self._generator(atom)

    def _separate_radicands(self) -> None:
        """Beside sqrt(2), sqrt(6) is sqrt(2) sqrt(3): roots of coprime integers are independent."""
        roots = [x for x in self._angles if x.is_Pow and x.base.is_Integer and x.base > 1]
        roots = [root for root in roots if root.exp.is_Rational]
        bases = coprime_basis(int(root.base) for root in roots)
        for root in roots:
            if root.base not in bases:
                parts = [
                    sympy.Pow(base, root.exp)
                    for base in bases
                    for _ in range(sympy.multiplicity(base, root.base))
                ]
                del self._angles[root]
                self.definitions[root] = sympy.Mul(*parts, evaluate=False)
                for leaf in leaves(self.definitions[root]):
                    self._register(leaf)

    def _keep_lone_tangents(self) -> None:
        for atom, angle in list(self._angles.items()):
            others = [other for other in self._angles if other != atom]
            if not isinstance(atom, _TANGENTS) or (self._expand_angles and atom.is_number):
                continue
            if not any(
                other.free_symbols & atom.free_symbols or self._angles[other] == angle
                for other in others
            ):
                self.definitions[atom] = self._generator(atom)
                del self._angles[atom]

    def _prefer_exponentials(self) -> None:
        """Beside exp(x), cosh(x) is written with it; and cos(x) beside exp(I x)."""
        powers = {d for a in self._angles.values() if a.base is sympy.E for d in _directions(a)}
        for atom, (base, argument) in list(self._angles.items()):
            if base in (_CIRCLE, _HYPERBOLA):
                rotation = sympy.I if base is _CIRCLE else 1
                exponent = _Angle(sympy.E, sympy.expand_mul(rotation * argument))
                if powers & _directions(exponent):
                    self._angles[atom] = exponent
                    if base is _CIRCLE:
                        self._register(sympy.I)

    def _split(self, angle: _Angle) -> list[tuple[Expression, Expression]]:
        """Rational multiples of directions. A sum stays whole if its terms occur nowhere else."""
        whole, directions = _scaled(angle.argument), _directions(angle)
        is_shared = any(
            other.base == angle.base
            and _scaled(other.argument)[1] != whole[1]
            and directions & _directions(other)
            for other in self._angles.values()
        )
        if is_shared or (angle.base not in (_CIRCLE, _HYPERBOLA, sympy.E) and 1 in directions):
            return [_scaled(term) for term in sympy.Add.make_args(angle.argument)]
        return [whole]

    def _unit(self, base: Expression, multiple: Expression, direction: Expression) -> Expression:
        multiples = self._multiples[_Angle(base, direction)]
        unit = reduce(sympy.gcd, multiples)
        if direction == 1 and base not in (_CIRCLE, _HYPERBOLA):
            unit = sympy.Rational(1, unit.q)
        if max(multiples) <= _LARGEST_MULTIPLE * unit:
            return unit
        is_radical = direction == 1 and base not in (_CIRCLE, _HYPERBOLA, sympy.E)
        is_small = is_radical and abs(multiple.p) <= _LARGEST_MULTIPLE
        return sympy.Rational(1, multiple.q) if is_small else abs(multiple)

    def _definition(self, atom: Expression, angle: _Angle) -> Expression:
        base, terms = angle.base, self._terms[angle]
        if base in (_CIRCLE, _HYPERBOLA):
            sign = -1 if base is _CIRCLE else 1
            cosine, sine = sympy.S.One, sympy.S.Zero
            for multiple, direction in terms:
                c, s = self._rotation(base, multiple, direction)
                cosine, sine = cosine * c + sign * sine * s, sine * c + cosine * s
        else:
            power = sympy.Mul(*(self._power(base, *term) for term in terms))
            if not isinstance(atom, _CIRCULAR + _HYPERBOLIC):
                return power
            cosine, sine = (power + 1 / power) / 2, (power - 1 / power) / 2
            if isinstance(atom, _CIRCULAR):
                sine = -sympy.I * sine
        ratios = (sine, cosine, sine / cosine, cosine / sine, 1 / cosine, 1 / sine)
        return ratios[(_CIRCULAR + _HYPERBOLIC).index(atom.func) % len(ratios)]

    def _power(self, base: Expression, multiple: Expression, direction: Expression) -> Expression:
        if direction == 1 and multiple.is_Integer and base is not sympy.E:
            return base**multiple
        unit = self._unit(base, multiple, direction)
        value = sympy.Pow(base, unit * direction)
        if base is sympy.E and direction == sympy.I * sympy.pi and unit.q <= _LARGEST_MULTIPLE:
            generator = self._root(value, _coefficients(fmpz_poly.cyclotomic((unit / 2).q)))
        elif base is not sympy.E and direction == 1 and unit.p == 1 and unit.q <= _LARGEST_MULTIPLE:
            generator = self._root(value, [1, *[0] * (unit.q - 1), -base], base)
        else:
            generator = self._generator(value)
        return generator ** (multiple / unit)

    def _rotation(
        self, base: Expression, multiple: Expression, direction: Expression
    ) -> tuple[Expression, Expression]:
        """The cosine and sine of one term, circular or hyperbolic."""
        is_kept = direction.is_number and not self._expand_angles
        unit = abs(multiple) if is_kept else self._unit(base, multiple, direction)
        sign, (sin, cos, *_) = (-1, _CIRCULAR) if base is _CIRCLE else (1, _HYPERBOLIC)
        angle, times = unit * direction, int(multiple / unit)
        is_algebraic = base is _CIRCLE and direction is sympy.pi
        in_radicals = not cos(angle).has(cos)
        if is_algebraic and (in_radicals or (not is_kept and unit.q <= _LARGEST_MULTIPLE)):
            c, s = self._cosine(cos(angle), unit), self._cosine(sin(angle), sympy.S.Half - unit)
        else:
            c = self._generator(cos(angle))
            s = self._root(sin(angle), [1, 0, sign * (1 - c**2)])
        cosine = sympy.chebyshevt_poly(abs(times), c)
        return cosine, sympy.sign(times) * s * sympy.chebyshevu_poly(abs(times) - 1, c)

    def _cosine(self, value: Expression, half_turns: Expression) -> Expression:
        doubled = fmpz_poly.cos_minpoly((half_turns / 2).q)  # vanishes at twice the cosine
        return self._root(value, _coefficients(doubled(fmpz_poly([0, 2]))))

    def _generator(self, value: Expression) -> Expression:
        return self._found.setdefault(value, Generator(value, sympy.Dummy())).placeholder

    def _root(
        self, value: Expression, coefficients: list[Expression], radicand: Expression | None = None
    ) -> Expression:
        name = sympy.Dummy()
        relation = sympy.Add(*(c * name**e for e, c in enumerate(reversed(coefficients))))
        return self._found.setdefault(value, Generator(value, name, relation, radicand)).placeholder


def _angle_of(atom: Expression) -> _Angle | None:
    if isinstance(atom, _CIRCULAR + _HYPERBOLIC):
        return _Angle(_CIRCLE if isinstance(atom, _CIRCULAR) else _HYPERBOLA, atom.args[0])
    if isinstance(atom, sympy.Abs) and atom.args[0].is_real and atom.free_symbols:
        return _Angle(atom.args[0] ** 2, sympy.S.Half)
    if atom is sympy.I:
        return _Angle(sympy.S.NegativeOne, sympy.S.Half)
    if atom is sympy.E:
        return _Angle(sympy.E, sympy.S.One)
    if isinstance(atom, sympy.exp):
        return _Angle(sympy.E, atom.args[0])
    return _Angle(atom.base, atom.exp) if atom.is_Pow else None


def _scaled(argument: Expression) -> tuple[Expression, Expression]:
    multiple, direction = argument.primitive()
    if direction.could_extract_minus_sign():
        return -multiple, -direction
    return multiple, direction


def _directions(angle: _Angle) -> set[Expression]:
    return {_scaled(term)[1] for term in sympy.Add.make_args(angle.argument)}


def _coefficients(polynomial: fmpz_poly) -> list[Expression]:
    return [int(c) for c in reversed(polynomial.coeffs())]


def _depth(expression: Expression) -> int:
    return 1 + max(map(_depth, expression.args), default=0)


def _dependency_order(generator: Generator) -> tuple[bool, int, Expression]:
    """A radical comes after all that its base holds, and a sine after its cosine."""
    radicand = generator.radicand
    depth = 0 if radicand is None else -1 if radicand.is_Integer else _depth(radicand)
    return generator.relation is not None, depth, sympy.default_sort_key(generator.value)
