"""A child that is forked while another thread is inside a call."""

import os
import subprocess
import sys
import textwrap

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely")

SCRIPT = """
import os, signal, sys, threading, time
from threadpoolctl import threadpool_info, threadpool_limits
from splsr._runtime.tasks import Workers

def blas_threads():
    return {{pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}}

def pause(*_):
    if threading.current_thread().name == "busy" and not inside.is_set():
        inside.set()
        time.sleep(0.3)

inside = threading.Event()
threadpool_limits(2)
before = blas_threads()
Workers(2, True).run(abs, range(2))
{}
threading.Thread(target=Workers(1, True).run, args=(pause, [0]), name="busy").start()
assert inside.wait(30)
if (child := os.fork()) == 0:
    signal.alarm(20)
    found = Workers(2, True).run(abs, [-1, -2])
    os._exit(0 if found == [1, 2] and blas_threads() == before else 1)
sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
"""

PAUSES = {
    "in a task": "",
    "while limiting BLAS": """
        from splsr._runtime import blas_threads as module
        set_threads = module._set_threads
        module._set_threads = lambda *arguments: (set_threads(*arguments), pause())
    """,
    "while drawing": """
        import io
        class Screen(io.StringIO):
            write = pause
        sys.stderr = Screen()
    """,
}


@pytest.mark.parametrize("pause", PAUSES.values(), ids=PAUSES)
def test_the_child_can_work_and_has_its_blas_threads(pause):
    command = [sys.executable, "-P", "-c", SCRIPT.format(textwrap.dedent(pause))]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    ended = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
    assert ended.returncode == 0, ended.stderr
