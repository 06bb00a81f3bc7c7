"""The manual's snippets run, and its links lead somewhere."""

import re
import subprocess
import sys

import pytest
from support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def snippets(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


@pytest.mark.parametrize("page", [p for p in PAGES if snippets(p, "python")], ids=lambda p: p.name)
def test_python_snippets(page, tmp_path):
    program = "\n".join(snippets(page, "python"))
    output = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert not re.search(r"smoother :", output)
    if promised := re.search(r"print.*# (.*)", program):
        assert output.splitlines() == promised[1].split(", then ")


@pytest.mark.parametrize(
    "command",
    [
        line
        for page in PAGES
        for line in "".join(snippets(page, "sh")).splitlines()
        if line.startswith("smoothofdm design")
    ],
)
def test_commands(command, tmp_path):
    assert "Optimal(" in subprocess.check_output(command.split(), cwd=tmp_path, text=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text()):
        assert (page.parent / path).is_file(), path
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", (page.parent / path).read_text())
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
