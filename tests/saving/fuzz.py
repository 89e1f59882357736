"""Load files with random damage, each under a cap on time and memory. Linux only.

    PYTHONPATH=tests python -P tests/saving/fuzz.py SEED COUNT

It prints how many files loaded and how many were refused. Any other end is a fault, and leaves the
file as fuzzed.splsr in the current folder.
"""

import copy
import datetime as dt
import json
import random
import resource
import signal
import sys
import warnings
import zipfile
from collections import Counter
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.sparse

import splsr
from support.saving import Holder

SECONDS, SPARE_BYTES = 2, 300 * 2**20
PATH = Path("fuzzed.splsr")


def scalar(name, *parts):
    return {"type": "scalar", "name": name, "parts": list(parts)}


EXTREMES = [
    *(None, True, 0, -1, 2**31, 10**9, 2**63, 10**4000, 1e308, "", "x" * 3000, [], {}),
    *([10**9], [10**9, 0], "1e3000000", "10000000B", "99999999bh", "<M8[0s]", "U999999999"),
    *("Int64", "period[10000000B]", "datetime64[ns, UTC]", "interval[int64, right]"),
    scalar("decimal", "1e3000000"),
    scalar("decimal", "1e-3000000"),
    scalar("float", "inf"),
    scalar("numpy", "<m8[0s]", "01" * 8),
    scalar("Period", 2**62, "10000000B"),
]


def originals():
    """Small results that between them have every type of node."""
    days = pd.date_range("2020-01-01", periods=3, freq="B")
    indexes = [
        *(pd.RangeIndex(3), days, days.tz_localize("Europe/Paris"), days.to_period("D")),
        *(days - days[0], pd.interval_range(0, 3), pd.CategoricalIndex(list("aba"))),
        *(pd.Index([1, None, 3], "Int64"), pd.Index(list("abc"), "string")),
        pd.Index([Decimal("1.5"), dt.datetime(2020, 1, 1), (b"a", 1j)]),
        pd.MultiIndex.from_arrays([[1, 1, 2], list("aba")]),
    ]
    yield from (pd.Series([0.5, np.nan, 2], index) for index in indexes)
    yield from (pd.DataFrame({"a": [1], "b": ["c"]}), pd.DataFrame(np.eye(2)))
    yield from (scipy.sparse.csr_array(np.eye(2)), {1: Holder(value=(np.int8(1), dt.timedelta(1)))})


def members_of(value):
    splsr.save(Holder(value=value), PATH)
    with zipfile.ZipFile(PATH) as file:
        return {name: file.read(name) for name in file.namelist()}


def places(node):
    """Every (container, key) in a JSON document."""
    keys = node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
    for key in keys:
        yield node, key
        yield from places(node[key])


def damaged(members, donors, chance):
    """The checksums stay right, so that the damage reaches the decoder."""
    manifest, members = json.loads(members["splsr.json"]), dict(members)
    for _ in range(chance.randint(1, 3)):
        container, key = chance.choice(list(places(manifest)))
        container[key] = copy.deepcopy(chance.choice(chance.choice([EXTREMES, donors])))
    members["splsr.json"] = json.dumps(manifest).encode()
    if chance.random() < 0.2:
        name = chance.choice(list(members))
        content = bytearray(members[name])
        content[chance.randrange(len(content))] = chance.choice(b"09-(,\xff\x7f\x00")
        members[name] = bytes(content)
    return members


def main(seed, count):
    files, chance, ends = list(map(members_of, originals())), random.Random(seed), Counter()
    donors = [node[key] for file in files for node, key in places(json.loads(file["splsr.json"]))]
    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (in_use + SPARE_BYTES,) * 2)
    warnings.simplefilter("ignore")
    for _ in range(count):
        with zipfile.ZipFile(PATH, "w") as file:
            for name, content in damaged(chance.choice(files), donors, chance).items():
                file.writestr(name, content)
        signal.setitimer(signal.ITIMER_PROF, SECONDS)  # of processor time; it ends the process
        try:
            splsr.load(PATH)
            ends["loaded"] += 1
        except ValueError:
            ends["refused"] += 1
    signal.setitimer(signal.ITIMER_PROF, 0)
    PATH.unlink()
    print(json.dumps(ends))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
