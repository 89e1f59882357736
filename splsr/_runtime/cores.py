"""How many cores a call may use when its `n_core` does not say."""

import os
from functools import cache

from splsr._runtime.cluster import in_dask_task


@cache
def usable_cores() -> int:
    """The cores that this process may use, given its affinity and any container limit."""
    from joblib import cpu_count

    return int(cpu_count())


def fair_share() -> int:
    """All usable cores, unless the caller is itself one of joblib's or Dask's workers."""
    from joblib import parallel

    cores = usable_cores()
    backend, _ = parallel.get_active_backend()
    if not (backend.nesting_level or in_dask_task()):
        return cores
    # joblib and Dask tell each process that they start its share through this variable.
    share = os.environ.get("OMP_NUM_THREADS", "")
    return min(max(int(share), 1), cores) if share.isdecimal() else 1
