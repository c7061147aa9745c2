"""Dask arrays: on the local scheduler with tiny tiles, and on worker processes on loopback."""

import os
import pickle
import signal
import subprocess
import sys
from contextlib import contextmanager
from functools import partial

import numpy as np
import pytest
from samples import assert_same_elimination, needs_kernels, random_matrix, scattered_rank

import rowreduce as rr
from rowreduce.engines.finite.ple import PLEElimination
from rowreduce.support.notify import listening

dask = pytest.importorskip("dask")
da = pytest.importorskip("dask.array")
distributed = pytest.importorskip("distributed")

from rowreduce.engines.distributed.elimination import DistributedElimination  # noqa: E402
from rowreduce.engines.distributed.serialization import entry_bytes  # noqa: E402

FIELDS = [
    "GF(2)",
    "GF(3)",
    "GF(65521)",
    f"GF({2**61 - 1})",
    "GF(2^4)",
    "GF(3^2)",
    f"GF({2**64 + 13})",
]
WORKER_BYTES = 400 * 2**20
SIGKILL = getattr(signal, "SIGKILL", signal.SIGTERM)  # on Windows, that kills as well


@contextmanager
def tiles_of(side, field):
    size = 2 * side**2 * entry_bytes(rr.matrix([[0]], field=field).field)
    with dask.config.set({"array.chunk-size": int(np.ceil(size))}):
        yield


def spread(A, side, chunks=(11, 17)):
    """A matrix again, by way of a Dask array, in tiles of about side × side."""
    with tiles_of(side, A.field):
        result = rr.matrix(da.from_array(np.asarray(A), chunks=chunks), field=A.field)
    assert result._storage.is_distributed
    return result


def assert_same_solution(found, expected):
    assert (found.status, found.free) == (expected.status, expected.free)
    assert found.x == expected.x
    assert found.certificate == expected.certificate
    assert found.nullspace == expected.nullspace


def assert_same_answers(D, A):
    height, width = A.shape
    assert rr.rank(D) == rr.rank(A)
    assert rr.rref(D) == rr.rref(A)
    assert rr.nullspace(D) == rr.nullspace(A)
    for b in A @ random_matrix(A.field, 1, width, 1)[0], random_matrix(A.field, 1, height, 2)[0]:
        assert_same_solution(rr.solve(D, b), rr.solve(A, b))


@pytest.fixture
def local():
    with dask.config.set(scheduler="sync"):
        yield


