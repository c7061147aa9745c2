"""Float matrices as people compute them, and the residuals that every answer has to meet.

Each family is a generator of (matrix, rank). A rank of None means that the singular values have
no gap, so only the residuals are judged.
"""

import warnings
from collections import Counter

import numpy as np
import scipy.linalg
from float_matrices import in_other_units

import rowreduce as rr

SIZES = (3, 4, 6, 10, 30)


def orthogonal(random, size):
    return np.linalg.qr(random.standard_normal((size, size)))[0]


def generator_of(rates):
    return rates - np.diag(rates.sum(axis=1))


def connected_weights(random):
    n, decades = random.choice(SIZES), random.choice([0, 6, 9, 12])
    links = (random.random((n, n)) < 2 / n) + np.eye(n, k=1) + np.eye(n, k=-1) > 0
    return links * 10 ** random.uniform(-decades / 2, decades / 2, (n, n)) * (1 - np.eye(n))


def birth_death(random):
    n, rate = random.choice([8, 14, 20, 40, 100]), random.choice([0.001, 0.1, 0.5, 10])
    Q = generator_of(rate * np.eye(n, k=1) + np.eye(n, k=-1))
    return (Q if random.integers(2) else Q.T), n - 1


def markov_generator(random):
    Q = generator_of(connected_weights(random)).T
    return Q, len(Q) - 1


def transitions_less_identity(random):
    P = connected_weights(random)
    P += np.diag(random.random(len(P)))
    return (P / P.sum(axis=1, keepdims=True)).T - np.eye(len(P)), len(P) - 1


def laplacian(random):
    weights = np.triu(connected_weights(random))
    return generator_of(weights + weights.T), len(weights) - 1


def low_rank(random):
    n = random.choice(SIZES)
    rank = random.integers(1, n)
    return random.standard_normal((n, rank)) @ random.standard_normal((rank, n + 2)), rank


def other_units(random):
    A, rank = low_rank(random)
    return in_other_units(random, A), rank


def graded_spectrum(random):
    n = random.choice(SIZES)
    rank = random.integers(1, n)
    spectrum = np.logspace(0, -random.choice([3, 6, 9]), rank)
    return orthogonal(random, n)[:, :rank] * spectrum @ orthogonal(random, n)[:rank], rank


def lognormal(random):
    shape = random.choice([2, 5, 50], 2)
    return random.lognormal(0, 3, shape), min(shape)


def with_simple_eigenvalue(random):
    """A diagonally dominant or tridiagonal matrix, and an isolated eigenvalue as computed."""
    while True:
        k, n = random.integers(2, 6), random.choice(SIZES)
        if random.integers(2):
            A = np.round(np.diag(random.uniform(1, 100, k)) + random.random((k, k)), 1)
        else:
            A = np.diag(random.uniform(1, 10, n)) + np.eye(n, k=1) + np.eye(n, k=-1)
        values = np.linalg.eigvals(A)
        value = random.choice(values)
        if np.sort(abs(values - value))[1] > 1e-3:
            return A, np.real_if_close(value).item()


def shifted(random):
    A, value = with_simple_eigenvalue(random)
    return A - value * np.eye(len(A)), len(A) - 1


def truss(random):
    """A free plane truss, which has three rigid motions."""
    count = random.choice([3, 5, 12, 30])
    points, K = random.random((count, 2)), np.zeros((2 * count, 2 * count))
    decades = random.choice([0, 3, 6])
    for j in range(1, count):
        for i in random.permutation(j)[:3]:
            strain = np.zeros((count, 2))
            strain[i], strain[j] = points[i] - points[j], points[j] - points[i]
            modulus = 2e11 * 10 ** random.uniform(-decades, 0)
            K += modulus / np.linalg.norm(strain[i]) ** 3 * np.outer(strain, strain)
    return K, 2 * count - 3


def beam(random):
    """Stiffness and mass of a free beam, whose unknowns are deflections and slopes."""
    count = random.choice([1, 3, 8, 25])
    K, M = np.zeros((2, 2 * count + 2, 2 * count + 2))
    stiffness = [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]
    mass = [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]
    for k, length in enumerate(random.uniform(0.5, 2, count) * 10.0 ** random.integers(-3, 3)):
        units, nodes = np.outer(*[[1, length, 1, length]] * 2), slice(2 * k, 2 * k + 4)
        K[nodes, nodes] += 2e5 / length**3 * units * stiffness
        M[nodes, nodes] += length / 420 * units * mass
    return K, M


def stiffness(random):
    if random.integers(2):
        return truss(random)
    K = beam(random)[0]
    return K, len(K) - 2


def vibration_mode(random):
    """K − ω² M for a cantilever, or for a chain of unequal springs and masses."""
    while True:
        if random.integers(2):
            K, M = (X[2:, 2:] for X in beam(random))
        else:
            n = random.choice(SIZES)
            springs, masses = 10 ** random.uniform(-1, 1, (2, n))
            stretch = np.eye(n) - np.eye(n, k=-1)
            K, M = stretch.T * springs * 1e4 @ stretch, np.diag(masses)
        values = scipy.linalg.eigvalsh(K, M)
        value = random.choice(values)
        if np.sort(abs(values - value))[1] > 1e-3 * value:
            return K - value * M, len(K) - 1


def controllability(random):
    """[B, A B, A² B, …] for a system with states that no input reaches."""
    n, inputs = random.integers(3, 9), random.integers(1, 3)
    rank = random.integers(1, n + 1)
    A, B = random.standard_normal((n, n)), random.standard_normal((n, inputs))
    A[rank:, :rank] = B[rank:] = 0
    Q = orthogonal(random, n)
    A, B = Q @ A @ Q.T * 10.0 ** random.integers(-2, 3), Q @ B
    return np.hstack([np.linalg.matrix_power(A, k) @ B for k in range(n)]), rank


