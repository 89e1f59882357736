import io
import itertools
import operator
import signal
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from splsr._core import interrupt
from splsr._runtime.blas_threads import _libraries, one_blas_thread
from splsr._runtime.cores import usable_cores
from splsr._runtime.tasks import Workers


def blas_threads(*_):
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.mark.parametrize("n_core", [1, 3])
def test_outcomes_keep_the_order_of_the_tasks(n_core):
    assert Workers(n_core).run(pow, range(20), (2,)) == [i * i for i in range(20)]


def test_tasks_run_at_the_same_time():
    meeting = threading.Barrier(3, timeout=30)
    assert sorted(Workers(3).run(lambda _: meeting.wait(), range(3))) == [0, 1, 2]


@pytest.mark.parametrize("n_core", [1, 3])
def test_few_tasks_and_outcomes_exist_at_once(n_core):
    tasks, alive = iter(range(200)), weakref.WeakValueDictionary()

    def work(task):
        return alive.setdefault(task, np.full(1, task))

    for done, outcome in enumerate(Workers(n_core).each(work, tasks, total=200)):
        assert outcome == done
        assert 200 - operator.length_hint(tasks) <= done + 4 * n_core
        assert len(alive) <= 5 * n_core + 2
    assert done == 199


def test_leaving_the_loop_ends_the_threads_and_the_blas_limit():
    with threadpool_limits(2):
        before = threading.active_count(), blas_threads()
        for _ in Workers(3).each(abs, range(100), total=100):
            break
        assert (threading.active_count(), blas_threads()) == before


def test_a_run_inside_a_task_stays_on_its_thread_without_a_bar(capsys):
    def work(_):
        with joblib.parallel_config(backend="loky"):
            inner = Workers(3, True).run(lambda _: threading.get_ident(), range(9))
        return set(inner) == {threading.get_ident()}

    assert Workers(2).run(work, range(4)) == [True] * 4
    assert capsys.readouterr().err == ""
    assert [Workers(3).thread_count(9) for _ in Workers(1).each(abs, [1], total=1)] == [3]


def test_negative_counts_mean_what_they_do_in_joblib():
    for n_core in (-1, -2, np.int64(-1), -1.0, -1000):
        assert Workers(n_core).thread_count(10_000) == joblib.effective_n_jobs(int(n_core))
    for wrong in (0, -1.5, -np.inf):
        with pytest.raises(ValueError, match="n_core must be"):
            Workers(wrong)


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_joblib_workers_share_the_cores(backend, monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    count = joblib.delayed(lambda n_core: Workers(n_core).thread_count(100))
    share = max(usable_cores() // 2, 1) if backend == "loky" else 1
    assert joblib.Parallel(2, backend)([count(None), count(3)]) == [share, 3]
    assert joblib.Parallel(1)([count(None)]) == [min(usable_cores(), 100)]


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


def test_only_the_calling_thread_draws_the_bar(monkeypatch):
    writers, meeting = set(), threading.Barrier(3, timeout=30)

    class Screen(io.StringIO):
        def write(self, text):
            writers.add(threading.current_thread())
            return super().write(text)

    monkeypatch.setattr(sys, "stderr", Screen())
    monkeypatch.setattr("tqdm.std.time", itertools.count().__next__)  # so that every step is drawn
    Workers(3, progress=True).run(lambda _: meeting.wait(), range(3))
    assert writers == {threading.current_thread()}


class ThreadLocalLibrary(threading.local):
    """Behaves as MKL, and OpenBLAS on OpenMP, do."""

    internal_api, count = "mkl", 4

    def get_num_threads(self):
        return self.count

    def set_num_threads(self, count):
        self.count = count


def test_a_limit_that_binds_one_thread_is_set_on_each(monkeypatch):
    library, meeting = ThreadLocalLibrary(), threading.Barrier(3, timeout=30)
    monkeypatch.setattr("splsr._runtime.blas_threads._libraries", lambda: [library])
    assert Workers(3).run(lambda _: (meeting.wait(), library.count)[1], range(3)) == [1, 1, 1]
    assert library.count == 4
    with ThreadPoolExecutor(1) as other:
        outlasting = one_blas_thread()
        with one_blas_thread():
            other.submit(outlasting.__enter__).result()
        assert library.count == 4
        other.submit(outlasting.__exit__, None, None, None).result()
        assert other.submit(library.get_num_threads).result() == 4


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
