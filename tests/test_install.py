"""The kernels are there, they load on an old processor, and all works without them."""

import os
import platform
import shutil
import subprocess
import sys

import numpy as np
import pytest
from samples import PATHS, needs_kernels

import rowreduce as rr
from rowreduce.support.machine import HAS_KERNELS

ANSWERS = """
import hashlib, warnings, numpy as np, rowreduce as rr
from samples import random_matrix, scattered_rank
warnings.simplefilter("ignore")
def show(*results):
    print(hashlib.sha256(repr([x.tolist() for x in results]).encode()).hexdigest())
for field, n in [("GF(2)", 150), ("GF(7)", 70), ("GF(65521)", 70), ("GF(2^32-5)", 70),
                 ("GF(2^61-1)", 40), ("GF(2^64-59)", 20), ("GF(2^127-1)", 20), ("GF(2^8)", 30),
                 ("GF(3^5)", 30), ("GF(4294967311^2)", 8), ("QQ", 50)]:
    for A in scattered_rank(field, n, n + 9, n - 3, 1), random_matrix(field, 4, 5, 2):
        form, factors = rr.rref(A, transform=True), rr.lu(A)
        show(form.matrix, form.transform, factors.l, factors.u, rr.nullspace(A), A @ A.T)
        show(rr.solve(A, A.T[0]).x, rr.Span(A).basis)
    deep = random_matrix(field, 2, 1100, 3)
    show(deep @ deep.T)
integers = np.random.default_rng(0).integers(-9, 10, (70, 70))
show(rr.inv(integers), rr.batch.det(integers.reshape(-1, 7, 7)))
for ring in "ZZ", "Z/12", f"Z/{2**32}", f"Z/{10**18}":
    for A in integers[:30], integers * (integers > 7), integers[:3, :4]:
        show(rr.hermite(A, field=ring).matrix, rr.smith(A, field=ring).matrix)
import scipy.sparse
cycle = scipy.sparse.eye_array(3000, k=1) + scipy.sparse.eye_array(3000, k=-2999)
for field in "QQ", "GF(2)", "GF(7)", "GF(2^32-5)":
    A = rr.matrix((cycle - scipy.sparse.eye_array(3000)).astype(int), field=field)
    show(rr.nullspace(A), rr.rref(A).matrix[:, -1], (A @ A)[0])
print(rr.det(integers), rr.rank(integers[:5] / 7), rr.rref([[0.5, 1], [1, 2]]).pivots)
"""


def run(script, *before, **variables):
    paths = os.pathsep.join(sys.path)
    environment = {**os.environ, "PYTHONPATH": paths, "ROWREDUCE_SIMD": "", **variables}
    command = [*before, sys.executable, "-c", script]
    done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines(), done.stderr


def test_the_kernels_were_built():
    """To test an install that is meant to have none, set ROWREDUCE_SIMD=none."""
    assert (os.environ.get("ROWREDUCE_SIMD") != "none") == HAS_KERNELS


@needs_kernels
def test_every_path_of_this_processor_is_found():
    has = np._core._multiarray_umath.__cpu_features__
    assert ("avx2" in PATHS) == (has["AVX2"] and has["FMA3"])
    assert ("neon" in PATHS) == (platform.machine().lower() in ("arm64", "aarch64"))
    assert ("avx512" in PATHS) == has["AVX512_SKX"] or sys.platform == "darwin"


@needs_kernels
def test_the_same_answers_without_kernels():
    compiled = run(ANSWERS)[0]
    assert len(compiled) == 73
    assert run(ANSWERS, ROWREDUCE_SIMD="none")[0] == compiled


def test_without_kernels_only_large_work_says_so_and_once():
    script = """if True:
        import sys, warnings, numpy as np
        sys.modules["rowreduce._native"] = None  # as if it had not been built
        import rowreduce as rr
        warnings.simplefilter("always")
        for field in "GF(2)", "GF(7)", "QQ", "RR":
            rr.rref(np.eye(30, dtype=int), field=field)
        print("small work is done", file=sys.stderr)
        for field in "GF(2)", "GF(7)":
            print(rr.rank(np.eye(300, dtype=int), field=field))
        from rowreduce.cli import main
        main(["--version"])
    """
    output, notes = run(script)
    assert output == ["300", "300", f"rowreduce {rr.__version__}", "no compiled kernels"]
    assert notes.startswith("small work is done")
    assert notes.count("without its compiled kernels") == 1


@needs_kernels
@pytest.mark.skipif(
    platform.machine() != "x86_64" or not shutil.which("qemu-x86_64"), reason="needs qemu-x86_64"
)
@pytest.mark.parametrize(("processor", "path"), [("Nehalem", "portable"), ("Haswell", "avx2")])
def test_older_processors(processor, path):
    """No instruction of a later path may run, not even while the module loads."""
    script = """if True:
        import numpy as np, rowreduce as rr
        from rowreduce.support.machine import native
        A = np.random.default_rng(0).integers(0, 7, (70, 90))
        forms = [rr.rref(A, field=f"GF({q})", transform=True) for q in (2, 7, 256, 65521)]
        print(native.simd_path(), *(len(form.pivots) for form in forms))
    """
    assert run(script, "qemu-x86_64", "-cpu", processor)[0] == [f"{path} 70 70 70 70"]
