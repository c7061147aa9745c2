"""Runs a page's `pycon` and `console` blocks in the current folder. It needs only rowreduce."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np

import rowreduce as rr

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
BLOCK = re.compile(r"^```(pycon|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# A variable or an escape anywhere, or a shell's own sign outside double quotes.
NOT_PORTABLE = re.compile(r"""[$`%]|^(?:[^"]|"[^"]*")*?['<>|&;^(){}*]""")


def run_commands(block):
    """With no shell, so on any system. `cat FILE` shows a file, and `cat > FILE` types one in."""
    for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, expected = re.split(r"(?<!\\)\n", example, maxsplit=1)
        match shlex.split(command.replace("\\\n", "")):
            case ["cat", ">", name]:
                Path(name).write_text(expected, encoding="utf-8")
                continue
            case ["cat", name]:
                output = Path(name).read_text(encoding="utf-8")
            case [program, *arguments]:
                assert not NOT_PORTABLE.search(command), f"cmd or PowerShell would alter {command}"
                output = subprocess.run(
                    [shutil.which(program, path=sysconfig.get_path("scripts")), *arguments],
                    env=os.environ | {"PYTHONIOENCODING": "utf-8"},
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.STDOUT,
                    encoding="utf-8",
                ).stdout
        shown = expected.strip(), output.strip()
        assert doctest.OutputChecker().check_output(*shown, FLAGS), f"$ {command}\n{output}"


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
