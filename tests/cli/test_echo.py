"""Typed equations on the command line."""

import sys

import pytest

from rowreduce.cli import main


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_terminal_shows_the_equations_as_they_were_read(is_terminal, capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: is_terminal)
    assert main(["solve", "x₁ + x₂ = 5 (4)", "x₁ = 1 + x₂ (5)"]) == 0
    page = capsys.readouterr().out.replace("−", "-")
    assert ("x₁ - x₂ = 1" in page) == is_terminal
    assert "x₁ = 3" in page


@pytest.mark.parametrize("right", ["b = [5; 6]", "v = 5 6", "B = np.array([5, 6])"])
def test_named_operands_are_matrices(right, capsys):
    assert main(["solve", "A = [1 2; 3 4]", right]) == 0
    assert "x2 = 9/2" in capsys.readouterr().out


def test_congruences_can_be_separate_operands(capsys):
    assert main(["solve", "3x ≡ 1 (mod 26)", "x + y ≡ 2 (mod 26)"]) == 0
    assert "y = 19" in capsys.readouterr().out


def test_a_note_on_the_imaginary_unit_names_the_flag(capsys):
    assert main(["rank", "1 j; j -1"]) == 0
    assert "--imaginary j" in capsys.readouterr().err
