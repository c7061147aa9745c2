"""What a release stored opens, whole, in this one. `archive.py` wrote each archive."""

import json
import pickle
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pytest

import rowreduce as rr
from stored.archive import ATTRIBUTES, FIELDS, contents

ARCHIVE = zipfile.ZipFile(Path(__file__).parent / "version1.zip")
EXPECTED = json.loads(ARCHIVE.read("contents.json"))


@pytest.fixture(params=range(len(FIELDS)), ids=FIELDS)
def names(request):
    return [name for name in EXPECTED if name.startswith(f"{request.param}/")]


def test_pickles_load_whole_and_print(names):
    loaded = {n: pickle.loads(ARCHIVE.read(n)) for n in names if n.endswith(".pickle")}
    assert {type(value).__name__ for value in loaded.values()} >= {*ATTRIBUTES} - {"Case", "Step"}
    for name, value in loaded.items():
        assert contents(value) == EXPECTED[name], name
        assert contents(pickle.loads(pickle.dumps(value))) == EXPECTED[name], name
        assert str(value)
        if isinstance(value, rr.Steps):
            assert "\\begin" in value.render("latex")


def test_a_loaded_factorization_still_solves(names):
    A, factors = (
        pickle.loads(ARCHIVE.read(next(name for name in names if name.endswith(end))))
        for end in ("/labelled.pickle", "/lu.pickle")
    )
    x = factors.solve(A[:, 0]).x
    assert x == [1, 0, 0] if A.field.is_exact else np.allclose(x, [1, 0, 0])


def test_files_read_as_they_did(names, tmp_path):
    files = [name for name in names if not name.endswith(".pickle")]
    assert len(files) >= 15
    for name in files:
        path = tmp_path / Path(name).name
        path.write_bytes(ARCHIVE.read(name))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rr.ReadingWarning)
            assert contents(rr.read(path)) == EXPECTED[name], name
