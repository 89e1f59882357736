import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from splsr._core import interrupt
from splsr._runtime.blas_threads import _libraries, one_blas_thread
from splsr._runtime.tasks import Workers


def blas_threads(*_):
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.mark.parametrize("n_core", [1, 3])
def test_outcomes_keep_the_order_of_the_tasks(n_core):
    assert Workers(n_core).run(pow, range(20), (2,)) == [i * i for i in range(20)]


def test_tasks_run_at_the_same_time():
    meeting = threading.Barrier(3, timeout=30)
    assert sorted(Workers(3).run(lambda _: meeting.wait(), range(3))) == [0, 1, 2]


def test_the_first_failure_is_raised():
    def work(task):
        if task >= 3:
            raise ValueError(f"task {task}")

    with pytest.raises(ValueError, match="task 3"):
        Workers(4).run(work, range(10))


def test_blas_has_one_thread_during_the_tasks_only():
    with threadpool_limits(2):
        before = blas_threads()
        assert all(1 in counts for counts in Workers(2).run(blas_threads, range(4)))
        assert blas_threads() == before


def test_ctrl_c_stops_the_other_threads():
    meeting, stopped = threading.Barrier(2, timeout=30), threading.Event()

    def work(_):
        meeting.wait()
        if threading.current_thread() is threading.main_thread():
            signal.raise_signal(signal.SIGINT)
        try:
            for _ in range(3000):
                interrupt.raise_if_cancelled()
                stopped.wait(0.01)
        except KeyboardInterrupt:
            stopped.set()
            raise

    with pytest.raises(KeyboardInterrupt):
        Workers(2).run(work, range(2))
    assert stopped.is_set()


def test_the_bar_shows_only_when_asked(capsys):
    Workers(2).run(abs, range(5))
    assert capsys.readouterr().err == ""
    Workers(2, progress=True).run(abs, range(5))
    assert "5/5" in capsys.readouterr().err


def test_any_thread_can_set_and_lift_the_blas_limit():
    def ours():
        return {library.get_num_threads() for library in _libraries()}

    with threadpool_limits(2), ThreadPoolExecutor(1) as other:
        before, first, second = ours(), one_blas_thread(), one_blas_thread()
        other.submit(first.__enter__).result()
        assert ours() == {1}
        second.__enter__()
        other.submit(first.__exit__, None, None, None).result()
        assert ours() == {1}
        second.__exit__(None, None, None)
        assert ours() == before
