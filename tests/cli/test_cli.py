"""The command line, run in this process."""

import errno
import io
import json
import math
import os
import shlex
import sys
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import rowreduce as rr
from rowreduce.cli import main
from rowreduce.cli.messages import with_flags
from rowreduce.cli.usage import COMMANDS, OPTIONS

HOMEWORK = "1 2 3\n2 5 7\n\n1 2 3\n0 1 2\n"
SYSTEM = '"kx + y = 1; x + ky = 1" --unknowns x,y'


class Run(NamedTuple):
    status: int
    out: str
    err: str


class Terminal(io.TextIOWrapper):
    def __init__(self, encoding="utf-8"):
        super().__init__(io.BytesIO(), encoding=encoding, write_through=True)

    def isatty(self):
        return True

    def shown(self):
        return self.buffer.getvalue().decode(self.encoding)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("TERM", "xterm")


@pytest.fixture
def run(capsys, monkeypatch):
    def run(line, stdin=b""):
        stream = Terminal() if stdin is None else io.TextIOWrapper(io.BytesIO(stdin), "ascii")
        monkeypatch.setattr(sys, "stdin", stream)
        return Run(main(shlex.split(line)), *capsys.readouterr())

    return run


@pytest.fixture
def result(run):
    def result(line, stdin=b""):
        status, out, err = run(f"{line} --format json", stdin)
        assert status == 0, err
        return json.loads(out)

    return result


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ('rref "1 2 3; 4 5 6"', {"matrix": [["1", "0", "-1"], ["0", "1", "2"]], "field": "QQ"}),
        ('rref "1 2 3; 2 4 7" --augmented 1', {"pivots": [0], "rank": 1}),
        ('rref "2 0; 0 4" --transform', {"transform": [["1/2", "0"], ["0", "1/4"]]}),
        ('ref "1 2; 3 4" --pivoting partial', {"matrix": [["3", "4"], ["0", "2/3"]]}),
        ('ref "2 4; 0 3" --normalize', {"matrix": [["1", "2"], ["0", "1"]]}),
        ('rank "1 1; 1 -1" --field "GF(2)"', {"rank": 1, "field": "GF(2)"}),
        ('--field "GF(2)" rank "1 1; 1 -1"', {"rank": 1}),
        ('rank "1 0.333333; 3 1" --tol 1e-4', {"rank": 1, "field": "RR"}),
        ('rank "1 k; 1 1"', {"rank": 2, "assumes": ["k - 1"]}),
        ('det "1 2; 3 4"', {"det": "-2"}),
        ('inv "1 2; 3 4" --field "GF(7)"', {"matrix": [["5", "1"], ["5", "3"]]}),
        ('nullspace "1 2 3; 4 5 6"', {"matrix": [["1", "-2", "1"]]}),
        ('nullspace "1 2; 3 6" --left', {"matrix": [["-3", "1"]]}),
        ('nullspace "1 2; 3 6" --transpose', {"matrix": [["-3", "1"]]}),
        ('rowspace "2 4; 3 6"', {"matrix": [["1", "2"]]}),
        ('colspace "2 4; 3 6"', {"matrix": [["2", "3"]]}),
        ('lu "0 1; 2 3"', {"p": [["0", "1"], ["1", "0"]], "u": [["2", "3"], ["0", "1"]]}),
        ('lstsq "1 0; 1 1; 1 2" "6 0 0"', {"x": ["5", "-3"]}),
        ('lstsq "x = 1; x = 2"', {"x": ["3/2"], "unknowns": ["x"]}),
        ('solve "1 2 5; 3 4 11"', {"status": "unique", "x": ["1", "2"]}),
        ('solve "1 2; 3 4" "5 11"', {"x": ["1", "2"]}),
        ('solve "1 2; 3 4" --field QQ "-5; -11"', {"x": ["-1", "-2"]}),
        ('solve "2 0; 0 1" "2 4; 3 5"', {"x": [["1", "2"], ["3", "5"]]}),
        ('solve "2 0 2 4; 0 1 3 5" --augmented 2', {"x": [["1", "2"], ["3", "5"]]}),
        ('solve "2 0 | 2 4; 0 1 | 3 5"', {"x": [["1", "2"], ["3", "5"]]}),
        ('solve "1 1 1; 1 1 2"', {"status": "none", "x": None}),
        ("solve -x+y=1 x+y=3", {"unknowns": ["x", "y"], "x": ["1", "2"]}),
        ('solve "x + y = 3; x - y = 1" --unknowns y,x', {"unknowns": ["y", "x"], "x": ["1", "2"]}),
        (f"solve {SYSTEM} --no-cases", {"status": "unique"}),
        ("factor 360", {"factors": ["2", "2", "2", "3", "3", "5"]}),
        ('factor "2^32 + 1"', {"factors": ["641", "6700417"]}),
        ("factor 1", {"factors": []}),
    ],
)
def test_answers(result, line, expected):
    found = result(line)
    assert {key: found[key] for key in expected} == expected


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("-1 2; 3 4", "-1"),
        ("-1,2;3,4", "-1"),
        ("-1/2", "-1/2"),
        ("-h 1; 1 h", "-h"),
        ("-o;1", "-o"),
    ],
)
def test_text_may_start_with_a_minus_sign(result, text, first):
    assert result(f'rref "{text}" --steps')["start"][0][0] == first


