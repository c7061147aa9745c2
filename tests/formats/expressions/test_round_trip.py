"""Random systems, written in every supported form, and the same texts damaged."""

import os
import random
from fractions import Fraction as F

import pytest

import rowreduce as rr

ROUNDS = int(os.environ.get("ROWREDUCE_FUZZ_ROUNDS", "150"))
ROMAN = ["i", "ii", "iii", "iv"]
NAMES = [
    lambda j: "xyz"[j],
    lambda j: f"x{j + 1}",
    lambda j: f"x_{{{j + 1}}}",
    lambda j: "x" + "₁₂₃"[j],
    lambda j: f"x[{j}]",
    lambda j: f"a_{{1,{j + 1}}}",
    lambda j: (r"\alpha ", r"\beta ", r"\gamma ")[j],
]
NUMBERINGS = [
    lambda i, e: e,
    lambda i, e: f"({i + 1}) {e}",
    lambda i, e: f"{i + 1}. {e}",
    lambda i, e: f"{'abcd'[i]}) {e}",
    lambda i, e: f"{ROMAN[i].upper()}. {e}",
    lambda i, e: f"eq{i + 1}: {e}",
    lambda i, e: f"{e} ({i + 4})",
    lambda i, e: f"{e} [{i + 1}]",
    lambda i, e: f"{e} (2.{i + 9})",
    lambda i, e: f"{e} ---({ROMAN[i]})",
    lambda i, e: rf"{e} \tag{{{i + 1}}}",
]


def aligned(name, argument=""):
    def write(equations):
        rows = " \\\\\n".join(e.replace("=", "&=") for e in equations)
        return f"\\begin{{{name}}}{argument}\n{rows}\n\\end{{{name}}}"

    return write


LAYOUTS = [
    *(separator.join for separator in ("\n", "; ", ", ", " and ", r" \\ ")),
    lambda equations: equations,
    lambda equations: "{" + ", ".join(equations) + "}",
    lambda equations: " ".join(f"$${e}$$" for e in equations),
    lambda equations: "Solve:\n" + "\n".join(rf"\[ {e} \]" for e in equations),
    lambda equations: "⎧\n⎨\n⎩\n" + "\n".join(equations),
    lambda equations: rf"\systeme{{{', '.join(equations)}}}",
    lambda equations: rf"\left\{{{aligned('array', '[t]{r@{}l}')(equations)}\right.",
    aligned("align*"),
    aligned("alignat", " {2}"),
    aligned("linsys", "{3}"),
    aligned("cases"),
]
SIDE_BY_SIDE = [separator.join for separator in ("\t", r" \qquad ", " & ")]


def random_rows(rng, whole):
    def entry():
        return F(rng.choice([-1, 1]) * rng.randint(1, 30), 1 if whole else rng.choice([1, 1, 2, 3]))

    return [[entry() for _ in range(4)] for _ in range(rng.randint(2, 4))]


def numeral(rng, size):
    p, q = size.as_integer_ratio()
    if q == 1:
        return rng.choice([f"{p}", rf"\mathbf{{{p}}}"])
    return rng.choice([f"({p}/{q})", rf"\frac{{{p}}}{{{q}}}", *[str(p / q)] * (q == 2)])


def equation(rng, row, name, times):
    """Its terms come in any order, and some of them stand on the right."""
    terms = [(c, name(j)) for j, c in enumerate(row[:-1])]
    rng.shuffle(terms)
    count = rng.randint(1, len(terms))
    right = [*((-c, x) for c, x in terms[count:]), (row[-1], "")]

    def side(terms):
        signs = {False: rng.choice([" + ", "+"]), True: rng.choice([" - ", "-", " − "])}
        return "".join(
            (signs[c < 0] if k else "-" * (c < 0)) + numeral(rng, abs(c)) + (x and times + x)
            for k, (c, x) in enumerate(terms)
        )

    return f"{side(terms[:count])} = {side(right)}"


