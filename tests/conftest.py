import os
from pathlib import Path

import pytest
from samples import PATHS, on_path, without_small_engines

from rowreduce.support import machine

machine._owes_a_note = False  # it would fail whichever test came to it first


@pytest.fixture(scope="session")
def corpus():
    """The folder of public matrix files, which are not part of this repository."""
    folder = os.environ.get("ROWREDUCE_CORPUS")
    if not folder:
        pytest.skip("ROWREDUCE_CORPUS is not set")
    return Path(folder)


@pytest.fixture(params=PATHS)
def simd_path(request):
    """Runs a test on every instruction set that this processor has."""
    with on_path(request.param):
        yield request.param


_OF_GENERAL_ENGINES = {"finite", "rational", "sparse", "distributed", "test_kernels.py"}


@pytest.fixture(autouse=True)
def _engines_under_test(request, monkeypatch):
    """Tests of the general engines use small matrices, which would otherwise never reach them."""
    if _OF_GENERAL_ENGINES & set(request.path.parts[-2:]):
        without_small_engines(monkeypatch)
