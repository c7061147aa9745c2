"""How work is handed to Dask, which alone decides where and when it runs.

Dask runs a task again when a worker is lost, so a task never changes its arguments and its result
depends on nothing else. Graphs are written directly: `dask.delayed` costs several times as much.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias
from uuid import uuid4

import dask.base
import dask.system
import dask.threaded
from distributed import Client, Future

from rowreduce.core.storage.base import Storage
from rowreduce.engines.distributed.serialization import unwrapped, wrapped
from rowreduce.support.errors import InputError
from rowreduce.support.notify import listening


@dataclass(frozen=True, eq=False)
class Planned:
    key: str
    call: Callable[..., Any]
    inputs: tuple[Task, ...]


@dataclass(frozen=True, eq=False)
class Held:
    value: Any
    """A Future on a cluster, else the value itself."""


Task: TypeAlias = Planned | Held


def task(function: Callable[..., Any], *inputs: Task, **constants: Any) -> Planned:
    """function(*inputs, **constants), for later. Dask does not look inside the constants."""
    key = f"{function.__name__.strip('_')}-{uuid4().hex}"
    return Planned(key, partial(function, **constants), inputs)


def constant(storage: Storage) -> Task:
    """A local matrix as part of the graph, where unlike scattered data it cannot be lost."""
    return task(_dense, matrix=wrapped(storage))


def _dense(*, matrix: Any) -> Any:
    return unwrapped(matrix).dense()


def started(tasks: Iterable[Task]) -> list[Task]:
    """The same values, kept once they are computed. On a cluster this does not wait."""
    tasks = list(tasks)
    keys = list({each.key: None for each in tasks if isinstance(each, Planned)})
    graph, futures = graph_of(tasks)
    if not keys:
        return tasks
    if client := _holder(futures) or _current_client():
        values = client.get(graph, keys, sync=False)
    else:
        values = (dask.base.get_scheduler() or dask.threaded.get)(graph, keys)
    held = dict(zip(keys, map(Held, values), strict=True))
    return [held[each.key] if isinstance(each, Planned) else each for each in tasks]


def computed(tasks: Iterable[Task]) -> list[Any]:
    """The values, brought to this process."""
    values = [each.value for each in started(tasks) if isinstance(each, Held)]
    if client := _holder([value for value in values if isinstance(value, Future)]):
        values = client.gather(values)
    return list(map(unwrapped, values))


def resources() -> tuple[int, float]:
    """The threads that run tasks, and the least memory that one of them may count on."""
    if (client := _current_client()) is None:
        return dask.system.CPU_COUNT, math.inf
    workers = client.scheduler_info()["workers"].values()
    shares = [(worker["memory_limit"] or math.inf) / worker["nthreads"] for worker in workers]
    return max(1, sum(client.nthreads().values())), min(shares, default=math.inf)


def graph_of(tasks: list[Task]) -> tuple[dict[Any, Any], list[Future]]:
    """All that leads to these tasks, and the futures that it starts from."""
    graph: dict[Any, Any] = {}
    futures, waiting = [], list(tasks)
    while waiting:
        each = waiting.pop()
        if isinstance(each, Held):
            futures += [each.value] if isinstance(each.value, Future) else []
        elif each.key not in graph:
            graph[each.key] = (partial(_run, each.call), *map(_argument, each.inputs))
            waiting += each.inputs
    return graph, futures


def _argument(source: Task) -> Any:
    return source.key if isinstance(source, Planned) else source.value


def _run(call: Callable[..., Any], *inputs: Any) -> Any:
    with listening(lambda stage, share: None):  # a task may run in the caller's own thread
        return wrapped(call(*map(unwrapped, inputs)))


def _current_client() -> Client | None:
    client = getattr(dask.base.get_scheduler(), "__self__", None)
    return client if isinstance(client, Client) else None


def _holder(futures: list[Future]) -> Client | None:
    """The client whose workers hold these, which need not be the current one."""
    clients = {future.client for future in futures}
    if len(clients) > 1:
        raise InputError("these matrices are held by different Dask clients")
    if any(client.status in ("closing", "closed") for client in clients):
        raise InputError(
            "this matrix was held by a Dask client that is now closed; while it is open, gather "
            "the matrix with np.asarray or store its to_dask()"
        )
    return next(iter(clients), None)
