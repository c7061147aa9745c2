"""Imports point one way, and the heavy libraries load late."""

import ast
import subprocess
import sys
from pathlib import Path

import rowreduce as rr

LAYERS = [
    "__main__",
    "cli",
    "factoring",
    "__init__",
    "linalg",
    "render",
    "formats",
    "engines",
    "core",
    "_native",
]


def imported_layers(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        for name in names:
            package, layer, *_ = [*name.split("."), "__init__"]
            if package == "rowreduce":
                yield layer if layer in LAYERS else "__init__"


def test_imports_point_down():
    root, upward = Path(rr.__file__).parent, []
    for path in root.rglob("*.py"):
        own = LAYERS.index(path.relative_to(root).parts[0].removesuffix(".py"))
        layers = imported_layers(path.read_text())
        upward += [(str(path), layer) for layer in layers if LAYERS.index(layer) < own]
    assert upward == []


def test_small_exact_work_loads_no_heavy_library():
    script = (
        "import sys, rowreduce as rr\n"
        "str(rr.rref('1 2; 3 4')), str(rr.solve('x + y = 1; x - y = 0', field='GF(7)'))\n"
        "print(sorted({'scipy', 'sympy', 'pandas', 'dask'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
