"""The process behind `rowreduce` and `python -m rowreduce`."""

import gc
import os
import sys

from rowreduce.cli import INTERRUPTED, main


def run() -> int:
    status = main()
    if status == INTERRUPTED:
        os._exit(status)  # without waiting for a library call that cannot be stopped
    gc.freeze()  # a last search for garbage would add a fifth to a short run
    return status


if __name__ == "__main__":
    sys.exit(run())
