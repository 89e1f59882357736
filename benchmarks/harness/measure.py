"""Run one job and judge its result."""

from dataclasses import asdict
from typing import Any

import numpy as np

from harness.job import Case, Job
from harness.memory import peak_extra_bytes
from harness.timing import time_call

Entry = dict[str, Any]


def _parts(answer: Any) -> list[Any]:
    parts = answer if isinstance(answer, tuple) else (answer,)
    return [np.asarray(part, np.float64).ravel(order="F") for part in parts]


def difference(ours: Any, theirs: Any) -> float:
    """The largest gap in any part of the answer, relative to that part's largest entry."""
    parts, expected = _parts(ours), np.concatenate(_parts(theirs))
    ends = np.cumsum([part.size for part in parts])
    if ends[-1] != expected.size or expected.size == 0:
        return np.inf
    gaps = [0.0]
    for got, wanted in zip(parts, np.split(expected, ends[:-1]), strict=True):
        finite = np.isfinite(wanted) & np.isfinite(got)
        if not np.array_equal(got[~finite], wanted[~finite], equal_nan=True):
            return np.inf
        scale = np.abs(wanted[finite]).max(initial=0) or 1.0
        gaps.append(np.abs(got[finite] - wanted[finite]).max(initial=0) / scale)
    return float(max(gaps))


def _time_case(case: Case, with_peer: bool) -> Entry:
    ours = time_call(case.ours)
    entry: Entry = {"ours": ours.summary()}
    if case.peer is None:
        return entry
    label = case.peer.label() if with_peer else None
    if label is None:
        return entry | {"peer_missing": True}
    theirs = case.peer.run()
    return entry | {
        "peer": {"name": label, **theirs.summary()},
        "difference": difference(case.answer(ours.outcome), theirs.outcome),
        "rtol": case.rtol,
    }


def measure(job: Job, with_peer: bool) -> Entry:
    """Everything that is recorded about a job."""
    case = job.setup()
    entry: Entry = {"title": job.title, "group": job.group, "target": job.target}
    entry |= _time_case(case, with_peer)
    if case.limit:
        entry["limit"] = asdict(case.limit)
    if case.measure_memory or case.max_extra_bytes:
        entry["max_extra_bytes"] = case.max_extra_bytes
        del case  # or large inputs would be held twice
        entry["extra_bytes"] = peak_extra_bytes(job.name)
    return entry


def ratio(entry: Entry) -> float | None:
    """How many times sooner than the peer we finish."""
    return entry["peer"]["median"] / entry["ours"]["median"] if "peer" in entry else None


def limit_seconds(entry: Entry, machine: Entry) -> float:
    """The time of the job's least work at this machine's best rates."""
    return float(max(entry["limit"][k] / machine[f"{k}_per_second"] for k in ("flops", "bytes")))


def disagrees(entry: Entry) -> bool:
    """Whether the peer ran and found another answer."""
    return "peer" in entry and not entry["difference"] <= entry["rtol"]


def shortfalls(entry: Entry) -> list[str]:
    """The job's requirements that were not met."""
    found = ["the answers differ"] if disagrees(entry) else []
    achieved = ratio(entry)
    if achieved and entry["target"] and achieved < entry["target"]:
        found.append("below the target ratio")
    if (entry.get("extra_bytes") or 0) > (entry.get("max_extra_bytes") or np.inf):
        found.append("over the memory limit")
    return found
