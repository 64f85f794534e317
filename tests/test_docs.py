"""Every Python block and every symeos command in the README and the docs runs."""

import re
import shlex
import sys
from pathlib import Path

import pytest

from docs.render import rendered_pages

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|sh|csv)(?: title=\"(\S+)\")?\n(.*?)^```", re.MULTILINE | re.DOTALL)


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.filterwarnings("default::symeos.SymeosWarning")
@pytest.mark.parametrize("page", [x for x in PAGES if BLOCK.search(x.read_text())], ids=name_of)
def test_code_runs(page, tmp_path, monkeypatch, symeos_command):
    """A block with a title is saved as that file, for later blocks to use."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    namespace = {"__name__": "docs"}
    for language, title, code in BLOCK.findall(page.read_text()):
        if title:
            (tmp_path / title).write_text(code)
        if language == "python":
            exec(compile(code, name_of(page), "exec"), namespace)
        for line in code.replace("\\\n", " ").splitlines() if language == "sh" else ():
            if line.startswith("symeos "):
                status, _, errors = symeos_command(*shlex.split(line, comments=True)[1:])
                assert status == 0, f"{line}\n{errors}"
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|\$\$.*?\$\$|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_equations_and_reference_are_current():
    pages = rendered_pages()
    stale = [name_of(page) for page, text in pages.items() if page.read_text("utf-8") != text]
    assert stale == [], "run `make docs`"
