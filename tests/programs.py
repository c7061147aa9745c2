"""The programs that documents are tried in: pdflatex and a headless Chromium."""

import os
import shutil
import subprocess
from contextlib import contextmanager

import pytest


def program(*names):
    for name in names:
        if path := shutil.which(name):
            return path
    is_required = os.environ.get("ROWREDUCE_REQUIRE_PROGRAMS")
    (pytest.fail if is_required else pytest.skip)(f"{names[0]} is not installed")


def compiled(source, folder):
    """The log of a run of pdflatex that succeeded."""
    (folder / "notes.tex").write_text(source, encoding="utf-8")
    command = [program("pdflatex"), "-interaction=nonstopmode", "-no-shell-escape", "notes.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, encoding="latin-1", timeout=120)
    assert run.returncode == 0, run.stdout[-2000:]
    return run.stdout


def in_notes(*fragments):
    body = "\n\n".join(fragments)
    preamble = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    return f"{preamble}\n{body}\n\\end{{document}}"


@contextmanager
def headless_chromium():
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


def visible(page, selector):
    found = page.find_elements("css selector", selector)
    return [element.text for element in found if element.is_displayed()]
