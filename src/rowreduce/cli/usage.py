"""The commands and their options, with the words that --help prints."""

from argparse import BooleanOptionalAction
from typing import Any, NamedTuple

_FLAG = {"action": "store_true"}
_YES_OR_NO = {"action": BooleanOptionalAction}

OPTIONS: dict[str, dict[str, Any]] = {
    "field": {
        "help": 'QQ, RR, CC, "GF(7)", "GF(2^8)", symbolic, ZZ or Z/26; by default the one the '
        "input carries, and typed numbers are exact"
    },
    "tol": {"type": float, "help": "work in floating point; entries up to this size count as 0"},
    "augmented": {
        "type": int,
        "metavar": "K",
        "help": "the last K columns are right-hand sides, and never hold a pivot",
    },
    "transform": _FLAG | {"help": "also find an invertible M for which M A is the result"},
    "normalize": _FLAG | {"help": "make the leading entries 1"},
    "left": _FLAG | {"help": "solve y A = 0, or y A = VALUE y, for y in place of x"},
    "primitive": _FLAG | {"help": "scale each vector to coprime integers"},
    "column_order": {
        "type": lambda text: [x.strip() for x in text.split(",")] if "," in text else text.split(),
        "metavar": "3,1,2",
        "help": "seek pivots in these columns first: labels, or numbers from 1",
    },
    "unknowns": {
        "type": lambda text: text.replace(",", " ").split(),
        "metavar": "X,Y",
        "help": "the unknowns of equations, in order; other names are parameters",
    },
    "cases": _YES_OR_NO | {"help": "give every special case of the parameters, or the generic one"},
    "real": _FLAG | {"help": "give the cases for real parameters, not complex ones"},
    "max_cases": {"type": int, "metavar": "N", "help": "give up after this many cases"},
    "timeout": {"type": float, "metavar": "SECONDS", "help": "give up on the cases after so long"},
    "steps": _FLAG | {"help": "show the work"},
    "pivoting": {
        "choices": ["first", "stable", "partial", "simple"],
        "help": "the first non-zero entry, swapped up or with the other rows kept in order; "
        "the largest; or the one that a person would pick",
    },
    "order": {
        "choices": ["gauss-jordan", "forward-back"],
        "help": "clear above and below each pivot at once, or eliminate and then substitute back",
    },
    "goal": {
        "choices": ["rref", "ref", "solve", "inv", "det", "nullspace"],
        "help": "what the student is to find",
    },
    "count": {"type": int, "metavar": "N", "help": "the number of problems; 1 by default"},
    "rank": {"type": int, "help": "the rank; for solve, that of the coefficients"},
    "status": {"help": "for solve: unique, many or none, or a mixture such as unique,none"},
    "seed": {"type": int, "help": "the same seed gives the same problems"},
    "key": {"metavar": "FILE", "help": "write the worked key to FILE, and not after the problems"},
    "practice": _FLAG | {"help": "write the problems as a practice page"},
    "format": {
        "help": "text, markdown, latex, html or json; for a matrix alone also csv, tsv, mtx, sms, "
        "alist or npy"
    },
    "output": {"metavar": "FILE", "help": "write to FILE, in the format that its extension names"},
    "input_format": {"metavar": "FORMAT", "help": "the format, if it is not recognised rightly"},
    "header": _YES_OR_NO | {"help": "whether the first row holds column labels"},
    "labels": _YES_OR_NO | {"help": "whether the first column holds row labels"},
    "decimal": {"metavar": "MARK", "help": "the decimal mark: . or ,"},
    "imaginary": {
        "choices": ["i", "j", "I", "none"],
        "help": "the letter that is the imaginary unit; the others are parameters",
    },
    "encoding": {"help": "the encoding of a text file, such as cp1251"},
    "sheet": {"action": "append", "metavar": "NAME", "help": "the sheet of a workbook"},
    "variable": {"action": "append", "metavar": "NAME", "help": "the array in a .mat or .npz file"},
    "rows_first": _YES_OR_NO | {"help": "whether an alist header gives rows before columns"},
    "transpose": _FLAG | {"help": "take the rows of the input as columns"},
}

READER_OPTIONS = ("header", "labels", "decimal", "encoding", "sheet", "variable", "rows_first")
_STEPS = ("steps", "pivoting", "order")
_CASES = ("cases", "real", "max_cases", "timeout")
_OUTPUT = {"output": ("format", "output")}
_MATRIX = 'MATRIX is a file, text such as "1 2; 3 4", or - (or nothing) for standard input.'
_SYSTEM = f"""{_MATRIX}
Alone, it is an augmented matrix or a set of equations. Otherwise RHS, given in
the same ways, is the right-hand side: a vector, or a matrix of several."""


class Command(NamedTuple):
    summary: str
    examples: list[str]
    options: dict[str, tuple[str, ...]]
    """By the title of their group in the help."""
    operands: tuple[str, ...] = ("MATRIX",)
    details: str = _MATRIX
    reads_input: bool = True
    """Whether a missing operand means standard input."""


def _with(*own: str, steps: tuple[str, ...] = _STEPS) -> dict[str, tuple[str, ...]]:
    reading = ("unknowns", "imaginary", "input_format", *READER_OPTIONS, "transpose")
    return {"": ("field", "tol", *own), "steps": steps, **_OUTPUT, "reading": reading}


