"""The manual's examples print what they show, its links lead somewhere, and no page is stale."""

import re
from pathlib import Path

import pytest

import splsr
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
        assert capsys.readouterr().out == shown


@each(sorted({*PAGES, *ROOT.glob("*.md"), *ROOT.glob("[bdv]*/*.md")}))
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", text_of(page), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_translation_of_rs_vignette_runs():
    public("yeast"), public("mice")
    section = text_of(ROOT / "docs" / "migrating.md").split("## A script side by side")[1]
    rows = section.split("\n## ")[0].splitlines()
    cells = [row.split(" | ")[1] for row in rows if row.startswith("| `")]
    scope = {}
    exec("\n".join(re.findall("`([^`]+)`", " ".join(cells))), scope)
    assert (scope["cv"].eta_opt, scope["cv"].K_opt) == (0.6, 8)
    assert scope["corrected"].shape == (145, 83)


@each(sorted(ROOT.glob("vignettes/*.py")))
def test_a_vignettes_page_is_a_run_of_its_script(page):
    recorded = text_of(page.with_suffix(".md"))
    for marker, cell in re.findall(r"^# %%(.*?)\n(.*?)(?=^# %%|\Z)", text_of(page), re.S | re.M):
        shown = re.sub(r"^# ?", "", cell, flags=re.M) if "markdown" in marker else cell
        assert "remove-input" in marker or shown.strip() in recorded, "rerun it: see its README"


def test_the_citation_and_the_changelog_name_this_version():
    assert f"\nversion: {splsr.__version__}\n" in text_of(ROOT / "CITATION.cff")
    assert f"\n## {splsr.__version__}\n" in text_of(ROOT / "CHANGELOG.md")
