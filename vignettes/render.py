"""Run vignettes and write each as Markdown, with the output and figures of that run."""

import argparse
import ast
import io
import os
import re
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from contextlib import redirect_stdout
from itertools import count
from pathlib import Path
from types import ModuleType
from typing import Any

import matplotlib.pyplot as plt
from PIL import Image

FOLDER = Path(__file__).resolve().parent
CELL_MARKER = re.compile(r"# %%(?: \[(markdown|hide)\])?\s*$")
DOTS_PER_INCH = 90
PALETTE_SIZE = 256


def cells(source: str) -> Iterator[tuple[str, int, str]]:
    """Each cell's kind, first line and text. The docstring is the first cell of prose."""
    tree, lines = ast.parse(source), source.splitlines()
    start, kind = 0, "code"
    if docstring := ast.get_docstring(tree):
        yield "markdown", 0, f"# {docstring}"
        start = tree.body[0].end_lineno or 0
    for number, line in enumerate([*lines, "# %%"]):
        if marker := CELL_MARKER.match(line):
            text = "\n".join(lines[start:number])
            if kind == "markdown":
                if re.search(r"^[^#\n]", text, flags=re.MULTILINE):
                    raise ValueError(f"the prose at line {start} runs into code: add '# %%'")
                text = re.sub(r"^# ?", "", text, flags=re.MULTILINE)
            yield kind, start, text
            start, kind = number + 1, marker[1] or "code"


def execute(code: str, first_line: int, script: Path, namespace: dict[str, Any]) -> str:
    """Run a cell and return what it printed, warnings included."""
    printed = io.StringIO()
    with redirect_stdout(printed), warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*non-interactive")  # plt.show() without a screen
        warnings.showwarning = lambda text, kind, *_: print(f"{kind.__name__}: {text}")
        exec(compile("\n" * first_line + code, script, "exec"), namespace)
    return "\n".join(line.rstrip() for line in printed.getvalue().strip("\n").splitlines())


def save_figures(folder: Path, name: str, numbers: Iterator[int]) -> Iterator[str]:
    """Save and close the open figures, and yield a link to each."""
    for figure in map(plt.figure, plt.get_fignums()):
        number, pixels = next(numbers), io.BytesIO()
        link = f"figures/{name}-{number}.png"
        figure.savefig(pixels, dpi=DOTS_PER_INCH, bbox_inches="tight", format="png")
        image = Image.open(pixels).convert("RGB").quantize(PALETTE_SIZE, Image.Quantize.MAXCOVERAGE)
        image.save(folder / link, optimize=True)
        plt.close(figure)
        yield f"![{figure.get_label() or f'Figure {number}'}]({link})"


def blocks(script: Path, folder: Path) -> Iterator[str]:
    """The paragraphs of the page, as the script runs."""
    module = sys.modules["__main__"] = ModuleType("__main__")
    module.__file__ = str(script)
    numbers = count(1)
    for kind, first_line, text in cells(script.read_text(encoding="utf-8")):
        if kind == "markdown":
            yield text.strip()
        elif text.strip():
            printed = execute(text, first_line, script, vars(module))
            if kind == "code":
                yield f"```python\n{text.strip()}\n```"
            if printed:
                yield f"```text\n{printed}\n```" if kind == "code" else printed
            yield from save_figures(folder, script.stem, numbers)
    yield f"Rendered from [{script.name}]({script.name}) by `python vignettes/render.py`."


def render(script: Path, folder: Path) -> None:
    """Write the script's page and figures into `folder`, once it has run to its end."""
    runner = sys.modules["__main__"]
    with tempfile.TemporaryDirectory() as name, plt.rc_context():
        drawn = Path(name) / "figures"
        drawn.mkdir()
        try:
            page = "\n\n".join(blocks(script, drawn.parent))
        finally:
            sys.modules["__main__"] = runner
        figures = folder / "figures"
        figures.mkdir(exist_ok=True)
        for old in figures.glob(f"{script.stem}-[0-9]*.png"):
            old.unlink()
        for new in drawn.iterdir():
            (figures / new.name).write_bytes(new.read_bytes())
    (folder / f"{script.stem}.md").write_text(page + "\n", encoding="utf-8")


def main() -> None:
    scripts = {path.stem: path for path in sorted(FOLDER.glob("[!_]*.py")) if path.stem != "render"}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(scripts)} (default: all)")
    names = [Path(name).stem for name in parser.parse_args().names] or list(scripts)
    if unknown := set(names) - set(scripts):
        parser.error(f"no vignette is called {', '.join(sorted(unknown))}")

    # A quick run's numbers are rough, so they never replace the committed pages.
    folder = FOLDER.parent / "build" / "vignettes" if os.environ.get("SPLSR_QUICK") else FOLDER
    folder.mkdir(parents=True, exist_ok=True)
    plt.switch_backend("agg")
    for name in names:
        start = time.perf_counter()
        render(scripts[name], folder)
        print(f"{folder / name}.md: {time.perf_counter() - start:.1f} s", flush=True)


if __name__ == "__main__":
    main()
