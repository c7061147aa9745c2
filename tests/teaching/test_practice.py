"""The practice page, played in a headless Chromium."""

import random
import re
from fractions import Fraction

import pytest
from programs import compiled, headless_chromium, in_notes, visible

import rowreduce as rr
from rowreduce.cli import main
from rowreduce.teaching.practice import practice_page

NASTY = "</script><b>"
ENTER, TAB, CONTROL, ESCAPE = "\ue007", "\ue004", "\ue009", "\ue00c"
SHOWN_MATRIX = """[...document.querySelectorAll("#matrix tbody tr")].map(row =>
  [...row.querySelectorAll("td > span")].map(entry => entry.textContent.replace("−", "-")))"""
FOLLOW_HINTS = f"""
  const find = id => document.getElementById(id);
  return JSON.parse(find("data").textContent).problems.map((_, k) => {{
    document.body.hidden = true;  // a layout after each click would take most of the time
    find("problems").children[k]?.click();
    for (let i = 0; i < 200 && (find("hint").click(), find("follow")); i++) find("follow").click();
    document.body.hidden = false;
    find("copy-text").click();
    return [{SHOWN_MATRIX}, find("copied").value,
      [...document.querySelectorAll("#result h2, #result p")].map(line => line.textContent)];
  }});"""


class Student:
    def __init__(self, browser, path):
        self.browser, self.path = browser, path

    def open(self, *problems, goal=None):
        if problems:
            self.path.write_text(practice_page(list(map(rr.matrix, problems)), goal), "utf-8")
        self.browser.get(self.path.as_uri())

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def click(self, *selectors):
        for selector in selectors:
            self.find(selector).click()

    def press(self, *keys):
        for key in keys:
            self.browser.switch_to.active_element.send_keys(key)

    def tab_to(self, name):
        for _ in range(30):
            if self.browser.switch_to.active_element.get_attribute("id") == name:
                return
            self.press(TAB)
        pytest.fail(f"{name} cannot be reached by keyboard")

    def fill(self, selector, text):
        self.find(selector).clear()
        self.find(selector).send_keys(text)

    def text(self, selector):
        return self.find(selector).get_attribute("textContent").replace("−", "-")

    @property
    def matrix(self):
        return rr.matrix(self.browser.execute_script(f"return {SHOWN_MATRIX}"))

    def follow_hints(self):
        return self.browser.execute_script(FOLLOW_HINTS)


@pytest.fixture(scope="module")
def browser():
    with headless_chromium() as opened:
        still = {"features": [{"name": "prefers-reduced-motion", "value": "reduce"}]}
        opened.execute_cdp_cmd("Emulation.setEmulatedMedia", still)
        opened.set_window_size(1100, 900)
        yield opened


@pytest.fixture
def student(browser, tmp_path):
    yield Student(browser, tmp_path / "practice.html")
    browser.execute_script("localStorage.clear()")
    assert [line for line in browser.get_log("browser") if line["level"] == "SEVERE"] == []


def test_an_exercise_by_mouse(student):
    A = rr.exercise(2, 3, goal="solve", seed=9)
    main(["exercise", "2x3", "--goal=solve", "--seed=9", "--practice", "-o", str(student.path)])
    student.open()
    work, factor = rr.steps(A, goal="solve", order="forward-back"), 2
    assert {step.kind for step in work} == {"swap", "scale", "add"}
    for step in work:
        student.click(f"[value={step.kind}] + span", f"#target :nth-child({step.row + 1})")
        if step.other is not None:
            student.click(f"#source :nth-child({step.other + 1})")
        if step.kind == "add":
            student.click(f"#sign [value='{'+' if step.factor > 0 else '-'}']")
        wanted = {"swap": factor, "add": abs(step.factor or 0), "scale": 1 / (step.factor or 1)}
        while factor != wanted[step.kind]:
            student.click("#more" if factor < wanted[step.kind] else "#less")
            factor = int(student.find("#factor").get_attribute("value"))
        student.click("#apply")
        assert student.matrix == step.matrix
        assert ("✓" in student.text("#echelon")) == step.matrix.to_sympy().is_echelon
        assert ("✓" in student.text("#reduced")) == (step is work[-1])
    values = "".join(f"x{j} = {x}" for j, x in enumerate(work.result.x, 1))
    assert student.text("#result").startswith(f"Unique solution{values}")