def stoichiometric(random):
    """Sparse reactions, times rate constants of very different sizes."""
    species, reactions = random.choice([4, 8, 20, 50], 2)
    S = np.zeros((species, reactions), int)
    for column in S.T:
        count = random.integers(2, 5)
        column[random.permutation(species)[:count]] = random.choice([-2, -1, -1, 1, 1, 3], count)
    decades = random.choice([0, 3, 6])
    return S * 10 ** random.uniform(-decades, decades, reactions), rr.rank(S)


def regression(random):
    """An intercept, a full set of dummies, powers of the year, and one quantity in two units."""
    count, levels, degree = random.choice([30, 100]), random.integers(2, 6), random.integers(1, 4)
    dummies = np.eye(levels)[random.permutation(count) % levels]
    powers = np.vander(random.uniform(1950, 2020, count), degree + 1, increasing=True)
    celsius = random.normal(15, 8, (count, 1))
    return np.hstack([powers, dummies, celsius, 1.8 * celsius + 32]), degree + levels + 1


def covariance(random):
    samples, variables = random.choice([3, 8, 20]), random.choice([5, 12, 40])
    data = random.standard_normal((samples, variables)) * 10 ** random.uniform(-3, 3, variables)
    return np.cov(data.T), min(samples - 1, variables)


def smooth_kernel(random):
    n = random.choice([16, 32, 50, 64, 128])
    x = np.sort(random.random(n))
    squares = (x[:, None] - x) ** 2
    kernels = np.exp(-squares / 0.02), (0.0625 + squares) ** -1.5, np.vander(x)
    return (*kernels, scipy.linalg.hilbert(n))[random.integers(4)], None


def integral_equation(random):
    """First kind, by Gauss quadrature: Laplace, heat, band-limited and Green's kernels."""
    s = np.linspace(0, 1, random.choice([12, 40, 90]))[:, None]
    nodes, weights = np.polynomial.legendre.leggauss(random.choice([12, 40, 90]))
    t = (nodes + 1) / 2
    lag = np.maximum(s - t, 1e-9)
    kernels = (
        np.exp(-30 * s * t),
        lag**-1.5 * np.exp(-1 / (4 * lag)),
        np.sinc(8 * (s - t)),
        np.minimum(s, t) * (1 - np.maximum(s, t)),
        np.exp(20j * s * t),
    )
    return kernels[random.integers(5)] * weights, None


def kahan(random):
    n, angle = random.choice([30, 90, 200]), random.choice([0.8, 1.2])
    upper = np.eye(n) - np.cos(angle) * np.triu(np.ones((n, n)), 1)
    A = np.sin(angle) ** np.arange(n)[:, None] * upper
    return (A, A.T, orthogonal(random, n) @ A)[random.integers(3)], None


FAMILIES = {
    "birth–death chains": birth_death,
    "Markov generators": markov_generator,
    "P − I": transitions_less_identity,
    "graph Laplacians": laplacian,
    "low rank, rescaled": other_units,
    "graded spectra": graded_spectrum,
    "log-normal entries": lognormal,
    "A − λI": shifted,
    "stiffness matrices": stiffness,
    "vibration modes": vibration_mode,
    "controllability": controllability,
    "stoichiometric": stoichiometric,
    "regression designs": regression,
    "sample covariances": covariance,
    "smooth kernels": smooth_kernel,
    "integral equations": integral_equation,
    "Kahan": kahan,
}


def with_phases(random, A):
    """A complex matrix with the same singular values."""
    rows, columns = (np.exp(2j * np.pi * random.random(count)) for count in A.shape)
    return A * rows[:, None] * columns


def failed_residuals(A):
    """The answers that do not satisfy their equations in the units given, warning or not."""
    norm, x = np.linalg.norm(A, 2), np.cos(np.arange(A.shape[1]))
    b = A @ x

    def annihilates(matrix, basis):
        images = np.linalg.norm(matrix @ basis.T, axis=0)
        return (images <= 1e-10 * norm * np.linalg.norm(basis, axis=1)).all()

    def solves(y):
        bound = 1e-8 * norm * np.linalg.norm(x)
        return y is not None and np.linalg.norm(A @ np.asarray(y) - b) <= bound

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rr.RankWarning)
        p, l, u = map(np.asarray, rr.lu(A))
        holds = {
            "nullspace": annihilates(A, np.asarray(rr.nullspace(A))),
            "left_nullspace": annihilates(A.T, np.asarray(rr.left_nullspace(A))),
            "lu": abs(p @ l @ u - A).max() <= 1e-10 * norm,
            "solve": solves(rr.solve(A, b).x),
            "lstsq": solves(rr.lstsq(A, b)),
        }
    return [name for name, is_met in holds.items() if not is_met]


def survey(make, random, count):
    """Tallies for `count` matrices of a family, every other one made complex."""
    tally = Counter()
    for number in range(count):
        A, rank = make(random)
        A = with_phases(random, A) if number % 2 else A
        tally.update(f"failed {name}" for name in failed_residuals(A))
        if rank is not None:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                is_right = rr.rank(A) == rank
            svd_is_right = np.linalg.matrix_rank(A) == rank
            tally["known"] += 1
            tally["wrong"] += not is_right
            tally["SVD wrong"] += int(not svd_is_right)
            tally["silently wrong, SVD right"] += int(svd_is_right and not is_right and not caught)
            tally["false alarm"] += int(is_right and bool(caught))
    return tally