@pytest.mark.usefixtures("local")
class TestLocalScheduler:
    @pytest.mark.parametrize("field", FIELDS)
    @pytest.mark.parametrize("seed", range(6))
    def test_engine_agrees_with_the_blocked_one(self, field, seed):
        rng = np.random.default_rng([seed, FIELDS.index(field)])
        height, width = map(int, rng.integers(1, 30, 2))
        if seed % 3:
            rank = int(rng.integers(0, min(height, width) + 1))
            A = scattered_rank(field, height, width, rank, seed)
        else:  # many swaps, and pivots far below the head
            A = random_matrix(field, height, height, seed, density=0.12)
        engine = DistributedElimination(spread(A, int(rng.integers(4, 9)))._storage)
        columns = random_matrix(field, height, 9, seed)._storage
        assert_same_elimination(engine, PLEElimination(A._storage), columns)

    @pytest.mark.parametrize("field", ["GF(2)", "GF(251)"])
    @pytest.mark.parametrize(
        ("shape", "rank"),
        [((257, 321), 257), ((321, 191), 130), ((2000, 5), 4), ((3, 600), 3), ((200, 200), 0)],
    )
    def test_answers_for_every_shape(self, field, shape, rank):
        A = scattered_rank(field, *shape, rank, 3)
        assert_same_answers(spread(A, 128 if shape[0] > 3 else 100, chunks=(1000, 100)), A)

    @pytest.mark.parametrize("shape", [(20_000, 3), (3, 20_000), (700, 700)])
    @pytest.mark.parametrize("field", ["GF(2)", "GF(7)"])
    def test_no_task_makes_more_than_a_few_tiles(self, field, shape):
        from dask.callbacks import Callback
        from dask.sizeof import sizeof

        A, largest = random_matrix(field, *shape, 0, density=0.001), []
        D = spread(A, 128, chunks=(10_000, 10_000))
        with Callback(posttask=lambda key, result, *_: largest.append(sizeof(result))):
            found = rr.rref(D)
        assert max(largest) < 3 * 128**2 * entry_bytes(A.field)
        assert found.matrix._storage.is_distributed and found == rr.rref(A)

    @pytest.mark.parametrize("field", ["GF(2)", "GF(7)"])
    def test_augmented_and_transform(self, field):
        A = scattered_rank(field, 40, 37, 21, 5)
        found = rr.rref(spread(A, 10), augmented=13, transform=True)
        assert found == rr.rref(A, augmented=13, transform=True)
        assert found.matrix._storage.is_distributed and found.transform._storage.is_distributed
        assert found.transform @ A == found.matrix

    @pytest.mark.parametrize(
        "kind", [np.ndarray.tolist, np.asarray, partial(da.from_array, chunks=7)]
    )
    @pytest.mark.parametrize("sides", [(), (1,), (12,)])
    def test_kinds_of_right_hand_side(self, kind, sides):
        A = np.asarray(scattered_rank("GF(7)", 24, 20, 15, 1)).astype(int)
        b = A @ np.random.default_rng(0).integers(-9, 9, (20, *sides))
        with tiles_of(8, "GF(7)"):
            found = rr.solve(da.from_array(A, chunks=9), kind(b), field="GF(7)")
        assert found.status == "many"
        assert_same_solution(found, rr.solve(A, b, field="GF(7)"))

    def test_certificate_of_an_augmented_matrix(self):
        A = random_matrix("GF(5)", 30, 21, 0)
        D = spread(A, 8)
        found = rr.solve(D)
        assert_same_solution(found, rr.solve(A))
        proof = (found.certificate @ D).tolist()
        assert not any(proof[:-1]) and proof[-1]

    @pytest.mark.parametrize(
        "name", ["det", "inv", "rowspace", "colspace", "left_nullspace", "ref"]
    )
    def test_other_functions(self, name):
        A = random_matrix("GF(251)", 26, 26, 4, density=0.3)
        if name.endswith("space"):
            A = scattered_rank("GF(251)", 26, 23, 14, 4)
        assert getattr(rr, name)(spread(A, 8)) == getattr(rr, name)(A)

    @pytest.mark.parametrize("field", ["GF(2)", "GF(9)"])
    def test_a_distributed_matrix_behaves_as_any_other(self, field):
        A, B = random_matrix(field, 31, 70, 0, density=0.4), random_matrix(field, 70, 25, 1)
        D = spread(A, 12)
        rows, columns = [30, 2, 2, 17, 0], [69, 5, 40, 6]
        for key in [
            np.s_[3:20, 10:],
            np.s_[::-2, 1::3],
            (rows, columns),
            7,
            np.s_[:, 66],
            np.s_[4:4],
        ]:
            assert D[key].tolist() == A[key].tolist()
        assert D[30, 69] == A[30, 69]
        assert D.T == A.T and D @ B == A @ B and D @ spread(B, 9) == A @ B
        assert D[:, :1] @ B[:1] == A[:, :1] @ B[:1]
        assert spread(A, 20) == D != spread(random_matrix(field, 31, 70, 2), 20)
        assert (D.to_scipy() != A.to_scipy()).nnz == 0
        assert pickle.loads(pickle.dumps(D)) == A
        assert repr(D) == repr(A)
        array = D.to_dask()
        assert array.dtype == np.asarray(A).dtype and array.npartitions > 1
        assert np.array_equal(array.compute(), A) and np.array_equal(D, A)

    def test_another_field(self):
        A = random_matrix("GF(251)", 30, 30, 0)
        D = spread(A, 8)
        assert rr.matrix(D, field="GF(2)")._storage.is_distributed
        for field in "GF(2)", "GF(65521)", "QQ":
            assert rr.matrix(D, field=field) == rr.matrix(A, field=field)

    def test_uneven_empty_and_unknown_chunks(self):
        entries = np.random.default_rng(0).integers(-50, 50, (30, 20))
        array = da.from_array(entries, chunks=((1, 0, 12, 17), (19, 0, 1)))
        filtered = array[array[:, 0] > 0]
        with tiles_of(6, "GF(7)"):
            assert rr.matrix(array, field="GF(7)") == rr.matrix(entries, field="GF(7)")
            found = rr.rref(filtered, field="GF(7)")
        assert found == rr.rref(entries[entries[:, 0] > 0], field="GF(7)")
        assert np.isnan(filtered.shape[0])

    @pytest.mark.parametrize("dtype", [bool, np.int8, np.uint64, float, object])
    def test_types_of_entry(self, dtype):
        entries = np.random.default_rng(0).integers(0, 100, (9, 9)).astype(dtype)
        array = da.from_array(entries, chunks=4)
        assert rr.matrix(array, field="GF(7)") == rr.matrix(entries, field="GF(7)")

    def test_sparse_chunks(self):
        from scipy.sparse import csr_array

        A = random_matrix("GF(2)", 40, 50, 0, density=0.1)
        array = da.from_array(np.asarray(A), chunks=16).map_blocks(csr_array)
        assert rr.rref(array, field="GF(2)") == rr.rref(A)

    @pytest.mark.parametrize("shape", [(0, 0), (0, 5), (5, 0)])
    def test_empty_shapes(self, shape):
        A = rr.matrix(np.zeros(shape, int), field="GF(3)")
        assert_same_answers(rr.matrix(da.zeros(shape, dtype=int), field="GF(3)"), A)
        assert_same_answers(spread(random_matrix("GF(3)", 9, 9, 0), 4)[: shape[0], : shape[1]], A)

    def test_a_bad_entry_is_located_in_the_whole_matrix(self):
        entries = np.ones((20, 20))
        entries[13, 17] = np.nan
        with pytest.raises(rr.InputError, match=r"row 14, column 18.*NaN"):
            rr.rank(da.from_array(entries, chunks=6), field="GF(7)")

    def test_a_bad_entry_is_located_when_the_field_changes(self):
        entries = np.ones((20, 20), int)
        entries[13, 17] = 5
        with pytest.raises(rr.InputError, match="row 14, column 18"):
            rr.matrix(spread(rr.matrix(entries, field="GF(7)"), 6), field="GF(4)")

    def test_a_chunk_of_the_wrong_shape(self):
        array = da.ones((8, 8), chunks=4).map_blocks(lambda chunk: chunk[:3])
        with pytest.raises(rr.InputError, match=r"shape \(3, 4\).*\(4, 4\)"):
            rr.rank(array, field="GF(7)")

    def test_other_fields_are_gathered_within_the_limit(self):
        array = da.arange(9, chunks=4).reshape(3, 3)
        assert rr.rref(array) == rr.rref(array.compute())
        assert rr.rref(array / 2).field == rr.RR
        with pytest.raises(rr.LimitError, match=r'gather.*field="GF\(2\)"'):
            rr.rank(da.ones((10**6, 10**6), dtype=int, chunks=10**5))

    def test_what_must_gather_says_so_past_the_limit(self, monkeypatch):
        D = spread(random_matrix("GF(7)", 200, 200, 0), 64, chunks=100)
        monkeypatch.setattr(rr.limits, "dense_bytes", 30_000)
        for function in rr.lu, rr.ref, np.asarray:
            with pytest.raises(rr.LimitError, match="gather a distributed matrix"):
                function(D)
        assert rr.rref(D, transform=True).transform @ D == rr.rref(D).matrix

    def test_a_huge_result_is_shown_without_being_made(self):
        array = da.random.default_rng(0).integers(0, 251, (3, 200_000), chunks=(3, 50_000))
        with dask.config.set({"array.chunk-size": "128MiB"}):
            basis = rr.nullspace(array, field="GF(251)")
        assert basis.shape == (199_997, 200_000)
        assert "199997" in repr(basis).replace(",", "")
        assert not (array.compute() @ np.asarray(basis[123_456]) % 251).any()

    def test_progress_rises_to_one(self):
        shares = []
        D = spread(random_matrix("GF(7)", 40, 40, 0), 8)
        with listening(lambda stage, share: shares.append(share)):
            rr.rank(D)
        assert len(set(shares)) >= 5 and shares == sorted(shares) and shares[-1] == 1


