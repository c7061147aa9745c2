"""A cluster of one-thread workers on this machine against one process, over a range of sizes.

The ratio is the overhead against one process on the same cores. The note gives one process's time
on one thread, as if each worker were a machine: a cluster pays from the size where it beats that.
Reading the array and gathering the result are not timed.
"""

from functools import partial
from typing import Any

from harness import Benchmark, Contender, Contest, best_time

import rowreduce as rr
from rowreduce import _native

WORKERS = 2


def seconds_on_one_thread(contender: Contender) -> float:
    before = _native.thread_count()
    _native.set_thread_count(1)
    try:
        return best_time(contender, budget=0.5)[0]
    finally:
        _native.set_thread_count(before)


def fingerprint(result: rr.Echelon) -> tuple[Any, ...]:
    return result.pivots, result.matrix[:, -64:].tolist()


def counters(dask_worker: Any) -> tuple[int, int]:
    return dask_worker.transfer_outgoing_bytes_total, dask_worker.state.executed_count


def contest(order: int, size: int, quick: bool) -> Contest:
    import dask.array
    from distributed import Client, LocalCluster

    from rowreduce.engines.distributed.serialization import entry_bytes

    size, field = 256 if quick else size, rr.GF(order)
    shape = size, size * 6 // 5
    cluster = LocalCluster(
        n_workers=WORKERS,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        env={"ROWREDUCE_THREADS": "1"},
    )
    client = Client(cluster)
    random = dask.array.random.default_rng(0)
    spread = rr.matrix(random.integers(0, order, shape, field.dtype, chunks=4096), field=field)
    whole = rr.Matrix(spread._storage.dense())
    alone = Contender("one process", rr.rref, lambda: whole, fingerprint)

    def totals() -> list[int]:
        return [sum(column) for column in zip(*client.run(counters).values(), strict=True)]

    def note() -> str:
        """One more run, counted; then the cluster is closed."""
        with cluster, client:
            before = totals()
            rr.rref(spread)
            sent, tasks = (new - old for new, old in zip(totals(), before, strict=True))
        packed = shape[0] * shape[1] * entry_bytes(field)
        down, across = (len(edges) - 1 for edges in spread._storage.layout)
        return (
            f"one thread {seconds_on_one_thread(alone):.3g} s; "
            f"{packed / 2**20:,.0f} MiB in {down}×{across} tiles, {tasks:,} tasks, "
            f"traffic {sent / packed:.1f} × the matrix"
        )

    ours = Contender(f"{WORKERS} workers", rr.rref, lambda: spread, fingerprint)
    return Contest(ours, [alone], note=note)


BENCHMARKS = [
    Benchmark(
        f"GF({order}) RREF {size}×{size * 6 // 5} on a cluster", partial(contest, order, size)
    )
    for order, sizes in [(65521, (2048, 4096, 8192, 12288)), (2, (16384, 32768, 65536))]
    for size in sizes
]