def test_after_two_dashes_every_word_is_an_operand(run):
    Path("-A").write_text("1 2\n2 4\n", "utf-8")
    assert run("rank -- -A").out == "Rank over QQ: 1\n"


def test_text_from_an_ascii_locale(result):
    assert result(f"det {'−½'.encode().decode('ascii', 'surrogateescape')}")["det"] == "-1/2"


def test_short_writes_lose_nothing(monkeypatch):
    class Narrow(io.BytesIO):
        def write(self, data):
            return super().write(data[:3])

    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(Narrow(), encoding="utf-8"))
    assert main(["rank", "1"]) == 0
    assert stream.buffer.getvalue() == b"Rank over QQ: 1\n"


def test_a_closed_pipe_as_windows_reports_it(monkeypatch, capsys):
    class Closed(io.BytesIO):
        def write(self, data):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(Closed(), encoding="utf-8"))
    assert (main(["rank", "1"]), capsys.readouterr().err) == (141, "")


def test_a_full_disk_is_no_bad_input(run, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    status, _, err = run("rank 1 -o rank.txt")
    assert (status, os.listdir()) == (1, [])
    assert "No space" in err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_standard_input(result, encoding):
    for operand in ("", "-"):
        assert result(f"det {operand}", "1 2\r\n3 4\r\n".encode(encoding))["det"] == "-2"
    assert result("factor", "91\r\n".encode(encoding))["factors"] == ["7", "13"]
    assert result("check", HOMEWORK.replace("\n", "\r\n").encode(encoding))["first_error"] == 1


def test_right_hand_side_from_a_file_takes_the_field_of_the_matrix(result):
    rr.write(rr.matrix("1 2; 3 4", field="GF(7)"), "A.json")
    Path("-b.txt").write_text("12\n11\n", "utf-8")
    assert result("solve A.json -b.txt")["x"] == ["1", "2"]
    assert result("solve A.json -", b"12 11")["field"] == "GF(7)"


def test_reader_options(result):
    Path("t.csv").write_text("10;20\n1,5;3\n", "utf-8")
    assert result("rank t.csv --decimal ,")["rank"] == 1
    assert result("rref t.csv --decimal , --header")["shape"] == [1, 2]
    np.savez("both.npz", A=[[2, 0], [0, 4]], b=[[2], [8]])
    assert result("solve both.npz both.npz --variable A --variable b")["x"] == ["1", "2"]
    assert result('det "1,5 0; 0 2" --decimal ,')["det"] == "3"


@pytest.mark.parametrize(
    "name", ["data.csv", "my data.mtx", "matrix", "A", "../up/A", "2024data", "~/A.txt", "A.txt.gz"]
)
def test_a_mistyped_file_name_is_not_read_as_a_matrix(run, name):
    status, out, err = run(f'rank "{name}"')
    assert (status, out) == (2, "")
    assert f"no such file: {name}" in err


@pytest.mark.parametrize("text", ["1.5", "1.e5", "1/2", "2k", "1 2.j", "sqrt(2)", "[k]", "a b"])
def test_short_text_is_not_taken_for_a_file_name(result, text):
    assert result(f'rank "{text}"')["rank"] == 1


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("", 2, "a command is needed"),
        ("rrf 1", 2, "did you mean rref?"),
        ("rank date.csv", 2, "did you mean data.csv?"),
        ("rank .", 2, "is a folder"),
        ("rank 1 2 3", 2, "put double quotes"),
        ("rank 1 --stepz", 2, "--stepz"),
        ("rank", 2, "empty"),
        ('rank "1 2; 3"', 2, "row 2"),
        ('rank 1 --field "GF(6)"', 2, "GF(6)"),
        ('rank 1/7 --field "GF(7)"', 2, "GF(7)"),
        ("rank 1 --tol -1", 2, "tol"),
        ('rank "1 nan"', 2, "finite"),
        ('inv "1 2"', 2, "square"),
        ('solve "1 2; 3 4" "1 2 3"', 2, "3 entries"),
        ('solve "x = 1" 2', 2, "given twice"),
        ("solve - -", 2, "only one"),
        ('solve "ax + by = 1"', 2, "with --unknowns\n"),
        ("rref 1 --cases --transform", 2, "--transform"),
        ("rref 1 --format pdf", 2, "no output format"),
        ("rref 1 -o R.xlsx", 2, "cannot write a .xlsx"),
        ("rref 1 -o nowhere/R.csv", 2, "no folder nowhere"),
        ("rref 1 -o .", 2, "is a folder"),
        ("rref 1 --steps -o R.csv", 2, "--steps"),
        ("lu 1 --format mtx", 2, "one matrix"),
        (f"solve {SYSTEM} -o x.csv", 2, "3 cases"),
        ("factor 0", 2, "1 or more"),
        ("factor -6", 2, "1 or more"),
        ("factor 2.5", 2, "integer"),
        ('inv "1 2; 2 4" -o inverse.csv', 1, "rank is 1"),
        ('solve "1 1 1; 1 1 2" -o x.csv', 1, "no solution"),
        ("rank 9^9^9^9", 1, "raise ROWREDUCE_MAX_EXPONENT"),
        ('factor "(2^89 - 1) * (2^107 - 1)"', 1, "60 digits"),
    ],
)
def test_refusals(run, line, status, words):
    Path("data.csv").write_text("1,2\n", "utf-8")
    found = run(line)
    assert (found.status, found.out) == (status, "")
    assert words in found.err
    assert [path.name for path in Path().iterdir()] == ["data.csv"]


