# Coefficients for 1, 2, ... components, each from those before.

from splsr._core.interrupt cimport check_interrupt

import numpy as np


def accumulate(const double[:, :] weights, const double[:, :] loadings, const double[::1] scale):
    """out[k] = loadings[:, :k + 1] @ weights[:, :k + 1].T / scale, of shape (ncomp, q, p)."""
    cdef Py_ssize_t p = weights.shape[0], ncomp = weights.shape[1], q = loadings.shape[0], k, r, j
    if loadings.shape[1] != ncomp or scale.shape[0] != p:
        raise ValueError("the shapes of weights, loadings and scale do not match")
    out_array = np.empty((ncomp, q, p))
    cdef double[:, :, ::1] out = out_array
    cdef double[::1] raw = np.empty(p)
    cdef double loading
    with nogil:
        for k in range(ncomp):
            check_interrupt()
            for j in range(p):
                raw[j] = weights[j, k] / scale[j]
            for r in range(q):
                loading = loadings[r, k]
                if k == 0:
                    for j in range(p):
                        out[k, r, j] = loading * raw[j]
                else:
                    for j in range(p):
                        out[k, r, j] = out[k - 1, r, j] + loading * raw[j]
    return out_array
