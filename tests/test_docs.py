"""The manual's snippets run, and its links lead somewhere."""

import re
import subprocess
import sys

import pytest
from support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*/*.md"))]


def snippets(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


def commands(page):
    """The lines of a page's shell snippets that run our command. The others set up a machine."""
    lines = "".join(snippets(page, "sh")).replace("\\\n", "").splitlines()
    return [line for line in lines if line.startswith("smoothofdm")]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if snippets(p, "python") or commands(p)], ids=lambda p: p.name
)
def test_snippets_run(page, tmp_path):
    """The Python comes first, in one program: it makes the files that the commands read."""
    if program := "\n".join(snippets(page, "python")):
        python = [sys.executable, "-W", "error::UserWarning", "-c", program]
        output = subprocess.check_output(python, cwd=tmp_path, text=True)
        assert not re.search(r" :(warning|error):", output)
        printed = [line for line in output.splitlines() if " :info:" not in line]
        for promised in re.findall(r"print.*# (.*)", program):
            assert set(promised.split(", then ")) <= set(printed)
    for line in commands(page):
        done = subprocess.run(line, shell=True, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, line + done.stdout + done.stderr
        assert "warning" not in done.stderr


def test_the_readme_lists_every_page():
    assert all(f"({page.relative_to(ROOT)})" in PAGES[0].read_text() for page in PAGES[1:])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text()):
        assert (page.parent / path).is_file(), path
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", (page.parent / path).read_text())
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
