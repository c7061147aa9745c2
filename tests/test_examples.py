"""Each program in examples/ is run, and what it prints is checked without rowreduce."""

import runpy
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


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_example(path, capsys):
    runpy.run_path(str(path), run_name="__main__")
    globals()[f"check_{path.stem}"](capsys.readouterr().out.splitlines())
