"""Runs the examples in the README, the manual and the docstrings."""

import doctest
import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import numpy as np
import pytest
from page_examples import BLOCK, FLAGS, run_page

import rowreduce as rr

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PUBLIC = {
    name: value
    for name, value in [
        *((name, getattr(rr, name)) for name in rr.__all__),
        *((f"batch.{name}", getattr(rr.batch, name)) for name in rr.batch.__all__),
        ("factoring.factor", rr.factoring.factor),
    ]
    if inspect.isfunction(value) or (inspect.isclass(value) and not issubclass(value, Exception))
}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_page(page) == len(
        re.findall("```(?:pycon|console)", page.read_text(encoding="utf-8"))
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(
        r"\]\((?!https?:|#)([^)#\s]+)", BLOCK.sub("", page.read_text(encoding="utf-8"))
    ):
        assert (page.parent / target).exists(), target


def test_docstring_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    attempted = 0
    for module in pkgutil.walk_packages(rr.__path__, "rowreduce."):
        if not module.name.endswith("__main__"):
            results = doctest.testmod(
                importlib.import_module(module.name),
                optionflags=FLAGS,
                exclude_empty=True,
                extraglobs={"rr": rr, "np": np},
            )
            assert not results.failed, module.name
            attempted += results.attempted
    assert attempted > len(PUBLIC)


@pytest.mark.parametrize("name", PUBLIC)
def test_everything_public_has_an_example(name):
    """The test above runs it, since it finds every docstring of the module."""
    value = PUBLIC[name]
    found = doctest.DocTestFinder().find(inspect.getmodule(value))
    [own] = [test for test in found if test.name == f"{value.__module__}.{value.__name__}"]
    assert any(example.want for example in own.examples)