COMMANDS = {
    "rref": Command(
        "the reduced row echelon form",
        ['"1 2 3; 4 5 6; 7 8 9"', '"0 2 4; 2 1 0" --steps -o steps.html', '"1 k; k 1" --cases'],
        _with("augmented", "transform", "column_order", *_CASES),
    ),
    "ref": Command(
        "a row echelon form",
        ['"0 2 4; 2 1 0; 4 1 1" --pivoting partial --transform'],
        _with("augmented", "transform", "normalize", steps=("steps", "pivoting")),
    ),
    "solve": Command(
        "every solution of a linear system, or a proof that there is none",
        [
            '"2x + y = 5; x - y = 1"',
            '"1 2; 3 4" "5 6" --field "GF(7)"',
            '"kx + y = 1; x + ky = 1" --unknowns x,y --steps -o work.tex',
        ],
        _with("augmented", "column_order", *_CASES),
        ("MATRIX", "RHS"),
        f"{_SYSTEM}\nWith parameters, every special case is given.",
    ),
    "rank": Command(
        "the rank",
        ['"1 1; 1 -1" --field "GF(2)"', '"1 k; k 1" --cases'],
        _with(*_CASES, steps=("steps", "pivoting")),
    ),
    "det": Command(
        "the determinant", ['"a b; c d"', '"0 2; 3 4" --steps'], _with(steps=("steps", "pivoting"))
    ),
    "inv": Command("the inverse", ['"1 2; 3 4" --format latex'], _with()),
    "nullspace": Command(
        "a basis of the x with A x = 0, one vector a row",
        ['"1 2 3; 4 5 6"', '"1 1 0; 0 1 1" --field "GF(2)" -o G.alist', '"-1 1; 1 -1" --left'],
        _with("left", "primitive", "column_order"),
    ),
    "rowspace": Command("a basis of the row space", ['"1 2 3; 2 4 6; 1 0 1"'], _with("primitive")),
    "colspace": Command(
        "a basis of the column space, one vector a row",
        ['"1 2 3; 2 4 6; 1 0 1"'],
        _with("primitive"),
    ),
    "eigenspace": Command(
        "a basis of the x with A x = VALUE x, one vector a row",
        ['"2 1; 1 2" 3', '"0.9 0.1; 0.3 0.7" 1 --left --primitive', '"0 2; 1 0" "sqrt(2)"'],
        _with("left", "primitive"),
        ("MATRIX", "VALUE"),
        f"{_MATRIX}\nVALUE is written like an entry, as in -1/2, 1+2i or sqrt(2).",
    ),
    "lu": Command("the factors of A = P L U", ['"0 1; 2 3"'], _with(steps=())),
    "hermite": Command(
        "the Hermite form over ZZ, or the Howell form over Z/n",
        ['"2 3 6; 4 1 2" --transform', '"2 1; 0 6" --field Z/12 --steps'],
        _with(steps=("steps", "order")) | {"": ("field", "transform")},
    ),
    "smith": Command(
        "the Smith form over ZZ or Z/n, and its invariant factors",
        ['"2 4 4; -6 6 12; 10 -4 -16" --transform'],
        _with(steps=()) | {"": ("field", "transform")},
    ),
    "lstsq": Command(
        "the least-squares solution of minimum norm",
        ['"1 0; 1 1; 1 2" "6 0 0"'],
        _with("augmented", steps=()),
        ("MATRIX", "RHS"),
        _SYSTEM,
    ),
    "check": Command(
        "the first mistake in a row reduction done by hand",
        ["homework.txt"],
        {"": ("field", "tol", "imaginary"), **_OUTPUT},
        ("FILE",),
        "FILE holds the matrices of the work in order, with a blank line after each.\n"
        "Give - for standard input (the default).",
    ),
    "exercise": Command(
        "a sheet of problems that reduce in small whole numbers, with a key",
        [
            "3 4 --rank 2 --seed 1",
            "--goal solve --status unique,many,none --count 6 -o sheet.tex --key key.tex",
            "--goal inv --count 5 --practice -o practice.html",
        ],
        {"": ("goal", "count", "rank", "status", "seed", "key", "practice"), **_OUTPUT},
        ("ROWS", "COLUMNS"),
        "The size is 3 by 4 if none is given, or 3 by 3 for inv and det. For solve, the\n"
        "last column is the right-hand side.",
        reads_input=False,
    ),
    "practice": Command(
        "a web page on which a student does the row operations",
        ['"0 2 4; 2 1 0" "x + y = 3; x - y = 1" -o practice.html'],
        {"": ("field", "goal", "augmented"), "output": ("output",), "reading": _with()["reading"]},
        ("MATRIX...",),
        f"{_MATRIX}\nEach is one problem, over QQ or GF(p). The page needs no server.",
    ),
    "factor": Command(
        "the prime factors of an integer, by the quadratic sieve",
        ["87463 --steps", '"2^67 - 1"'],
        {"": ("steps",), **_OUTPUT},
        ("N",),
        "N is an integer or an expression for one.\n"
        "This is a worked application of elimination over GF(2), not the fastest way\nto factor.",
    ),
}

OVERVIEW = f"""{_MATRIX}

examples:
  rowreduce rref "1 2 3; 4 5 6" --steps
  rowreduce solve "2x + y = 5; x - y = 1"
  rowreduce solve --help

exit status: 0 for an answer ("no solution" is one), 1 if there is none or a
limit was hit, 2 for bad input."""