def test_an_exercise_by_keyboard_with_the_arithmetic_by_hand(student):
    A = rr.exercise(2, 2, goal="inv", seed=1)
    student.open(A, goal="inv")
    student.tab_to("by-hand")
    student.press(" ")
    student.tab_to("typed")
    for step in rr.steps(A, goal="inv"):
        student.press(str(step) + ENTER)
        if step.kind != "swap":
            row = step.matrix.tolist()[step.row]
            student.press(*(f"{x + (j == 2)}{ENTER}" for j, x in enumerate(row)))
            assert "The entry in column 3 is off" in student.text("#message")
            student.press(f"{row[2]}{ENTER}")
        assert student.matrix == step.matrix
    assert student.text("#result table") == "".join(str(x) for row in rr.inv(A) for x in row)
    student.press(CONTROL + "z")
    assert not student.find("#result").is_displayed()
    before = student.matrix
    student.press("?", ENTER, ESCAPE)
    assert student.matrix == before
    student.tab_to("new")
    student.press(ENTER, "1 2; 3 4")
    student.tab_to("start")
    student.press(ENTER)
    assert student.matrix == [[1, 2], [3, 4]]


@pytest.mark.parametrize("field", ["QQ", "GF(2)", "GF(7)", "GF(2^89-1)"])
def test_the_hints_end_at_the_rref_and_the_copy_replays(student, field):
    generator, problems = random.Random(field), []
    for _ in range(12):
        height, width = generator.randint(1, 4), generator.randint(1, 5)
        entries = [0, 0, 0, 1, -1, 2, 3, -5, 10**20, Fraction(2, 3)]
        rows = [generator.choices(entries, k=width) for _ in range(height)]
        problems.append(rr.matrix([*rows, *rows[: generator.randint(0, 1)]], field=field))
    student.open(*problems)
    for A, (shown, copied, _) in zip(problems, student.follow_hints(), strict=True):
        assert rr.matrix(shown, field=field) == rr.rref(A).matrix == rr.replay(A, copied).result
        assert rr.matrix(copied.splitlines()[0][2:], field=field) == A


@pytest.mark.parametrize(
    ("problem", "goal", "lines"),
    [
        (
            "x + 2y = 3; 2x + 4y = 6",
            None,
            ["Infinitely many solutions", "x = 3 - 2 y", "y is free."],
        ),
        ("1 1 | 1; 2 2 | 3", None, ["No solution", "R2 says 0 = 1, which is impossible."]),
        (rr.matrix("1 1 | 1", field="GF(3)"), None, ["3 solutions", "x1 = 1 + 2 x2"]),
        ("0 2 1; 3 4 0; 1 1 5", "det", ["The determinant is -31"]),
        ("1 2; 2 4", "inv", ["No inverse"]),
        ("2 1", "nullspace", ["The null space has dimension 1", "x1 = -1/2 x2"]),
        ("2 4; 1 3", None, ["Reduced row echelon form", "Rank 2, with pivots in columns 1, 2."]),
    ],
)
def test_the_page_states_the_answer(student, problem, goal, lines):
    student.open(problem, goal=goal)
    assert [line.replace("−", "-") for line in student.follow_hints()[0][2]][: len(lines)] == lines


