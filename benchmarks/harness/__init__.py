"""What a file in jobs/ needs to describe its benchmarks."""

from harness.job import Case, Limit, beside_release, job
from harness.peers import PythonPeer, ReleasePeer, RPeer

__all__ = ["Case", "Limit", "PythonPeer", "RPeer", "ReleasePeer", "beside_release", "job"]
