"""Imports point one way, at any depth of a file, and the heavy libraries load late."""

import ast
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import rowreduce as rr

ROOT = Path(rr.__file__).parent
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in ROOT.rglob("*.py")
}
# In each folder, a part may import only those after it. Parts that are not listed are free.
ORDERS = {
    "": "__main__ cli factoring __init__ teaching batch linalg render formats engines core algebra "
    "support",
    "formats.": "saving sources files objects tables expressions options messages",
    "engines.": "incremental integer choose distributed symbolic floating sparse rational finite "
    "small recorded textbook base",
    "core.": "steps results pickling matrix convert fields storage",
}


def nodes_that_run(node):
    """All but what only a type checker reads."""
    yield node
    for child in ast.iter_child_nodes(node):
        if not (isinstance(child, ast.If) and ast.unparse(child.test) == "TYPE_CHECKING"):
            yield from nodes_that_run(child)


def imports_of(path):
    for node in nodes_that_run(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        for name in names:
            package, *parts = name.split(".")
            if package == "rowreduce":
                prefixes = (".".join(parts[:end]) for end in range(len(parts), 0, -1))
                yield next((x for x in prefixes if x in MODULES), "__init__")


IMPORTS = {name: set(imports_of(path)) - {name} for name, path in MODULES.items()}


def test_imports_point_down():
    upward = []
    for folder, order in ORDERS.items():
        depth = {folder + part: i for i, part in enumerate(order.split())}
        part_of = {name: ".".join(name.split(".")[: folder.count(".") + 1]) for name in MODULES}
        upward += [
            (name, imported)
            for name, names in IMPORTS.items()
            for imported in names
            if depth.get(part_of[imported], len(depth)) < depth.get(part_of[name], 0)
        ]
    assert upward == []


def test_every_top_folder_has_its_place():
    assert {name.split(".")[0] for name in MODULES} <= set(ORDERS[""].split())


def test_no_late_import_hides_a_cycle():
    assert len(list(TopologicalSorter(IMPORTS).static_order())) == len(MODULES)


def test_no_folder_is_a_heap():
    assert max(Counter(path.parent for path in MODULES.values()).values()) <= 20


def test_small_exact_work_loads_no_heavy_library():
    script = (
        "import sys, rowreduce as rr\n"
        "str(rr.rref('1 2; 3 4')), str(rr.solve('x + y = 1; x - y = 0', field='GF(7)'))\n"
        "print(sorted({'scipy', 'sympy', 'pandas', 'dask'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
