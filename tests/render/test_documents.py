"""The LaTeX goes through pdflatex, and the HTML through a headless Chromium."""

import os
import re
import shutil
import subprocess

import numpy as np
import pytest

import rowreduce as rr
from rowreduce.render import Answer, display, render

NASTY = "<b>&_%$"


def program(*names):
    for name in names:
        if path := shutil.which(name):
            return path
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")


def compiled(source, folder):
    """The log of a run of pdflatex that succeeded."""
    (folder / "notes.tex").write_text(source, encoding="utf-8")
    command = [program("pdflatex"), "-interaction=nonstopmode", "-no-shell-escape", "notes.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, errors="replace", timeout=120)
    assert run.returncode == 0, run.stdout[-2000:]
    return run.stdout


def in_notes(*fragments):
    body = "\n\n".join(fragments)
    preamble = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    return f"{preamble}\n{body}\n\\end{{document}}"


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
    chromium, driver = program("chromium", "chromium-browser"), program("chromedriver")
    with pytest.MonkeyPatch.context() as patch:
        # With both paths given Selenium Manager does not run; these keep it quiet if it did.
        patch.setenv("SE_OFFLINE", "true")
        patch.setenv("SE_AVOID_STATS", "true")
        from selenium import webdriver

        options = webdriver.ChromeOptions()
        options.binary_location = chromium
        for flag in (
            "--headless=new",
            "--no-sandbox",  # containers have no user namespaces
            "--disable-dev-shm-usage",
            "--disable-background-networking",
            "--disable-component-update",
            "--host-resolver-rules=MAP * ~NOTFOUND",
        ):
            options.add_argument(flag)
        with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
            yield opened


@pytest.fixture
def page(browser, tmp_path):
    A = rr.matrix("0 1 2; 1 2 3; 3 6 9", columns=["x", NASTY, "</script>"])
    path = tmp_path / "steps.html"
    path.write_text(rr.steps(A).render("html"), encoding="utf-8")
    browser.get(path.as_uri())
    return browser


def visible(page, selector):
    found = page.find_elements("css selector", selector)
    return [element.text for element in found if element.is_displayed()]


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
