"""Runs a page's `pycon` and `console` blocks in the current folder. It needs only rowreduce."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np

import rowreduce as rr

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
BLOCK = re.compile(r"^```(pycon|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_commands(block):
    search_path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, expected = re.split(r"(?<!\\)\n", example, maxsplit=1)
        done = subprocess.run(
            command,
            shell=True,
            env=os.environ | {"PATH": search_path},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        shown = expected.strip(), done.stdout.strip()
        assert doctest.OutputChecker().check_output(*shown, FLAGS), f"$ {command}\n{done.stdout}"


def run_page(page):
    """Returns the number of blocks."""
    names, text = {"rr": rr, "np": np, "__name__": "__main__"}, page.read_text(encoding="utf-8")
    blocks = list(BLOCK.finditer(text))
    for block in blocks:
        if block[1] == "console":
            run_commands(block[2])
            continue
        line = text.count("\n", 0, block.start(2))
        test = doctest.DocTestParser().get_doctest(block[2], names, page.name, str(page), line)
        assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
        names = test.globs
    return len(blocks)


if __name__ == "__main__":
    print(f"{run_page(Path(sys.argv[1]))} blocks of examples hold for {rr.__file__}")
