"""A matrix inside a call, as NumPy, SymPy, Sage, Maxima, Maple and Mathematica write it."""

import re
from dataclasses import replace

from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.naming import as_field
from rowreduce.formats.expressions.characters import split_outside_brackets
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.expressions.systems.congruences import agreed_ring, ring_modulo
from rowreduce.formats.messages import note, quoted
from rowreduce.formats.options import Options
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_within

_CONSTRUCTOR = r"(?:as)?array|\w*[mM]atrix|mat|tensor|MatrixForm|sym"
# What the writer asks about the matrix. The command or function that reads it asks again.
_QUESTION = (
    r"(?i:r?ref|row ?reduce|(?:reduced ?)?(?:row ?)?echelon(?:_? ?form)?|(?:matrix_?)?rank"
    r"|det(?:erminant)?|null(?: ?space)?|(?:right_)?kernel|inv(?:erse)?)"
)
WRAPPER = regex(rf"(?:\w+\.)*(?:({_QUESTION})|{_CONSTRUCTOR})\s*(?=[(\[{{])", re.ASCII)
_POSTFIX = regex(rf"(?://\s*MatrixForm|\.({_QUESTION})\(\))\Z")
_KEYWORD = regex(r"\s*(?:dtype|shape|sparse)\s*=")
_RING = regex(r"(ZZ|QQ|SR)|(RR|CC|RDF|CDF)|(GF\([^()]*\))|(?:Zmod|Integers|IntegerModRing)\((.*)\)")


def unwrapped(text: str, options: Options) -> tuple[str, Options]:
    """The list inside the calls, and the options with the field that they name."""
    depth = 0
    while re.search("[a-zA-Z]", text[:200] + text[-40:]):
        bare = text.strip().rstrip(";$ \n")
        if call := _POSTFIX.search(bare, max(len(bare) - 40, 0)):
            text = bare[: call.start()]
        elif call := WRAPPER.match(bare):
            text, options = _argument(call[0].strip(), bare[call.end() :], bool(call[1]), options)
        else:
            break
        depth += 1
        require_within("nesting", depth, "the nesting of calls")
        if call[1] and call[1].lower().startswith("inv"):
            note(f"the matrix was read as it stands, without applying {call[1]}")
    return text, options


def _argument(name: str, text: str, is_question: bool, options: Options) -> tuple[str, Options]:
    if text[0] + text[-1] not in ("()", "[]", "{}"):
        raise InputError(f"cannot read what follows {name}(...)")
    inside = text[1:-1].strip()
    arguments = [part.strip() for part in split_outside_brackets(inside, ",")]
    arguments = [part for part in arguments if part and not _KEYWORD.match(part)]
    if text[0] == "{" or (is_question and text[0] == "[" and not re.match(r"[{A-Z]", inside)):
        return text, options  # row reduce {{1, 2}, {3, 4}}
    if arguments and (ring := _RING.fullmatch(arguments[0])):
        del arguments[0]
        if options.field is None or ring[3] or ring[4]:
            options = replace(options, field=_field(ring, options.field))
    sizes: list[int] = []
    while len(arguments) > 1 and len(sizes) < 2 and re.fullmatch("[0-9]{1,9}", arguments[0]):
        sizes.append(int(arguments.pop(0)))
    if len(arguments) == 1 and WRAPPER.match(arguments[0]) and not sizes:
        return arguments[0], options
    if not arguments or not all(part[0] in "([{" for part in arguments):
        raise InputError(f"{name}(...) must hold a list of rows, not {quoted(inside)}")
    if len(arguments) > 1:  # Maxima gives each row as an argument
        if sizes or name not in ("matrix", "Matrix"):
            raise InputError(f"{name}(...) must hold one list of rows and nothing else")
        return f"[{', '.join(arguments)}]", options
    return _reshaped(name, arguments[0], sizes) if sizes else arguments[0], options


def _field(ring: re.Match[str], asked: Ring | None) -> Ring | None:
    """Sage reduces a matrix over ZZ in QQ, as we do with any integers."""
    if ring[1] or ring[2]:
        return as_field(2 * ring[2][0]) if ring[2] else None
    named = as_field(ring[3]) if ring[3] else ring_modulo(ring[4])
    return named and agreed_ring(named, asked)


def _reshaped(name: str, text: str, sizes: list[int]) -> str:
    """Sage, SymPy and Maple take the size first, and then entries row by row."""
    items = [item.strip() for item in split_outside_brackets(text[1:-1], ",") if item.strip()]
    height = sizes[0]
    if items and all(item[0] == "[" for item in items):
        shape = [len(items), len(split_outside_brackets(items[0][1:-1], ","))]
        if shape[: len(sizes)] == sizes:
            return text
    elif height and items and len(items) == height * (width := [*sizes, len(items) // height][1]):
        rows = (", ".join(items[k : k + width]) for k in range(0, len(items), width))
        return "[" + ", ".join(f"[{row}]" for row in rows) + "]"
    raise InputError(f"the entries in {name}(...) do not fit the size that it gives")