def written_system(rng):
    modulus = rng.choice([None, None, None, 7, 26])
    rows = random_rows(rng, whole=bool(modulus))
    name, times = rng.choice(NAMES), rng.choice(["", "", " ", "*", r"\,", r" \cdot "])
    equations = [equation(rng, row, name, times) for row in rows]
    if modulus:
        tail = rng.choice([" (mod {})", r" \pmod{{{}}}", " mod {}"]).format(modulus)
        equations = [e.replace("=", rng.choice(["=", "≡", r"\equiv"])) + tail for e in equations]
        rows = [[int(x) % modulus for x in row] for row in rows]
    if rng.random() < 0.2:
        return rng.choice(SIDE_BY_SIDE)(equations), rows
    number = rng.choice(NUMBERINGS)
    return rng.choice(LAYOUTS)([number(i, e) for i, e in enumerate(equations)]), rows


def written_matrix(rng):
    rows = random_rows(rng, whole=False)
    cells = [list(map(str, row)) for row in rows]

    def joined(within, between, template="{}", columns=slice(None)):
        return between.join(template.format(within.join(row[columns])) for row in cells)

    def latex(columns):
        return rf"\begin{{pmatrix}}{joined('&', 2 * chr(92), columns=columns)}\end{{pmatrix}}"

    left, right = slice(3), slice(3, 4)
    numbered = (f"[{i + 1},] {' '.join(row)}" for i, row in enumerate(cells))
    forms = [
        joined(" ", "\n"),
        joined("\t", "\n"),
        f"A = [{joined(', ', '; ')}];",
        f"rref([{joined(',', ',', '[{}]')}])",
        f"matrix(QQ, {len(rows)}, 4, [{joined(', ', ', ')}])",
        f"A: matrix({joined(',', ',', '[{}]')})$",
        "{" + joined(", ", ", ", "{{{}}}") + "}",
        joined("  ", "\n").replace("/", "//"),
        "\n".join(["  [,1] [,2] [,3] [,4]", *numbered]),
        "Columns 1 through 3\n{}\nColumn 4\n{}".format(
            joined(" ", "\n", columns=left), joined(" ", "\n", columns=right)
        ),
        f"A = [{joined(' ', '; ', columns=left)}]; b = [{joined(' ', '; ', columns=right)}]",
        f"$${latex(slice(None))}$$",
        r"\pmatrix{" + joined("&", r"\cr ") + "}",
        latex(left) + r"\begin{pmatrix}x\\y\\z\end{pmatrix} = " + latex(right),
    ]
    return rng.choice(forms), rows


@pytest.mark.filterwarnings("ignore:.* was read as a label:rowreduce.ReadingWarning")
@pytest.mark.parametrize("write", [written_system, written_matrix])
def test_what_is_written_reads_back(write):
    rng = random.Random(14)
    for _ in range(2 * ROUNDS):
        text, rows = write(rng)
        assert rr.matrix(text).tolist() == rows, text


PIECES = [
    *"019 \n\t,;:|.-+*/^=≡()[]{}'\\$&_°xijIé½²①√",
    *[r"\\", r"\frac", r"\sqrt[", r"\text{", r"\begin{a}", r"\end", r"\pmod", r"\left."],
    *[r"\systeme", r"\color", r"\mathrm{e}", r"\,", "{,}"],
    *["mod ", " in Z_", " and ", "...", ":=", "sin ", "(1)", "[1]", "1e9", "j0.5", "f(t)", "00"],
    *["Rational(", "GF(", "matrix(", "Column 1\n", "[,1]", "[1,]", "2-Jan", "\n(2)"],
]


@pytest.mark.filterwarnings("ignore::rowreduce.ReadingWarning")
@pytest.mark.parametrize("write", [written_system, written_matrix, lambda _: ("", None)])
def test_damaged_text_raises_only_our_errors(write):
    rng, read = random.Random(15), 0
    for _ in range(2 * ROUNDS):
        text = "".join(write(rng)[0])
        for _ in range(rng.randint(1, 3 if text else 9)):
            start = rng.randrange(len(text) + 1)
            end = start + rng.choice([0, 0, 0, 1, 1, 4, 12, len(text)])
            text = text[:start] + rng.choice(["", *rng.sample(PIECES, 4)]) + text[end:]
        try:
            rr.matrix(text, field=rng.choice([None, None, None, "GF(2)", "GF(2^8)", "CC"]))
            read += 1
        except rr.RowReduceError as error:
            assert "cannot work out" not in str(error), text  # it wraps an error of Python's
        except Exception as error:
            pytest.fail(f"{error!r} from {text!r}")
    assert read
