"""The process behind `rowreduce` and `python -m rowreduce`."""

import gc
import sys

from rowreduce.cli import main


def run() -> int:
    status = main()
    gc.freeze()  # a last search for garbage would add a fifth to a short run
    return status


if __name__ == "__main__":
    sys.exit(run())
