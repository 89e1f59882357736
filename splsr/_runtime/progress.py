"""A progress bar that appears only once the work has proved long."""

import sys
import threading
import time
from typing import Any

_QUIET_SECONDS = 1.0


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or bool(getattr(sys.stderr, "isatty", bool)())


class Progress:
    """Counts finished tasks. `show` is True, False, or None for long work that someone watches."""

    def __init__(self, total: int, title: str, show: bool | None) -> None:
        self._total, self._title, self._done = total, title, 0
        self._enabled = _is_watched() if show is None else show
        self._opens_at = time.monotonic() + (0 if show else _QUIET_SECONDS)
        self._lock = threading.Lock()
        self._bar: Any = None

    def advance(self) -> None:
        """Count one task, from any thread."""
        if not self._enabled:
            return
        with self._lock:
            self._done += 1
            if self._bar is not None:
                self._bar.update()
            elif time.monotonic() >= self._opens_at:
                from tqdm import tqdm

                self._bar = tqdm(total=self._total, initial=self._done, desc=self._title)

    def close(self) -> None:
        """Finish the bar, if there is one."""
        if self._bar is not None:
            self._bar.close()
