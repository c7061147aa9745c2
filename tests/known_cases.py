"""Small matrices with known answers: textbook examples, and ones that other tools got wrong."""

import json
from pathlib import Path

import pytest

_ALL = [
    case
    for name in ("textbook", "pitfalls")
    for case in json.loads((Path(__file__).parent / "cases" / f"{name}.json").read_text("utf-8"))
]


def known_cases(kind):
    """Parameters for the cases of one kind: "exact", "float" or "symbolic"."""
    kinds = {"float": "float", "symbolic": "symbolic"}
    chosen = [case for case in _ALL if kinds.get(case["field"], "exact") == kind]
    return [pytest.param(case, id=case["name"]) for case in chosen]