def test_threaded_scheduler_is_the_default():
    A = scattered_rank("GF(65521)", 150, 170, 120, 0)
    assert_same_answers(spread(A, 64, chunks=50), A)


def test_nothing_else_imports_dask():
    program = (
        "import sys, rowreduce as rr; rr.solve([[1, 2]], [1], field='GF(7)'); "
        "sys.exit('dask' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.fixture(scope="module")
def cluster():
    settings = {
        # Spill early, since Python and its libraries take a good part of so small a limit.
        "distributed.worker.memory.target": 0.2,
        "distributed.worker.profile.enabled": False,
        "distributed.comm.timeouts.connect": "120s",
    }
    with (
        dask.config.set(settings),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",  # any free port; its metrics pages are always served
            scheduler_kwargs={"dashboard": False},
            memory_limit=WORKER_BYTES,
            env={"ROWREDUCE_THREADS": "1"},
        ) as started,
    ):
        yield started


@pytest.fixture
def client(cluster):
    with distributed.Client(cluster) as connected:
        connected.wait_for_workers(2)
        yield connected


def bytes_sent(client):
    return sum(client.run(lambda dask_worker: dask_worker.transfer_outgoing_bytes_total).values())


def kill_fullest_worker(client):
    holdings = client.has_what()
    address = max(holdings, key=lambda worker: len(holdings[worker]))
    assert holdings[address]
    os.kill(client.run(os.getpid, workers=[address])[address], SIGKILL)
    return address


