"""Names of unknowns, parameters and functions."""

import re
from functools import lru_cache

from rowreduce.formats.expressions.patterns import regex

GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ",
        """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau
        upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi
        Omega""".split(),  # noqa: SIM905
        strict=True,
    )
)
_CIRCULAR = ("sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "coth")
FUNCTIONS = {
    **{name: name for name in (*_CIRCULAR, "sec", "csc", "sech", "csch")},
    **{prefix + name: "a" + name for name in _CIRCULAR for prefix in ("a", "arc")},
    **{name: name for name in ("sqrt", "cbrt", "exp", "log")},
    "ln": "log",
    "abs": "Abs",
    "conj": "conjugate",
    "conjugate": "conjugate",
}
"""From a function's name in lower case to SymPy's name for it."""
TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "sec", "csc")
QUOTIENTS = ("Fraction", "Rational")
PI = ("pi", "Pi", "π")

NAME = regex(r"[^\W\d_]\w*")
SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_STEM_AND_INDEX = regex(
    r"([^\W\d_]+)(?:_?([0-9]+)|_(\w+)|\[([0-9]+)\])?('*(?:[(\[][-+\w,]+[)\]])*)"
)
_LONG_WORD = regex(r"[^\W\d_]{3,}")


@lru_cache(maxsize=2**12)
def stem_and_index(name: str) -> tuple[str, str]:
    """x1, x_1, x₁ and x[1] all give ("x", "1"); λ gives ("lambda", ""), and u(t) ("u", "(t)")."""
    match = _STEM_AND_INDEX.fullmatch(name.translate(SUBSCRIPTS))
    if not match:
        return name, ""
    return GREEK.get(match[1], match[1]), "".join(match.groups("")[1:])


def is_letter(name: str) -> bool:
    """Whether this is a name as mathematics has them: one letter, perhaps with an index."""
    stem = stem_and_index(name)[0]
    return (len(stem) == 1 and stem.isalpha()) or stem in GREEK.values()


def is_name(text: str) -> bool:
    """Whether this can stand in a formula as one unknown.

    >>> all(map(is_name, ["x₁", "a[1,2]", "u'(t)"])), is_name("2 kg")
    (True, False)
    """
    return bool(re.fullmatch(rf"{NAME.pattern}'*(?:\[[-+\w, ]+\]|\([-+\w, ()]+\))*", text))


def has_word(text: str) -> bool:
    """Whether there is a run of letters that reads as prose rather than mathematics."""
    return any(
        word.lower() not in FUNCTIONS and word not in GREEK.values() and word not in QUOTIENTS
        for word in _LONG_WORD.findall(text)
    )
