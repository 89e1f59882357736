"""Keep a fork from copying a lock that another thread holds: the child would wait for ever."""

import os
import threading

# Held around each short step that takes a library's lock or changes state that threads share.
no_fork = threading.RLock()

if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=no_fork.acquire, after_in_parent=no_fork.release, after_in_child=no_fork.release
    )
