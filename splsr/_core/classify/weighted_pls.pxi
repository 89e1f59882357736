# Sparse PLS of one response with case weights: the inner step of `sgpls`.

cimport cython
from libc.math cimport sqrt
from libc.string cimport memcpy, memset

from splsr._core.blas cimport axpy, dot, gemv, scal
from splsr._core.interrupt cimport check_interrupt
from splsr._core.simd cimport simd_void
from splsr._core.vectors cimport TIED, project_out

import numpy as np

# Shares of their first values below which covariances and scores are rounding noise.
cdef double COVARIANCE_NOISE = 1e-13, SCORE_NOISE = 1e-10


cdef simd_void multiply(Py_ssize_t n, const double* a, const double* b, double* out) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        out[i] = a[i] * b[i]


@cython.final
cdef class WeightedSparsePLS:
    """Work space for repeated fits to one training set.

    Rows are multiplied by the roots of their weights, which leaves plain PLS. R's does not centre
    them again; `centred` does. X is never deflated: its deflated part is orthogonal to the
    residual, and so adds nothing.
    """

    cdef TrainingSet data
    cdef CovarianceScreen screen
    cdef Py_ssize_t n, p, max_components
    cdef bint centred

    # The last fit. Entries for columns follow the order of `active`, which is the order of joining.
    cdef Py_ssize_t n_active, n_components
    cdef Py_ssize_t[::1] active
    cdef double[::1] slopes, residual
    cdef double[:, ::1] weights, rotations, scores

    cdef const double* root_weight
    cdef unsigned char[::1] is_active
    cdef double[::1] response, work, overlaps
    # The first component before it is scaled, which later columns only add to.
    cdef double[::1] first_weight, first_score
    cdef Py_ssize_t n_in_first
    cdef double first_score_norm

    def __cinit__(self, TrainingSet data not None, Py_ssize_t max_components):
        cdef Py_ssize_t n = data.n, p = data.p
        if max_components < 1:
            raise ValueError("there must be a component")
        self.data, self.n, self.p, self.max_components = data, n, p, max_components
        self.screen = CovarianceScreen(data)
        self.active, self.is_active = np.empty(p, np.intp), np.empty(p, np.uint8)
        self.slopes, self.first_weight = np.empty((2, p))
        self.residual, self.response, self.work, self.first_score = np.empty((4, n))
        self.weights, self.rotations = np.empty((2, max_components, p))
        self.scores, self.overlaps = np.empty((max_components, n)), np.empty(max_components)

    cdef int fit(
        self, const double* root_weight, const double* z, Py_ssize_t steps, double eta
    ) except -1 nogil:
        cdef Py_ssize_t i, k, n_new
        cdef double mean = 0, top, noise = 0
        self.root_weight = root_weight
        multiply(self.n, root_weight, z, &self.response[0])
        if self.centred:
            self._centre(&self.response[0])
        else:
            for i in range(self.n):
                mean += z[i] / self.n
        memset(&self.is_active[0], 0, self.p)
        memset(&self.first_score[0], 0, self.n * sizeof(double))
        self.n_active = self.n_in_first = 0
        self._restart()
        for k in range(min(steps, self.max_components)):
            check_interrupt()
            if self.n_active < self.p:
                if k == 0:  # in R only the first selection sees a centred response
                    axpy(self.n, -mean, root_weight, &self.residual[0])
                multiply(self.n, root_weight, &self.residual[0], &self.work[0])
                n_new = self.screen.select(
                    &self.work[0], eta + TIED * (1 - eta), noise,
                    &self.is_active[0], &self.active[self.n_active], &top,
                )
                noise = max(noise, COVARIANCE_NOISE * top)
                for i in range(n_new):
                    self.is_active[self.active[self.n_active + i]] = True
                self.n_active += n_new
                if n_new or k == 0:
                    self._restart()
            while self.n_components < min(k + 1, self.n_active) and self._add_component():
                check_interrupt()
        return 0

    cdef void _centre(self, double* weighted) noexcept nogil:
        cdef const double* root = self.root_weight
        axpy(self.n, -dot(self.n, root, weighted) / dot(self.n, root, root), root, weighted)

    cdef void _restart(self) noexcept nogil:
        self.n_components = 0
        memset(&self.slopes[0], 0, self.n_active * sizeof(double))
        memcpy(&self.residual[0], &self.response[0], self.n * sizeof(double))

    cdef int _follow_residual(self, double* weight, double* score) except -1 nogil:
        # weight = columns.T @ residual; score = columns @ weight, for the weighted active columns
        cdef Py_ssize_t known = self.n_in_first
        multiply(self.n, self.root_weight, &self.residual[0], &self.work[0])
        self.data.aim(&self.work[0])
        if self.n_components:
            memset(score, 0, self.n * sizeof(double))
            self.data.there_and_back(self.n_active, &self.active[0], weight, score)
            multiply(self.n, self.root_weight, score, score)
        else:
            self.data.there_and_back(self.n_active - known, &self.active[0] + known,
                                     &self.first_weight[0] + known, &self.first_score[0])
            self.n_in_first = self.n_active
            memcpy(weight, &self.first_weight[0], self.n_active * sizeof(double))
            multiply(self.n, self.root_weight, &self.first_score[0], score)
        if self.centred:
            self._centre(score)
        return 0

    cdef bint _add_component(self) except -1 nogil:
        # Extend the fit by one unit score; False if the active columns have nothing left to give.
        cdef Py_ssize_t n = self.n, m = self.n_active, k = self.n_components
        cdef double* weight = &self.weights[k, 0]
        cdef double* rotation = &self.rotations[k, 0]
        cdef double* score = &self.scores[k, 0]
        cdef double* overlaps = &self.overlaps[0]
        cdef double length, norm, share
        cdef double scale = self.first_score_norm if k else 0

        self._follow_residual(rotation, score)
        memcpy(weight, rotation, m * sizeof(double))
        project_out(m, k, &self.weights[0, 0], self.p, weight, overlaps)
        length = sqrt(dot(m, weight, weight))
        norm = sqrt(dot(n, &self.response[0], &self.response[0]))
        if not length > COVARIANCE_NOISE * scale * norm:
            return False
        scal(m, 1 / length, weight)

        project_out(n, k, &self.scores[0, 0], n, score, overlaps)
        norm = sqrt(dot(n, score, score))
        if not norm > SCORE_NOISE * scale * length:
            return False
        if k == 0:
            self.first_score_norm = norm / length
        scal(n, 1 / norm, score)

        # rotation = (rotation - rotations @ overlaps) / norm, so that score = columns @ rotation
        gemv(c"N", m, k, -1, &self.rotations[0, 0], self.p, overlaps, 1, rotation)
        scal(m, 1 / norm, rotation)

        share = dot(n, score, &self.residual[0])
        axpy(n, -share, score, &self.residual[0])
        axpy(m, share, rotation, &self.slopes[0])
        self.n_components += 1
        return True
