"""Run rowreduce and its peers on the same work, check that they agree, and print the ratios."""

import argparse
import importlib
import platform
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path

import flint
from harness import Benchmark, best_time
from threadpoolctl import threadpool_limits

from rowreduce import _native

GROUPS = [
    "sizes",
    "finite",
    "rational",
    "floats",
    "symbolic",
    "sparsity",
    "integers",
    "spans",
    "clusters",
    "formats",
    "equations",
    "factoring",
    "overheads",
]
PACKAGES = [
    "rowreduce",
    "numpy",
    "scipy",
    "python-flint",
    "sympy",
    "galois",
    "ldpc",
    "passagemath-linbox",
    "dask",
]
SETTINGS = {"one thread": {"threads": 1}, "AVX2": {"path": "avx2"}}
ROUNDS, HEADLINE_ROUNDS = 3, 10
LAST_ROUND_STARTS_BY = 45  # seconds


@dataclass
class Row:
    benchmark: Benchmark
    seconds: float
    peer: str = ""
    peer_seconds: float | None = None
    seconds_with: dict[str, float] = field(default_factory=dict)
    note: str = ""

    def ratio(self, setting: str | None = None) -> float | None:
        seconds = self.seconds_with.get(setting) if setting else self.seconds
        return self.peer_seconds / seconds if self.peer_seconds and seconds else None

    def target(self) -> str:
        if least := self.benchmark.least_ratio:
            return f"{least:.2g}×" + ("" if (self.ratio() or 0) >= least else " **missed**")
        if most := self.benchmark.most_seconds:
            return f"{most:g} s" + ("" if self.seconds <= most else " **missed**")
        return ""

    def __str__(self) -> str:
        ratios = [f"{r:.3g}×" if (r := self.ratio(name)) else "" for name in (None, *SETTINGS)]
        theirs = f"{self.peer} {self.peer_seconds:.3g}" if self.peer_seconds else ""
        cells = [
            self.benchmark.title,
            f"{self.seconds:.3g}",
            theirs,
            *ratios,
            self.target(),
            self.note,
        ]
        return f"| {' | '.join(cells)} |"


@contextmanager
def limited_to(threads: int | None = None, path: str | None = None) -> Iterator[None]:
    before = _native.thread_count(), _native.simd_path()
    _native.set_thread_count(threads or before[0])
    _native.select_simd_path(path or before[1])
    with threadpool_limits(threads):
        yield
    _native.set_thread_count(before[0])
    _native.select_simd_path(before[1])


def measure(benchmark: Benchmark, quick: bool, rounds: int | None = None) -> Row:
    """Contenders take turns, so that a slow spell of the machine falls on all of them."""
    contest, budget = benchmark.build(quick), 0.01 if quick else 0.1 if benchmark.curve else 0.4
    slower_paths = _native.simd_paths()[:-1]
    settings = {
        name: setting
        for name, setting in SETTINGS.items()
        if benchmark.is_headline and ("path" not in setting or setting["path"] in slower_paths)
    }
    turns = [("", contest.ours, {})]
    turns += [(name, contest.ours, setting) for name, setting in settings.items()]
    turns += [(peer.name, peer, {}) for peer in contest.peers]
    best: dict[str, float] = {}
    start = time.perf_counter()
    rounds = rounds or (HEADLINE_ROUNDS if benchmark.is_headline else ROUNDS)
    for round_number in range(1 if quick else rounds):
        for place, (name, contender, setting) in enumerate(turns):
            with limited_to(**setting):
                seconds, result = best_time(contender, budget)
            flint.ctx.threads = 1
            best[name] = min(seconds, best.get(name, seconds))
            if round_number == place == 0:
                answer = contender.answer(result)
            elif round_number == 0 and not contest.agree(answer, contender.answer(result)):
                sys.exit(f"{benchmark.title}: {name} gives another answer")
            del result
        if time.perf_counter() - start > LAST_ROUND_STARTS_BY:
            break
    peer = min((peer.name for peer in contest.peers), key=best.__getitem__, default="")
    seconds_with = {name: best[name] for name in settings}
    return Row(
        benchmark, best[""], peer, best[peer] if peer else None, seconds_with, contest.note()
    )


def describe_machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    installed = {d.name.lower().replace("_", "-"): d.version for d in metadata.distributions()}
    versions = ", ".join(f"{name} {installed[name]}" for name in PACKAGES if name in installed)
    return (
        f"{model[1] if model else platform.processor()}; {_native.thread_count()} threads; "
        f"path {_native.simd_path()}\nPython {platform.python_version()}, {versions}, "
        f"FLINT {flint.__FLINT_VERSION__}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"of {', '.join(GROUPS)}")
    parser.add_argument("--match", default="", help="only titles that match this pattern")
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to try the code")
    parser.add_argument("--rounds", type=int, help="at most so many, for a shorter run")
    parser.add_argument("--plot", metavar="FILE", help="draw the ratios of the group sizes")
    options = parser.parse_args()
    if unknown := set(options.groups) - set(GROUPS):
        parser.error(f"no group is called {unknown.pop()}")
    print(describe_machine())
    rows = []
    for group in options.groups or GROUPS:
        headings = [group, "seconds", "best peer", "ratio", *SETTINGS, "target", "note"]
        print(f"\n| {' | '.join(headings)} |\n{'| --- ' * len(headings)}|")
        for benchmark in importlib.import_module(group).BENCHMARKS:
            if re.search(options.match, benchmark.title):
                rows.append(measure(benchmark, options.quick, options.rounds))
                print(rows[-1], flush=True)
    if options.plot:
        from plot import plot_ratios

        plot_ratios([row for row in rows if row.benchmark.curve], options.plot)


if __name__ == "__main__":
    main()