@pytest.mark.parametrize("field", ["GF(2)", "GF(3^2)"])
def test_cluster_agrees_with_one_process(client, field):
    A = scattered_rank(field, 140, 100, 70, 7)
    assert_same_answers(spread(A, 64, chunks=100), A)


def planted_chunk(right, block_id, height):
    left = random_matrix("GF(65521)", height, len(right), block_id[0])
    return np.asarray(left @ rr.matrix(right, field="GF(65521)"))


@needs_kernels
def test_a_matrix_larger_than_a_worker(client, monkeypatch):
    height, width, rank, chunk = 36_000, 6000, 40, 2000
    assert 2 * height * width > WORKER_BYTES
    expected = rr.rref(scattered_rank("GF(65521)", rank, width, rank, 0))
    array = da.map_blocks(
        lambda _, right, block_id=None: planted_chunk(right, block_id, chunk),
        da.empty((height // chunk, 1), chunks=1),
        da.from_array(np.asarray(expected.matrix), chunks=(rank, chunk)),
        chunks=((chunk,) * (height // chunk), (chunk,) * (width // chunk)),
        meta=np.empty((0, 0), np.uint16),
    )
    monkeypatch.setattr(rr.limits, "dense_bytes", 2**22)  # all that the client may hold
    workers = set(client.nthreads())
    R, pivots = rr.rref(array, field="GF(65521)")
    assert pivots == expected.pivots and R[:rank] == expected.matrix
    assert not R.to_dask()[rank:].any().compute()
    assert "36000" in repr(R).replace(",", "")
    assert set(client.nthreads()) == workers  # none was restarted for passing its limit


@pytest.mark.parametrize("stage", ["eliminating", "substituting back"])
def test_killing_a_worker_midway(client, stage):
    A, killed = scattered_rank("GF(251)", 192, 230, 170, 1), []

    def kill_once(current, share):
        if current == stage and share > 0.4 and not killed:
            assert share < 1
            killed.append(kill_fullest_worker(client))

    with listening(kill_once):
        found = rr.rref(spread(A, 64, chunks=160))
    assert found == rr.rref(A)
    assert killed and killed[0] not in client.nthreads()


def test_an_input_that_changes_is_noticed(client):
    unseeded = da.empty((192, 192), chunks=64).map_blocks(
        lambda chunk: np.random.default_rng().integers(0, 7, chunk.shape), dtype=int
    )
    with tiles_of(64, "GF(7)"):
        D = rr.matrix(unseeded, field="GF(7)")
    kill_fullest_worker(client)
    with pytest.raises(rr.InputError, match="computed again"):
        rr.rank(D)


def test_traffic_is_within_the_documented_bound(client):
    size, panels, workers = 1536, 6, 2
    array = da.random.default_rng(0).integers(0, 251, (size, size), chunks=512, dtype=np.uint8)
    with tiles_of(size // panels, "GF(251)"):
        D = rr.matrix(array, field="GF(251)")
    before = bytes_sent(client)
    assert rr.rank(D) >= size - 1
    sent = bytes_sent(client) - before
    assert 0 < sent <= size**2 * (workers + panels / 3)


def test_a_result_whose_client_has_closed(cluster):
    A = random_matrix("GF(7)", 100, 150, 0)
    with distributed.Client(cluster):
        large = rr.rref(spread(A, 64, chunks=100)).matrix
        small = rr.rref(da.from_array(np.asarray(A)), field="GF(7)").matrix
    assert small == rr.rref(A).matrix
    with pytest.raises(rr.InputError, match="now closed"):
        np.asarray(large)


@pytest.mark.usefixtures("local")
@pytest.mark.parametrize("field", ["GF(2)", "GF(65521)", "GF(3^2)"])
def test_computing_with_distributed_matrices(field):
    A, B = scattered_rank(field, 40, 40, 25, 1), random_matrix(field, 40, 40, 2)
    D, E, order = spread(A, 16), spread(B, 24), np.random.default_rng(0).permutation(40)
    c, one = min(2, A.field.order - 1), rr.identity(40, field=field)
    for compute in (
        lambda X, Y: X + Y,
        lambda X, Y: B - c * X / c,
        lambda X, Y: -X - Y.T,
        lambda X, Y: X**3,
        lambda X, Y: rr.hstack([B, X, Y[0], Y]),
        lambda X, Y: rr.vstack([X, [1] * 40, Y]),
        lambda X, Y: rr.eigenspace(X + one, 1, left=True),
        lambda X, Y: rr.rref(X, column_order=order).matrix,
        lambda X, Y: rr.nullspace(X, column_order=order),
    ):
        found = compute(D, E)
        assert (found._storage.is_distributed, found) == (True, compute(A, B))
    assert rr.solve(D, A.T[0], column_order=order) == rr.solve(A, A.T[0], column_order=order)
    span, expected = rr.Span(D), rr.Span(A)
    assert (span.basis, span.coordinates(D[-1])) == (expected.basis, expected.coordinates(A[-1]))
    assert span.extend(E) == expected.extend(B)
    assert span == expected


@pytest.mark.usefixtures("local")
def test_a_sparse_operand_sends_only_its_occupied_tiles():
    zero = spread(rr.zeros(600, 600, field="GF(7)"), 64, chunks=600)._storage
    identity = rr.identity(600, field="GF(7)")._storage
    assert len(zero.arranged(identity, zero.layout).tiles) == 10
