"""The examples in the README and the manual run, and their links lead somewhere."""

import re
from pathlib import Path

import pytest

from support.data import public

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# A text block straight after the code is its output.
EXAMPLE = re.compile(r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.DOTALL | re.MULTILINE)


def text_of(page):
    return page.read_text(encoding="utf-8")


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


@each([page for page in PAGES if EXAMPLE.search(text_of(page))])
def test_examples_run(page, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scope = {"__name__": "__main__"}
    for code, shown in EXAMPLE.findall(text_of(page)):
        try:
            exec(compile(code, str(page), "exec"), scope)
        except ConnectionError as error:
            pytest.skip(str(error))
        printed = capsys.readouterr().out
        assert printed == shown or not shown


@each([*PAGES, *sorted(ROOT.glob("[bdv]*/README.md")), *sorted(ROOT.glob("vignettes/[a-z]*.md"))])
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", text_of(page), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_translation_of_rs_vignette_runs():
    public("yeast"), public("mice")
    section = text_of(ROOT / "docs" / "migrating.md").split("\n## ")[2]
    cells = [row.split(" | ")[1] for row in section.splitlines() if row.startswith("| `")]
    scope = {}
    exec("\n".join(re.findall("`([^`]+)`", " ".join(cells))), scope)
    assert (scope["best"].eta_opt, scope["best"].K_opt) == (0.6, 8)
    assert scope["corrected"].shape == (145, 83)
