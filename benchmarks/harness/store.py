"""Keep results in JSON files: the latest runs, and the committed record."""

import json
from pathlib import Path
from typing import Any

from harness.job import FOLDER

LATEST = FOLDER.parent / "build" / "benchmarks.json"
RECORDED = FOLDER / "results.json"


def merge(path: Path, machine: dict[str, Any], jobs: dict[str, Any]) -> dict[str, Any]:
    """Add jobs to a file and return its contents. Results from other hardware are dropped."""
    if path.exists():
        earlier = json.loads(path.read_text(encoding="utf-8"))
        if earlier["machine"]["hardware"] == machine["hardware"]:
            jobs = earlier["jobs"] | jobs
    contents = {"machine": machine, "jobs": jobs}
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(contents, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
    return contents
