"""Merge the latest runs into results.json, and rewrite the tables in docs/performance.md."""

import json

from harness import store, tables
from harness.job import FOLDER, discover
from harness.measure import disagrees

PAGE = FOLDER.parent / "docs" / "performance.md"


def main() -> None:
    if not store.LATEST.exists():
        raise SystemExit("nothing to record: run benchmarks/run.py first")
    latest = json.loads(store.LATEST.read_text(encoding="utf-8"))
    accepted = {}
    for name, entry in latest["jobs"].items():
        if entry.get("peer_missing") or disagrees(entry):
            print(f"{name} is not recorded: no peer confirmed its answer")
        else:
            accepted[name] = entry
    if not accepted:
        raise SystemExit("nothing to record")
    recorded = store.merge(store.RECORDED, latest["machine"], accepted)["jobs"]
    entries = [recorded[name] for name in discover() if name in recorded]
    page = PAGE.read_text(encoding="utf-8")
    page = tables.rewrite(page, tables.sections(latest["machine"], entries))
    PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
