"""Time a call in the environment of an earlier splsr. `ReleasePeer` writes and reads the files."""

import pickle
import runpy
from pathlib import Path

import numpy as np

import splsr

time_call = runpy.run_path(str(Path(__file__).with_name("timing.py")))["time_call"]
setup, call, answer, inputs = pickle.loads(Path("job").read_bytes())
names = {"np": np, "splsr": splsr, **inputs}
exec(setup, names)
timed = time_call(lambda: eval(call, names))
Path("result").write_bytes(
    pickle.dumps((timed.seconds, eval(answer, names | {"fit": timed.outcome})))
)
