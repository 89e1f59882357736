# Sparse PLS of one response with case weights: the inner step of `sgpls`.

cimport cython
from libc.math cimport fabs, sqrt
from libc.string cimport memcpy, memset

from splsr._core.blas cimport axpy, dot, gemv, scal
from splsr._core.interrupt cimport check_interrupt
from splsr._core.simd cimport simd_void
from splsr._core.vectors cimport project_out

import numpy as np

# Shares of their first values below which covariances and scores are rounding noise.
cdef double COVARIANCE_NOISE = 1e-13, SCORE_NOISE = 1e-10
# A covariance within this share of the threshold is on it, whatever the rounding.
cdef double TIED = 1e-12


cdef simd_void multiply(Py_ssize_t n, const double* a, const double* b, double* out) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        out[i] = a[i] * b[i]


@cython.final
cdef class WeightedSparsePLS:
    """Work space for repeated fits to one x.

    Rows are multiplied by the roots of their weights, which leaves plain PLS without centring.
    x is never deflated: its deflated part is orthogonal to the residual, and so adds nothing.
    """

    cdef const double[::1, :] x
    cdef Py_ssize_t n, p, max_components

    # The last fit. Entries for columns follow the order of `active`, which is the order of joining.
    cdef Py_ssize_t n_active, n_components
    cdef Py_ssize_t[::1] active
    cdef double[::1] slopes, residual
    cdef double[:, ::1] weights, rotations

    cdef CovarianceScreen screen
    cdef unsigned char[::1] is_active
    cdef double[::1] response, covariances, work, overlaps
    cdef double[:, ::1] columns, scores
    cdef double first_score_norm

    def __cinit__(self, const double[::1, :] x, Py_ssize_t max_components):
        cdef Py_ssize_t n = x.shape[0], p = x.shape[1]
        if min(n, p, max_components) < 1:
            raise ValueError("x and the number of components must not be empty")
        self.x, self.n, self.p, self.max_components = x, n, p, max_components
        self.screen = CovarianceScreen(x)
        self.active, self.is_active = np.empty(p, np.intp), np.empty(p, np.uint8)
        self.slopes, self.covariances = np.empty((2, p))
        self.residual, self.response, self.work = np.empty((3, n))
        self.weights, self.rotations = np.empty((2, max_components, p))
        self.columns, self.scores = np.empty((p, n)), np.empty((max_components, n))
        self.overlaps = np.empty(max_components)

    cdef int fit(
        self, const double* root_weight, const double* z, Py_ssize_t steps, double eta
    ) except -1 nogil:
        cdef Py_ssize_t i, k
        cdef double mean = 0, top, cut, noise = 0
        eta += TIED * (1 - eta)
        for i in range(self.n):
            mean += z[i] / self.n
        multiply(self.n, root_weight, z, &self.response[0])
        memset(&self.is_active[0], 0, self.p)
        self.n_active = 0
        self._restart()
        for k in range(min(steps, self.max_components)):
            check_interrupt()
            if self.n_active < self.p:
                if k == 0:  # only the first selection sees a centred response
                    axpy(self.n, -mean, root_weight, &self.residual[0])
                multiply(self.n, root_weight, &self.residual[0], &self.work[0])
                cut = self.screen.compare(&self.work[0], eta, noise, &self.covariances[0], &top)
                noise = max(noise, COVARIANCE_NOISE * top)
                if self._join(root_weight, cut) or k == 0:
                    self._restart()
            while self.n_components < min(k + 1, self.n_active) and self._add_component():
                check_interrupt()
        return 0

    cdef bint _join(self, const double* root_weight, double threshold) noexcept nogil:
        # Add the columns whose covariance exceeds the threshold, and say whether any was new.
        cdef Py_ssize_t j, before = self.n_active
        cdef const double* covariances = &self.covariances[0]
        for j in range(self.p):
            if fabs(covariances[j]) > threshold and not self.is_active[j]:
                multiply(self.n, root_weight, &self.x[0, j], &self.columns[self.n_active, 0])
                self.is_active[j] = True
                self.active[self.n_active] = j
                self.n_active += 1
        return self.n_active > before

    cdef void _restart(self) noexcept nogil:
        self.n_components = 0
        memset(&self.slopes[0], 0, self.n_active * sizeof(double))
        memcpy(&self.residual[0], &self.response[0], self.n * sizeof(double))

    cdef bint _add_component(self) noexcept nogil:
        # Extend the fit by one unit score; False if the active columns have nothing left to give.
        cdef Py_ssize_t n = self.n, m = self.n_active, k = self.n_components
        cdef double* weight = &self.weights[k, 0]
        cdef double* rotation = &self.rotations[k, 0]
        cdef double* score = &self.scores[k, 0]
        cdef double* overlaps = &self.overlaps[0]
        cdef double norm, share
        cdef double scale = self.first_score_norm if k else 0

        # weight = columns.T @ residual
        gemv(c"T", n, m, 1, &self.columns[0, 0], n, &self.residual[0], 0, weight)
        project_out(m, k, &self.weights[0, 0], self.p, weight, overlaps)
        norm = sqrt(dot(m, weight, weight))
        if not norm > COVARIANCE_NOISE * scale * sqrt(dot(n, &self.response[0], &self.response[0])):
            return False
        scal(m, 1 / norm, weight)

        # score = columns @ weight
        gemv(c"N", n, m, 1, &self.columns[0, 0], n, weight, 0, score)
        project_out(n, k, &self.scores[0, 0], n, score, overlaps)
        norm = sqrt(dot(n, score, score))
        if not norm > SCORE_NOISE * scale:
            return False
        if k == 0:
            self.first_score_norm = norm
        scal(n, 1 / norm, score)

        # rotation = (weight - rotations @ overlaps) / norm, so that score = columns @ rotation
        memcpy(rotation, weight, m * sizeof(double))
        gemv(c"N", m, k, -1, &self.rotations[0, 0], self.p, overlaps, 1, rotation)
        scal(m, 1 / norm, rotation)

        share = dot(n, score, &self.residual[0])
        axpy(n, -share, score, &self.residual[0])
        axpy(m, share, rotation, &self.slopes[0])
        self.n_components += 1
        return True