def test_typed_operations_mean_what_replay_takes_them_to(student, tmp_path):
    typed = (
        "R2 <- R2 - 3 R1; R2 - 3R1 -> R2; R₂ → R₂ − 3·R₁; r2 -= 0.5 r1; R3 /= 2; R3 = (1/2) R3; "
        "swap R1 R3; R1 ↔ R2; R2 <- 2 R2 - 1/3 R1 + R3; R1 <- -(R1 - R2)/4"
    )
    A = rr.matrix("1 2 | 3; 4 5 | 6; 7 8 | 10")
    student.open(A)
    student.find("#typed").send_keys(typed.replace("; ", ENTER) + ENTER)
    assert student.matrix == rr.replay(A, typed).result
    student.click("#copy-text")
    assert student.matrix == rr.replay(A, student.find("#copied").get_attribute("value")).result
    student.click("#copy-latex")
    latex = student.find("#copied").get_attribute("value")
    assert latex.count(r"\xrightarrow") == 10
    compiled(in_notes(latex), tmp_path)


def test_what_is_no_row_operation_gets_a_message(student):
    A = rr.matrix("1 2; 3 4", field="GF(7)")
    student.open(A)
    for typed, words in {
        "R1 <- 0 R1": "Scaling by 0",
        "R1 <- 7 R1": "Scaling by 0 (modulo 7)",
        "R1 <- R1/14": "divides by 0",
        "R1 <- R2": "loses R1",
        "R1 <- R1 + 1": "not a number on its own",
        "R1 <- R1 R2": "not a sum",
        "R3 <-> R1": "no row R3",
        "R1 <- <b>R1": "<b>",
        "R2 - R1": "one arrow",
    }.items():
        student.fill("#typed", typed + ENTER)
        assert words in student.text("#message")
    student.click("[value=scale] + span", "#times [value='*']")
    student.fill("#factor", "0" + ENTER)
    assert "Scaling by 0" in student.text("#message")
    assert student.matrix.tolist() == A.tolist()


def test_a_matrix_of_ones_own_and_the_work_outlast_a_reload(student):
    student.open("1 2; 3 4")
    student.click("#hint", "#follow", "#new")
    for entries, modulus, words in [
        ("1 2\n3", "", "row 1 has 2 and row 2 has 1"),
        ("1 | 2 3\n4 5 | 6", "", "The bar is not in the same place"),
        (f"1 {NASTY}", "", f"Row 1, column 2: “{NASTY}” is not a number"),
        ("1 2", "9", "3 divides it"),
        ("1/5 2", "5", "divides by 0"),
    ]:
        student.fill("#entries", entries)
        student.fill("#modulus", modulus + ENTER)
        assert words in student.text("#own-message")
    student.fill("#entries", "[[2, 1/2], [-1, 0.5]]")
    student.click("#start")
    student.fill("#typed", "R1 /= 2" + ENTER)
    student.browser.refresh()
    assert student.matrix == [[1, 4], [4, 3]]
    student.click("#undo")
    assert student.matrix == [[2, 3], [4, 3]]
    student.click("#remove")
    assert student.matrix == [[1, 2], [0, -2]]
    student.click("#restart")
    assert student.matrix == [[1, 2], [3, 4]]


def test_damaged_storage_gives_a_fresh_start(student):
    student.open("1 2; 3 4")
    student.browser.execute_script("localStorage[localStorage.key(0)] = '{\"current\": 9}'")
    student.browser.refresh()
    assert student.matrix == [[1, 2], [3, 4]]


def test_labels_stay_text_and_nothing_is_loaded(student):
    labels = [NASTY, "<!--$data#0", "b"]
    student.open(rr.matrix("1 1 | 2", columns=labels))
    assert visible(student.browser, "#matrix thead th") == labels
    assert f"{NASTY} = 2 - <!--$data#0" in student.text("#result")
    assert not student.browser.find_elements("tag name", "b")
    assert student.browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert not re.search(r"https?:|\bsrc=|\bhref=|url\(|@import", student.path.read_text("utf-8"))


def test_a_phone_needs_no_sideways_scrolling(student):
    metrics = {"width": 320, "height": 640, "deviceScaleFactor": 1, "mobile": False}
    student.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    try:
        student.open(*(rr.exercise(4, 4, goal="inv", seed=n) for n in range(2)), goal="inv")
        student.follow_hints()
        overflow = "const e = document.documentElement; return e.scrollWidth - e.clientWidth"
        assert student.browser.execute_script(overflow) == 0
    finally:
        student.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