def test_a_forgotten_matrix_does_not_wait_for_the_terminal(run):
    status, _, err = run("rref", stdin=None)
    assert status == 2
    assert "MATRIX is missing" in err


def test_solve_gives_the_cases_and_says_how_it_read_the_names(run):
    status, out, err = run(f"solve {SYSTEM}")
    assert status == 0
    assert "k = -1: no solution" in out
    assert err == "rowreduce: note: unknowns: x, y; parameters: k\n"
    assert run('solve "kx + y = 1; x + ky = 1"').err.count("parameters") == 1
    assert "parameters: k" in run('solve "1 1; 1 1" "1 k"').err


def test_cases_of_rank_and_rref(result):
    for command in ("rank", "rref"):
        cases = result(f'{command} "1 k; -k 1" --cases')["cases"]
        assert [(case["zero"] != [], case["result"]["rank"]) for case in cases][-1] == (False, 2)
        assert len(cases) > 1
        assert len(result(f'{command} "1 k; -k 1" --real')["cases"]) == 1


def test_notes_go_to_standard_error_with_flags_for_keywords(run):
    status, out, err = run('rank "1 0.333333; 3 1"')
    assert (status, out) == (0, "Rank over QQ: 2\n")
    assert err.startswith("rowreduce: note: ")
    assert "--tol" in err
    assert run('rank "1 2; 3 4"').err == ""
    assert "without --steps" in run('rref "1 2; 3 4" --order forward-back').err
    assert "right-hand side" in run('nullspace "x + y = 1"').err
    assert "k != 0" in run('inv "[k]" --format csv').err


