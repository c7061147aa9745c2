"""SMS, the sparse format of LinBox and SpaSM: `rows columns M`, triplets, and `0 0 0`."""

import re

from rowreduce.core.export import nonzero_entries
from rowreduce.core.fields.floating import RR
from rowreduce.core.fields.rational import QQ
from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions.scalars import scalar_text
from rowreduce.formats.files.comments import comment_lines
from rowreduce.formats.files.triplets import Kind, Lines, assembled, read_entries, sizes
from rowreduce.formats.messages import cannot_hold
from rowreduce.formats.options import Options
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_sparse_fits


def read(text: str, bare: str, options: Options) -> Matrix:
    line, words, rest = Lines(bare).split_first()
    if len(words) != 3 or not words[2].isalpha():
        raise InputError(f"line {line}: an SMS file starts with its rows, its columns and M")
    height, width = sizes(words[:2], ("rows", "columns"), line)
    require_sparse_fits((height, width))
    triplets, _, last = rest.text.rstrip().rpartition("\n")
    if not re.fullmatch(r"\s*0\s+0\s+0(?:\.0*)?", last):
        raise InputError(f"line {rest.last}: the file ends before its last line, 0 0 0")
    body = Lines(triplets, rest.first)
    kind: Kind = "real" if "." in triplets else "rational"
    field = options.field or (RR if kind == "real" else QQ)
    places, values = read_entries(body, 2, kind, field)
    return assembled(
        (height, width),
        places[0],
        places[1],
        values,
        "general",
        field,
        lambda k: f"line {body.number_of(k)}",
    )


def dumps(A: Matrix) -> str:
    if not A.field.is_exact or A.field.has_parameters:
        raise cannot_hold("SMS", f"a matrix over {A.field}")
    rows, columns, values = nonzero_entries(A._storage)
    texts = map(scalar_text, values.to_numpy()[0].tolist())
    triplets = map("{} {} {}\n".format, (rows + 1).tolist(), (columns + 1).tolist(), texts)
    # The format has no comments, but its readers stop at 0 0 0.
    comments = comment_lines(A, "%", field=A.field != QQ)
    return f"{A.shape[0]} {A.shape[1]} M\n{''.join(triplets)}0 0 0\n{comments}"
