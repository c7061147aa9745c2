"""The LaTeX goes through pdflatex, and the HTML through a headless Chromium."""

import re

import numpy as np
import pytest
from programs import compiled, headless_chromium, in_notes, visible

import rowreduce as rr
from rowreduce.render import Answer, display, render

NASTY = "<b>&_%$"


def test_every_kind_of_result_compiles(tmp_path):
    odd = rr.matrix("2 4 1; 1 2 1/3", rows=["[r]", "\\end{array}~^#"], columns=[NASTY, "λ", "水é"])
    square, system = "0 2; 3 4", "k*x + y = 1; x + k*y = 1"
    results = [
        *(rr.steps(square, goal=goal) for goal in ("rref", "ref", "solve", "inv", "det")),
        rr.steps(odd, transform=True),
        rr.steps(odd, goal="nullspace"),
        rr.steps([[1e-9, 2], [3, 4j]], goal="det", normalize=True),
        rr.steps(square, field=rr.GF(256, modulus=0x11B)),
        rr.steps(system, goal="solve", unknowns="x y"),
        rr.solve_cases(system, unknowns="x y"),
        rr.solve(odd.T, [1, 0, 0]),
        rr.steps("a 1 b; c 2 1", goal="solve"),
        rr.solve("sqrt(2) 1 pi"),
        rr.lu(odd),
        Answer("left_nullspace", rr.left_nullspace(odd[:, :2]), rr.QQ),
        rr.matrix(np.zeros((0, 2))),
        rr.check_work(["1 2 3; 2 5 7", "1 2 3; 0 1 2"]),
    ]
    notebook = [display(result, "notebook") for result in results]
    notebook.append(rr.matrix(np.eye(30))._repr_latex_())
    compiled(in_notes(*(render(result, "latex") for result in results), *notebook), tmp_path)


def test_fifteen_columns_fit_the_page(tmp_path):
    work = rr.steps(np.random.default_rng(1).integers(-9, 10, (3, 15)), augmented=1)
    assert "Overfull" not in compiled(in_notes(work.render("latex")), tmp_path)
    wide = rr.steps(np.random.default_rng(1).integers(-999, 999, (5, 25)))
    assert "Overfull" not in compiled(wide.render("latex", standalone=True), tmp_path)


@pytest.fixture(scope="module")
def browser():
    with headless_chromium() as opened:
        yield opened


@pytest.fixture
def page(browser, tmp_path):
    A = rr.matrix("0 1 2; 1 2 3; 3 6 9", columns=["x", NASTY, "</script>"])
    path = tmp_path / "steps.html"
    path.write_text(rr.steps(A).render("html"), encoding="utf-8")
    browser.get(path.as_uri())
    return browser


def test_the_page_steps_by_button_and_key(page):
    from selenium.webdriver import Keys

    def press(key):
        page.find_element("tag name", "body").send_keys(key)

    assert visible(page, "#position") == ["1 of 5"]
    assert not page.find_element("id", "previous").is_enabled()
    page.find_element("id", "next").click()
    assert visible(page, ".operation") == ["R1 ↔ R2"]
    press(Keys.ARROW_RIGHT)
    assert visible(page, ".operation") == ["R3 ← R3 − 3·R1"]
    assert (visible(page, ".changed"), visible(page, ".marked")) == (["0", "0", "0"], ["1"])
    press(Keys.END)
    press(Keys.ARROW_RIGHT)
    assert "rank 2" in visible(page, "h2")[0]
    page.find_element("id", "previous").click()
    press(Keys.ARROW_LEFT)
    assert visible(page, "#position") == ["3 of 5"]
    page.find_element("id", "all").click()
    assert len(visible(page, "section")) == 5


def test_the_page_prints_every_step_and_no_button(page):
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        assert (len(visible(page, "section")), visible(page, "button, .before")) == (5, [])
    finally:
        page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})


def test_the_page_loads_nothing_and_shows_labels_as_text(page):
    assert page.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert not re.search(r"https?:|\bsrc=|\bhref=|url\(|@import", page.page_source)
    assert visible(page, "th") == ["x", NASTY, "</script>"]
    assert not page.find_elements("tag name", "b")


def test_each_frame_names_its_case_and_powers_are_set(browser, tmp_path):
    path = tmp_path / "cases.html"
    path.write_text(rr.steps("k 1; 1 k").render("html"), encoding="utf-8")
    browser.get(path.as_uri())
    cases = browser.execute_script(
        """return frames.flatMap((_, i) => (show(i), [...document.querySelectorAll(".section")]
        .filter(heading => heading.checkVisibility()).map(heading => heading.textContent)))"""
    )
    assert cases[:2] == ["Case 1: k = 1", "Case 2: k = −1"]
    assert cases[2:] == ["Case 3: k ≠ 1 and k ≠ −1"] * 4
    browser.find_element("id", "all").click()
    assert "1 − k²" in browser.find_element("tag name", "body").text
