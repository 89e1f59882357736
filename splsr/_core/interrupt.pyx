"""Lets Ctrl-C reach kernels that run without the GIL, on any thread."""

from cpython.exc cimport PyErr_CheckSignals

import threading

cdef extern from *:
    """
    #include <time.h>
    #ifdef _MSC_VER
    #define SPLSR_THREAD_LOCAL __declspec(thread)
    #else
    #define SPLSR_THREAD_LOCAL _Thread_local
    #endif

    /* True at most 16 times a second on each thread, so that the GIL is rarely taken. */
    static int splsr_poll_is_due(void) {
        static SPLSR_THREAD_LOCAL long long last_tick;
    #ifdef _WIN32
        long long tick = 16LL * clock() / CLOCKS_PER_SEC;  /* there, the time on the wall */
    #else
        struct timespec now;
        clock_gettime(CLOCK_MONOTONIC, &now);
        long long tick = 16LL * now.tv_sec + now.tv_nsec / 62500000;
    #endif
        int due = tick != last_tick;
        last_tick = tick;
        return due;
    }
    """
    bint poll_is_due "splsr_poll_is_due"() noexcept nogil

_this_thread = threading.local()


def watch(cancelled):
    """Make this thread's kernels stop once the event is set. Return the event watched before."""
    previous = getattr(_this_thread, "cancelled", None)
    _this_thread.cancelled = cancelled
    return previous


def raise_if_cancelled():
    """The check for Python loops in a task: signals reach only the main thread."""
    cancelled = getattr(_this_thread, "cancelled", None)
    if cancelled is not None and cancelled.is_set():
        raise KeyboardInterrupt


cdef int check_interrupt() except -1 nogil:
    if poll_is_due():
        with gil:
            PyErr_CheckSignals()
            raise_if_cancelled()
    return 0
