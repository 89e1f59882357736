"""Carry values to and from Dask's workers unchanged."""

import pickle
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Buffers = list[NDArray[np.uint8]]

_ALIGNMENT = 16


@dataclass(frozen=True, eq=False)
class Parcel:
    """Hides a value from Dask, which would take lists apart and leave arrays at odd addresses."""

    contents: Any

    def _packed(self) -> tuple[bytes, Buffers]:
        import cloudpickle  # comes with Dask, and carries functions that a script defines

        buffers: list[pickle.PickleBuffer] = []
        outline = cloudpickle.dumps(self.contents, protocol=5, buffer_callback=buffers.append)
        return outline, [np.frombuffer(buffer.raw(), np.uint8) for buffer in buffers]

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack, self._packed()

    def __sizeof__(self) -> int:
        # Dask places tasks, and spills data to disk, by this size.
        outline, buffers = self._packed()
        return len(outline) + sum(buffer.nbytes for buffer in buffers)


def _unpack(outline: bytes, buffers: Buffers) -> Parcel:
    # The kernels assume aligned values, and BLAS rounds differently on others.
    aligned = [part.copy() if part.ctypes.data % _ALIGNMENT else part for part in buffers]
    return Parcel(pickle.loads(outline, buffers=aligned))
