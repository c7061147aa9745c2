"""The commands `exercise` and `practice`, and the search for cases."""

import json
import shlex
import threading
from pathlib import Path

import pytest
from programs import compiled

import rowreduce as rr
from rowreduce.cli import main, output

SYSTEM = 'solve "kx + y = 1; x + ky = 1" --unknowns x,y'


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: (main(shlex.split(line)), *capsys.readouterr())


def test_a_sheet_has_the_problems_of_its_seed_and_their_key(run):
    line = "exercise 3x4 --goal solve --status unique,many,none --count 6 --seed 3 --format json"
    sheet = json.loads(run(line)[1])
    assert run(line) == run(line.replace("3x4", "3 4"))
    statuses = [rr.solve(problem["matrix"]).status for problem in sheet["problems"]]
    assert statuses == [key["status"] for key in sheet["key"]]
    assert sorted(statuses) == ["many", "many", "none", "none", "unique", "unique"]
    assert run("exercise --seed 7 -o A.csv")[0] == 0
    assert rr.read("A.csv") == rr.exercise(3, 4, seed=7)


@pytest.mark.parametrize(
    ("operands", "count"),
    [("x+y=1 x-y=0", 1), ('"x+y=1; x=0" "x=2; y=1"', 2), ('"A = [1 2; 3 4]" "B = [5 6]"', 2)],
)
def test_operands_are_problems_unless_each_is_one_equation(run, operands, count):
    assert run(f"practice {operands}")[1].count('{"rows":[') == count


def test_a_seed_that_was_not_given_is_told(run):
    _, sheet, note = run("exercise")
    assert run(f"exercise --seed {note.split()[3]}")[1:] == (sheet, "")


@pytest.mark.parametrize("extension", ["tex", "html", "md", "txt"])
def test_the_key_follows_or_has_its_own_file(run, extension):
    run(f"exercise --count 2 --seed 1 -o both.{extension}")
    run(f"exercise --count 2 --seed 1 -o sheet.{extension} --key key.{extension}")
    texts = [Path(f"{name}.{extension}").read_text("utf-8") for name in ("both", "sheet", "key")]
    assert ["Problem 2" in text for text in texts] == [True, True, False]
    assert ["Solution to problem 2" in text for text in texts] == [True, False, True]
    assert not any("<script" in text for text in texts)


def test_the_sheet_compiles_with_the_key_on_a_new_page(run, tmp_path):
    run("exercise 2 2 --goal inv --seed 1 -o sheet.tex")
    log = compiled(Path("sheet.tex").read_text("utf-8"), tmp_path)
    assert "(2 pages" in log
    assert "Overfull" not in log


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("exercise 2 3 --rank 3 --key key.tex", "at most 2"),
        ("exercise -o sheet.tex --key Sheet.tex", "a file of its own"),
        ("exercise three", "rows and columns"),
        ("exercise --count 0", "--count must be"),
        ("exercise --count 2 -o A.csv", "one matrix"),
        ("exercise -o a.tex --key a.tex", "a file of its own"),
        ("exercise --key key.csv", "more than a matrix"),
        ("exercise --practice -o a.tex", "is HTML"),
        ("exercise 30 30 --practice -o a.html --key key.html", "1 to 24 rows"),
        ('practice "1 2" "1 2; 3" -o a.html', "problem 2: "),
        ('practice "1 k" -o a.html', "QQ or GF(p)"),
        ('practice "1 2" --field "GF(4)" -o a.html', "QQ or GF(p)"),
        ('practice "1 2" --field Z/6 -o a.html', "QQ or GF(p)"),
        ('practice "1 2" --field ZZ -o a.html', "QQ or GF(p)"),
        ('practice "1 2" --field RR -o a.html', "--field QQ"),
        ('practice "1 2" --goal det -o a.html', "square"),
        ('practice "1; 2" --goal solve -o a.html', "column of coefficients"),
    ],
)
def test_refusals_write_nothing(run, line, words):
    status, out, err = run(line)
    assert (status, out, list(Path().iterdir())) == (2, "", [])
    assert words in err


@pytest.mark.parametrize(
    ("line", "generic"),
    [
        (f"{SYSTEM} --max-cases 1", "x = 1/(k + 1)"),
        (f"{SYSTEM} --timeout 0", "x = 1/(k + 1)"),
        ('rank "1 k; k 1" --cases --max-cases 1', "Rank with symbolic entries: 2"),
        ('rref "1 k; k 1" --cases --max-cases 1', "rank 2"),
    ],
)
def test_the_generic_answer_stays_when_the_budget_runs_out(run, line, generic):
    status, out, err = run(line)
    assert status == 1
    assert generic in out
    assert out.endswith("the special cases are missing.\n")
    assert "--no-cases" in err
    assert json.loads(run(f"{line} --format json")[1])["assumes"]
    assert run(f"{line} -o generic.txt")[0] == 1
    assert Path("generic.txt").read_text("utf-8") == out


@pytest.fixture
def slow_search(monkeypatch):
    """The search waits until the generic answer has been written, and then does `then`."""

    def slow_search(then):
        written, write, solve_cases = threading.Event(), output.Destination._write, rr.solve_cases
        monkeypatch.setattr(output, "_PATIENCE_SECONDS", 0)
        monkeypatch.setattr(output.Destination, "_write", lambda *a: (write(*a), written.set()))

        def search(*arguments, **options):
            assert written.wait(60)
            then()
            return solve_cases(*arguments, **options)

        monkeypatch.setattr(rr, "solve_cases", search)

    return slow_search


def test_slow_cases_follow_the_generic_answer(run, slow_search):
    slow_search(lambda: None)
    status, out, err = run(SYSTEM)
    assert status == 0
    assert out.index("This assumes") < out.index("k = -1: no solution")
    assert "missing" not in out
    assert "still looking" in err


def test_slow_cases_replace_the_generic_answer_in_a_file(run, slow_search):
    early = []
    slow_search(lambda: early.append(Path("x.md").read_text("utf-8")))
    assert run(f"{SYSTEM} -o x.md")[0] == 0
    assert "cases are missing" in early[0]
    assert "3 cases" in Path("x.md").read_text("utf-8")


def test_an_interrupt_keeps_the_generic_answer(run, slow_search):
    def interrupt():
        raise KeyboardInterrupt

    slow_search(interrupt)
    status, out, _ = run(SYSTEM)
    assert (status, out.count("x = 1/(k + 1)")) == (130, 1)
    assert out.endswith("missing.\n")


def test_steps_follow_the_options_for_cases(run):
    line = 'rref "k -1; 1 k" --steps'
    assert "Case 1: k^2 = -1" in run(line)[1]
    assert "Case" not in run(f"{line} --real")[1]
    assert run(f"{line} --no-cases")[1].endswith("The steps assume k^2 != -1.\n")