def test_keywords_become_flags_but_the_users_text_stays():
    assert with_flags('pass decimal="," (--decimal ,)') == "pass --decimal ,"
    assert with_flags('pass field="GF(7)" or real=True') == 'pass --field "GF(7)" or --real'
    assert with_flags("cannot read 'tol=3'") == "cannot read 'tol=3'"


@pytest.mark.parametrize(
    "command", ["rref", "ref", "solve", "rank", "det", "inv", "nullspace", "rowspace", "colspace"]
)
def test_steps_end_in_the_same_result(run, result, command):
    line = f'{command} "0 2 4; 2 1 0; 4 1 1"'
    plain, worked = result(line), result(f"{line} --steps")
    assert {key: worked[key] for key in plain} == plain
    assert worked["steps"][0]["kind"] == "swap"
    assert "R1 <-> R" in run(f"{line} --steps").out


def test_the_two_orders(result):
    def rows_cleared(order):
        work = result(f'rref "1 1 1; 1 2 2; 1 2 3" --steps --order {order}')["steps"]
        return [(step["row"], step["other"]) for step in work]

    assert rows_cleared("gauss-jordan").index((0, 1)) < 4
    assert rows_cleared("forward-back")[:3] == [(1, 0), (2, 0), (2, 1)]


def test_steps_of_a_singular_inverse_are_shown_before_the_error(run):
    status, out, err = run('inv "1 2; 2 4" --steps')
    assert status == 1
    assert "R2 <- R2 - 2*R1" in out
    assert "singular" in err


def test_check(result):
    Path("homework.txt").write_text(HOMEWORK, "utf-8")
    for report in (result("check homework.txt"), result("check", HOMEWORK.encode())):
        assert (report["first_error"], report["row"], report["column"]) == (1, 1, 2)


def test_factor_shows_its_work(run, result):
    assert run("factor 2419").out == "2419 = 41 * 59\n"
    assert run("factor", b"97\n").out == "97 is prime\n"
    assert "50^2 == 9^2 (mod 2419)" in run("factor 2419 --steps").out
    division, sieve = result("factor 174926 --steps")["steps"]
    assert division["parts"] == {"2": 1, "87463": 1}
    assert math.gcd(int(sieve["a"]) - int(sieve["b"]), 87463) == int(sieve["gcd"]) in (149, 587)
    assert set(sieve["dependency"]) <= {relation["root"] for relation in sieve["relations"]}


@pytest.mark.parametrize("format", ["text", "markdown", "latex", "html"])
@pytest.mark.parametrize("line", ["factor 2419 --steps", 'solve "1 1 100; 1 -1 18" --steps'])
def test_pages(run, line, format):
    status, out, _ = run(f"{line} --format {format}")
    assert status == 0
    assert "41" in out
    assert "59" in out
    assert {"text": "[", "markdown": "$$", "latex": r"\begin", "html": "<html"}[format] in out


@pytest.mark.parametrize("command", ["rref", "nullspace"])
@pytest.mark.parametrize(
    "extension", ["txt", "csv", "tsv", "json", "mtx", "sms", "alist", "npy", "tex", "mtx.gz"]
)
def test_a_saved_matrix_reads_back(run, command, extension):
    A = rr.matrix(np.random.default_rng(0).integers(2, size=(25, 60)), field="GF(2)")
    rr.write(A, "A.json")
    assert run(f"{command} A.json -o out.{extension}") == (0, "", "")
    expected = rr.rref(A).matrix if command == "rref" else rr.nullspace(A)
    assert rr.read(f"out.{extension}", field="GF(2)") == expected


def test_format_wins_over_the_extension(run):
    run('solve "2 0 1; 0 1 3" -o x.dat --format csv')
    assert rr.read("x.dat").tolist() == [[Fraction(1, 2)], [3]]


