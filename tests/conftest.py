import os
from pathlib import Path

import pytest

from rowreduce import _native


@pytest.fixture(scope="session")
def corpus():
    """The folder of public matrix files, which are not part of this repository."""
    folder = os.environ.get("ROWREDUCE_CORPUS")
    if not folder:
        pytest.skip("ROWREDUCE_CORPUS is not set")
    return Path(folder)


@pytest.fixture(params=_native.simd_paths())
def simd_path(request):
    """Runs a test on every instruction set that this processor has."""
    before = _native.simd_path()
    _native.select_simd_path(request.param)
    yield request.param
    _native.select_simd_path(before)
