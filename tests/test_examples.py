"""Each program in examples/ is run, and what it prints is checked without rowreduce."""

import runpy
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


def check_balance_equation(lines):
    assert lines == ["2 KMnO4 + 16 HCl -> 2 KCl + 2 MnCl2 + 8 H2O + 5 Cl2"]


def check_conservation_laws(lines):
    laws = [set(line.removesuffix(" is constant").split(" + ")) for line in lines]
    assert laws == [{"E", "ES", "EI"}, {"S", "ES", "P"}, {"I", "EI"}]


def check_generator_matrix(lines):
    G = np.array([line.split() for line in lines[1:5]], dtype=int)
    H = np.array([list(f"{j:03b}") for j in range(1, 8)], dtype=int).T
    assert lines[0].startswith("a [7, 4] code")
    assert not (H @ G.T % 2).any()
    assert len({tuple(message @ G % 2) for message in np.ndindex(2, 2, 2, 2)}) == 16
    assert lines[5].endswith(" ".join(map(str, [1, 0, 1, 1] @ G % 2)))
    assert lines[6:] == ["its syndrome is 0 0 0", "with bit 5 flipped it is 1 0 1"]


def check_lights_out(lines):
    def board(rows):
        return np.array([[mark == "#" for mark in row.split()] for row in rows], dtype=int)

    def flipped_by(presses):
        p = np.pad(presses, 1)
        return (presses + p[:-2, 1:-1] + p[2:, 1:-1] + p[1:-1, :-2] + p[1:-1, 2:]) % 2

    assert "4 solutions" in lines[0]
    assert flipped_by(board(lines[1:6])).all()
    assert "impossible" in lines[6]
    certificate = board(lines[8:])
    assert not flipped_by(certificate).any()
    assert certificate[0, 0] == 1


def check_logical_operators(lines):
    def edges(line):
        return set(line.split(": ")[1].split())

    def boundary(support, ends):
        return [node for node, n in Counter(x for e in support for x in ends(e)).items() if n % 2]

    def ends_of(edge, is_dual):
        kind, r, c = edge[0], int(edge[1]), int(edge[2])
        down = (kind == "v") != is_dual
        step = -1 if is_dual else 1
        return (r, c), ((r + step * down) % 3, (c + step * (not down)) % 3)

    assert lines[0].startswith("a [[18, 2]] code")
    xs, zs = ([edges(line) for line in lines[1:] if line[0] == kind] for kind in "XZ")
    assert not any(boundary(z, lambda edge: ends_of(edge, False)) for z in zs)
    assert not any(boundary(x, lambda edge: ends_of(edge, True)) for x in xs)
    assert [[len(x & z) % 2 for z in zs] for x in xs] == [[1, 0], [0, 1]]


def check_steady_state(lines):
    P = np.array([[0.7, 0.2, 0.1], [0.3, 0.4, 0.3], [0.2, 0.45, 0.35]])
    shares = [float(Fraction(line.split()[1])) for line in lines[:3]]
    assert np.allclose(shares, np.linalg.matrix_power(P, 200)[0])
    assert float(lines[3].split()[-1]) == pytest.approx(
        np.linalg.matrix_power(P, 7)[2, 0], abs=1e-4
    )


def check_network_decoding(lines):
    ranks = [int(line.split()[-1]) for line in lines[:-1]]
    gains = ["innovative" in line for line in lines[:-1]]
    assert np.diff([0, *ranks]).tolist() == gains
    assert (ranks[-1], all(gains)) == (5, False)
    assert lines[-1] == "decoded: Any five innovative packets will do."


def check_hill_cipher(lines):
    key = np.array([[6, 24, 1], [13, 16, 10], [20, 17, 15]])
    secret, message = (np.array([ord(c) - 65 for c in line.split()[1]]) for line in lines[:2])
    assert lines[1] == "decrypted: ACTNOWTHEGATEISOPENATDAWNXX"
    assert (message.reshape(-1, 3) @ key.T % 26 == secret.reshape(-1, 3)).all()
    assert [int(line.split()[-1]) for line in lines[2:-1]] == [26**6, 26**3, 1]
    assert lines[-1] == f"the key: {key.tolist()}"


def check_projective_plane(lines):
    assert lines == ["H0 = Z", "H1 = Z/2", "H2 = 0"]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_example(path, capsys):
    runpy.run_path(str(path), run_name="__main__")
    globals()[f"check_{path.stem}"](capsys.readouterr().out.splitlines())