def test_saved_latex_steps_are_a_whole_document(run):
    run(f"solve {SYSTEM} --steps -o work.tex")
    assert Path("work.tex").read_text("utf-8").count(r"\documentclass") == 1
    assert r"\documentclass" not in run(f"solve {SYSTEM} --steps --format latex").out


def test_a_failure_leaves_the_old_file(run):
    Path("out.alist").write_text("old", "utf-8")
    assert run('rref "2 1" -o out.alist').status == 2
    assert Path("out.alist").read_text("utf-8") == "old"


def test_only_a_terminal_gets_colour_and_abbreviation(run, monkeypatch, capsys):
    line = f'rref "{" ".join(map(str, range(1, 51)))}"'
    piped = run(line).out
    assert " 25 " in piped
    assert piped.isascii()
    assert "\x1b" not in piped

    def on_terminal(encoding):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", terminal := Terminal(encoding))
            assert main(shlex.split(line)) == 0
        return terminal.shown()

    assert "\x1b[" in on_terminal("utf-8")
    assert " 25 " not in on_terminal("utf-8")
    assert "abbreviated" in capsys.readouterr().err
    assert on_terminal("latin-1").isascii()
    monkeypatch.setenv("NO_COLOR", "1")
    assert "\x1b" not in on_terminal("utf-8")


def test_a_stream_that_is_not_utf8_gets_ascii(monkeypatch):
    monkeypatch.setattr(sys, "stdout", out := Terminal("ascii"))
    monkeypatch.setattr(sys, "stderr", err := Terminal("cp1252"))
    assert (main(["det", "λ 0; 0 1"]), main(["det", "1 2"])) == (0, 2)
    assert r"\u03bb" in out.shown()
    assert "1x2" in err.shown()


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (KeyboardInterrupt(), 130, "interrupted"),
        (MemoryError(), 1, "memory"),
        (rr.UndecidableError("cannot tell"), 1, "cannot tell"),
        (ZeroDivisionError("oops"), 70, "ZeroDivisionError: oops"),
    ],
)
def test_never_a_traceback(run, monkeypatch, error, status, words):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(rr, "rank", fail)
    found = run("rank 1")
    assert found.status == status
    assert words in found.err
    assert found.err.count("\n") == 1


def test_progress_is_drawn_on_a_terminal_and_wiped(monkeypatch, capsys):
    from rowreduce.cli import progress
    from rowreduce.support.notify import report_progress

    def slow_rank(_):
        report_progress("eliminating", 0.5)
        for _ in range(1000):
            if "50%" in terminal.shown():
                break
            progress.time.sleep(0.01)
        return 1

    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0.01)
    monkeypatch.setattr(rr, "rank", slow_rank)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    assert main(["rank", "1"]) == 0
    *drawn, wiped, rest = terminal.shown().split("\r")
    assert drawn[-1].startswith("eliminating [##########          ] 50%")
    assert (wiped.strip(), rest) == ("", "")
    assert capsys.readouterr().out == "Rank over QQ: 1\n"


@pytest.mark.parametrize("name", COMMANDS)
def test_the_examples_in_the_help_run(run, name):
    Path("homework.txt").write_text(HOMEWORK, "utf-8")
    status, out, _ = run(f"{name} --help")
    examples = out.split("examples:\n")[1].splitlines()
    assert status == 0
    assert examples
    for example in examples:
        assert run(example.removeprefix("  rowreduce ")).status == 0


def test_version_and_overview(run):
    status, out, err = run("--version")
    assert (status, out.splitlines()[0], err) == (0, f"rowreduce {rr.__version__}", "")
    assert all(name in run("--help").out for name in COMMANDS)
    assert run("help rref") == run("rref -h")


def test_the_manual_names_every_command_and_option():
    manual = (Path(__file__).parents[2] / "docs" / "command-line.md").read_text(encoding="utf-8")
    names = [*COMMANDS, *(f"--{option.replace('_', '-')}" for option in OPTIONS)]
    assert [name for name in names if f"`{name}" not in manual] == []
