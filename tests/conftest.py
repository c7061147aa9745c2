import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def corpus():
    """The folder of public matrix files, which are not part of this repository."""
    folder = os.environ.get("ROWREDUCE_CORPUS")
    if not folder:
        pytest.skip("ROWREDUCE_CORPUS is not set")
    return Path(folder)
