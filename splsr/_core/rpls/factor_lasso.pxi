# The lasso of the responses on a few factors, each of which serves all the responses or none.

from libc.math cimport fabs, sqrt

from splsr._core.interrupt cimport check_interrupt
from splsr._core.vectors cimport TIED, short_axpy, short_dot

import numpy as np

cdef double SETTLED_SLOPES = 1e-12  # a sweep's largest change, as a share of the largest covariance
cdef Py_ssize_t MOST_LASSO_SWEEPS = 100_000


def lasso_path(const double[:, ::1] gram, const double[:, ::1] cross, const double[::1] levels):
    """argmin ½‖Y − ZB‖² + level·Σₖ‖B[k]‖ for each level, by coordinate descent from the last.

    `gram` is ZᵀZ, with a unit diagonal, and `cross` is ZᵀY.
    """
    cdef Py_ssize_t count = cross.shape[0], q = cross.shape[1], t, k, j, _
    if gram.shape[0] != count or gram.shape[1] != count:
        raise ValueError("gram needs a row and a column for each row of cross")
    cdef double[:, :, ::1] path = np.zeros((levels.shape[0], count, q))
    cdef double[:, ::1] slopes = np.zeros((count, q)), unexplained = np.array(cross)
    cdef double[::1] step = np.empty(q)
    cdef double tolerance = SETTLED_SLOPES * np.abs(cross).max(initial=0), moved, norm, kept
    with nogil:
        for t in range(levels.shape[0]):
            for _ in range(MOST_LASSO_SWEEPS):
                check_interrupt()
                moved = 0
                for k in range(count):
                    for j in range(q):
                        step[j] = slopes[k, j] + unexplained[k, j]
                    norm = sqrt(short_dot(q, &step[0], &step[0]))
                    kept = 1 - levels[t] / norm if norm > levels[t] * (1 + TIED) else 0
                    for j in range(q):
                        step[j], slopes[k, j] = kept * step[j] - slopes[k, j], kept * step[j]
                        moved = max(moved, fabs(step[j]))
                    for j in range(count):
                        short_axpy(q, -gram[k, j], &step[0], &unexplained[j, 0])
                if moved <= tolerance:
                    break
            for k in range(count):
                for j in range(q):
                    path[t, k, j] = slopes[k, j]
    return path.base
