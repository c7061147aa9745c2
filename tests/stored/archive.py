"""Writes what a release can store, for every field and result class, into one archive.

Run it with the release installed: `python archive.py version1.zip`. Beside each pickle and file
goes what the release itself read from it, which every later release has to read as well.
"""

import json
import pickle
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

import scipy.sparse

import rowreduce as rr

FIELDS = [
    *("QQ", "RR", "CC", "symbolic", "GF(2)", "GF(7)", "GF(2^61-1)", "GF(2^127-1)"),
    *("GF(2^8)", "GF(2^8, modulus=0x11B)", "GF(3^5)"),
]
CORNERS = {"QQ": "-22/7", "RR": 0.1, "CC": 1 - 2j, "symbolic": "sqrt(2)/(k - 1)"}
EXTENSIONS = ["json", "txt", "csv", "tsv", "tex", "mtx", "sms", "alist", "npy", "npz", "mtx.gz"]
ATTRIBUTES = {
    "Echelon": "matrix pivots transform assumes tol gap rank field",
    "Solution": "status x free certificate field assumes residual condition nullspace",
    "LU": "p l u assumes field",
    "Case": "zero nonzero result",
    "Step": "kind row other factor reason matrix",
    "Steps": "goal start result assumes field",
    "WorkReport": "matrices is_echelon is_reduced first_error reason row column expected",
    "SingularMatrixError": "args rank steps",
    "AssumptionWarning": "args assumes",
}


def contents(value):
    """Everything public about a value, as JSON."""
    if isinstance(value, rr.Matrix):
        return contents([value.field, value.shape, value.rows, value.columns, value.tolist()])
    if isinstance(value, rr.Vector):
        return contents([value.field, value.labels, value.tolist()])
    if isinstance(value, list | tuple):
        return [contents(item) for item in value]
    kind = type(value).__name__
    if kind not in ATTRIBUTES:
        return repr(value)
    found = {name: contents(getattr(value, name)) for name in ATTRIBUTES[kind].split()}
    return {kind: found, "steps": contents(list(value)) if kind == "Steps" else None}


def matrices(field):
    entries = [[1, 0, CORNERS.get(field, 5)], [0, 1, 1], [1, 1, 0]]
    return {
        "dense": rr.matrix(entries, field=field),
        "labelled": rr.matrix(entries, field=field, rows=["a", "b", "c"], columns=["x", "y", "z"]),
        "sparse": rr.matrix(scipy.sparse.csr_array([[0, 1, 0, 0], [1, 0, 0, 1]]), field=field),
        "empty": rr.matrix([[0, 0]], field=field)[:0],
    }


def raised(function, *arguments, **options):
    try:
        function(*arguments, **options)
    except rr.RowReduceError as error:
        return error
    raise AssertionError("no error was raised")


def results(field):
    found = matrices(field)
    A, singular = found["labelled"], rr.matrix([[1, 1], [1, 1]], field=field)
    slipped = [[[1, 0, 1], [1, 1, 1]], [[1, 0, 1], [0, 1, 1]]]
    return found | {
        "field": A.field,
        "vector": A[0],
        "scalar": rr.det(A),
        "rref": rr.rref(A, transform=True, augmented=1),
        "ref": rr.ref(A, pivoting="first"),
        "lu": rr.lu(A),
        "solution": rr.solve(A, [1, 0, 1]),
        "many": rr.solve(singular, [1, 1]),
        "none": rr.solve(singular, [1, 0]),
        "rref_cases": rr.rref_cases(A),
        "solve_cases": rr.solve_cases(A, [1, 0, 1]),
        **{f"steps-{goal}": rr.steps(A, goal=goal) for goal in ("rref", "solve", "det")},
        "replay": rr.replay(A, "R1 <-> R2; R3 <- R3 - R1"),
        "report": rr.check_work([step.matrix for step in rr.steps(A)][:2] * 2),
        "slip": rr.check_work(slipped, field=field),
        "singular": raised(rr.steps, singular, goal="inv"),
        "refusal": raised(rr.det, found["sparse"]),
        "warning": rr.AssumptionWarning("assumed", rr.rref(A).assumes),
    }


def stored_items(folder):
    """Each name, its bytes, and what they hold."""
    for number, field in enumerate(FIELDS):
        for name, value in results(field).items():
            yield f"{number}/{name}.pickle", pickle.dumps(value), contents(value)
        for name, A in matrices(field).items():
            for extension in EXTENSIONS:
                path = folder / f"{name}.{extension}"
                try:
                    rr.write(A, path)
                    again = rr.read(path)
                except rr.RowReduceError:  # the format cannot hold this matrix
                    continue
                yield f"{number}/{path.name}", path.read_bytes(), contents(again)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    expected = {}
    with (
        tempfile.TemporaryDirectory() as scratch,
        zipfile.ZipFile(sys.argv[1], "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name, data, held in stored_items(Path(scratch)):
            archive.writestr(name, data)
            expected[name] = held
        archive.writestr("contents.json", json.dumps(expected))
