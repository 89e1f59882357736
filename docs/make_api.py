"""Write the API reference in docs/api from the docstrings. Run it after changing one."""

import inspect
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from numpydoc.docscrape import NumpyDocString

import splsr
import splsr.sklearn

FOLDER = Path(__file__).with_name("api")
PAGES = {
    "spls": "Sparse PLS",
    "bootstrap": "Bootstrap intervals",
    "classify": "Classification",
    "superpc": "Supervised principal components",
    "ebayes": "Empirical Bayes thresholding",
    "pocre": "POCRE",
    "ppls": "Penalized PLS",
    "rpls": "Regularized PLS",
    "common": "Random numbers, generics, saving and warnings",
    "datasets": "splsr.datasets",
    "sklearn": "splsr.sklearn",
}
NOTICE = "Generated from the docstrings by `python docs/make_api.py`."


def public_objects() -> Iterator[tuple[str, Any]]:
    """Every public function and class, by its full name."""
    for module in splsr, splsr.datasets, splsr.sklearn:
        for name in module.__all__:
            if callable(value := getattr(module, name)):
                yield f"{module.__name__}.{name}", value


def members(kind: type) -> Iterator[tuple[str, Any]]:
    """A class's public methods and properties, but for those that other packages define."""
    for name, value in inspect.getmembers(kind):
        function = value.fget if isinstance(value, property) else value
        ours = getattr(function, "__module__", None) or ""
        if name[0] != "_" and inspect.isfunction(function) and ours.startswith("splsr"):
            yield name, value


def _prose(lines: list[str]) -> str:
    return " ".join(" ".join(lines).replace("``", "`").split())


def _signature(function: Any) -> str:
    kept = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    return str(inspect.Signature(kept))


def _table(title: str, entries: list[Any]) -> str:
    rows = [f"| {title} | type | meaning |", "|---|---|---|"]
    for name, kind, description in entries:
        cells = f"`{name}`", _prose([kind]), _prose(description)
        rows.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    return "\n".join(rows)


def _described(value: Any) -> Iterator[str]:
    doc = NumpyDocString(inspect.getdoc(value) or "")
    yield _prose(doc["Summary"])
    for paragraph in re.split(r"\n\n+", "\n".join(doc["Extended Summary"] + ["", *doc["Notes"]])):
        yield _prose([paragraph])
    for section, title in ("Parameters", "parameter"), ("Attributes", "attribute"):
        if doc[section]:
            yield _table(title, doc[section])
    for section in "Returns", "Raises":
        for _, kind, description in doc[section]:
            yield f"{section} `{kind}`: {_prose(description)}"
    if doc["Examples"]:
        yield "\n".join(["```pycon", *doc["Examples"], "```"])


def _entry(name: str, value: Any) -> Iterator[str]:
    short = name.rpartition(".")[2]
    yield f"## {short}"
    if inspect.isfunction(value) or hasattr(value, "get_params"):
        yield f"`{short}{_signature(value)}`"
    yield from _described(value)
    if inspect.isclass(value):
        for member_name, member in members(value):
            arguments = "" if isinstance(member, property) else _signature(member)
            yield f"### {short}.{member_name}"
            yield f"`{member_name}{arguments}`" if arguments else ""
            yield from _described(member)


def pages() -> dict[str, str]:
    """The text of each file."""
    grouped = defaultdict(list)
    for name, value in sorted(public_objects(), key=lambda item: inspect.isclass(item[1])):
        parts = value.__module__.split(".")
        home = parts[2] if parts[1] == "plots" else parts[1]
        grouped[home.strip("_").partition("_")[0]].append((name, value))
    texts, index = {}, ["| page | holds |", "|---|---|"]
    for page in sorted(grouped, key=list(PAGES).index):
        blocks = [f"# {PAGES[page]}", NOTICE]
        blocks += [block for entry in grouped[page] for block in _entry(*entry) if block]
        texts[f"{page}.md"] = "\n\n".join(blocks) + "\n"
        names = [name.rpartition(".")[2] for name, _ in grouped[page]]
        links = ", ".join(f"[`{name}`]({page}.md#{name.lower()})" for name in names)
        index.append(f"| [{PAGES[page]}]({page}.md) | {links} |")
    return texts | {"README.md": "\n".join(["# API reference", "", NOTICE, "", *index, ""])}


if __name__ == "__main__":
    for file_name, text in pages().items():
        (FOLDER / file_name).write_text(text, encoding="utf-8")
