"""Walk the paths of several thresholds in step, so that they share their reading of x."""

from cpython.ref cimport PyObject
from libc.stdlib cimport free
from libc.string cimport memcpy

from splsr._core.heap cimport doubles
from splsr._core.spls.design cimport Design
from splsr._core.spls.direction cimport Direction
from splsr._core.spls.gram cimport MOST_SHARERS, update_grams
from splsr._core.spls.path cimport Path
from splsr._core.spls.products cimport correlate_all, multiply
from splsr._core.spls.space cimport GRAM, Space, expand

import numpy as np


class Untrusted(Exception):
    """The covariance is too ill-conditioned for these components. The columns will do."""


cdef const double* address(array, tuple shape) except? NULL:
    if array.shape != shape or array.dtype != np.float64 or not array.flags.f_contiguous:
        raise ValueError(f"expected Fortran-ordered floats of shape {shape}, not {array.shape}")
    cdef const double[::1] flat = array.reshape(-1, order="F") if array.size else SOMEWHERE
    return &flat[0]


cdef const double[::1] SOMEWHERE = np.zeros(1)  # the address of empty arrays


cdef Design describe(training) except *:
    # The pointers are good for as long as `training` lives.
    cdef Design design
    n, p = training.x.shape
    q = training.y.shape[1]
    if p < 1 or q < 1 or (n < 1 and training.covariance is None):
        raise ValueError("the training set is empty")
    design.n, design.p, design.q, design.n_train = n, p, q, training.n_train
    design.x, design.y = address(training.x, (n, p)), address(training.y, (n, q))
    design.train, design.mean = address(training.train, (n,)), address(training.mean, (p,))
    design.weight, design.squares = address(training.weight, (p,)), address(training.squares, (p,))
    design.cross, design.y_squares = address(training.cross, (p, q)), training.y_squares
    design.covariance = NULL
    if training.covariance is not None:
        design.covariance = address(training.covariance, (p, p))
    return design


cdef class Recorder:
    # Keeps what the caller wants of each path after each step.
    cdef int record(self, Py_ssize_t position, Path path) except -1 nogil:
        return 0


cdef class Walk:
    cdef Design design
    cdef Py_ssize_t count, steps
    cdef object training
    cdef Direction direction
    cdef list paths
    cdef size_t[::1] addresses  # of the paths: a list cannot be read without the GIL
    cdef double[::1] z, residuals

    def __cinit__(self, training, thresholds, Py_ssize_t steps, settings, bint gram_pays):
        self.training, self.design = training, describe(training)
        cdef Py_ssize_t n = self.design.n, p = self.design.p, q = self.design.q
        self.count, self.steps = len(thresholds), steps
        if self.count < 1 or steps < 1 or (settings.by_fdr and q > 1):
            raise ValueError("there is no path to walk")
        gram_pays = gram_pays and q <= n < p and self.design.covariance == NULL
        self.direction = Direction(p, q, settings.kappa, settings.eps, settings.maxstep)
        self.paths = [Path(t, n, steps, settings, self.direction, gram_pays) for t in thresholds]
        self.addresses = np.array([<size_t><PyObject*>path for path in self.paths], np.uintp)
        for path in self.paths:
            (<Path>path).bind(&self.design)
        self.z, self.residuals = np.empty(p * q * self.count), np.empty(n * q * self.count + 1)

    cdef run(self, Recorder recorder):
        cdef Py_ssize_t step, position
        cdef const double* shared
        with nogil:
            for step in range(self.steps):
                if step:
                    self.share_pass()
                shared = &self.z[0]
                for position in range(self.count):
                    shared = self.begin_step(<Path><PyObject*>self.addresses[position], shared)
                self.share_grams()
                for position in range(self.count):
                    (<Path><PyObject*>self.addresses[position]).end_step()
                    recorder.record(position, <Path><PyObject*>self.addresses[position])
        for path in self.paths:
            if (<Path>path).untrusted:
                raise Untrusted

    cdef int share_pass(self) except -1 nogil:
        cdef Py_ssize_t position, vectors = 0
        for position in range(self.count):
            vectors = self.queue(<Path><PyObject*>self.addresses[position], vectors)
        if vectors:
            correlate_all(self.design.n, self.design.p, self.design.x, self.design.weight,
                          vectors, &self.residuals[0], &self.z[0])
        return 0

    cdef int share_grams(self) except -1 nogil:
        cdef Space* behind[MOST_SHARERS]
        cdef Space* space
        cdef Py_ssize_t position, count = 0
        for position in range(self.count):
            space = &(<Path><PyObject*>self.addresses[position]).space
            if space.form == GRAM and space.n_in_gram < space.n_active:
                behind[count] = space
                count += 1
            if count == MOST_SHARERS or (count and position == self.count - 1):
                update_grams(count, behind)
                count = 0
        return 0

    cdef Py_ssize_t queue(self, Path path, Py_ssize_t vectors) noexcept nogil:
        # Append the path's training residuals to the shared pass, if it needs one.
        cdef Py_ssize_t response, n = self.design.n
        if not path.needs_pass():
            return vectors
        for response in range(self.design.q):
            multiply(n, &path.residuals[response * n], self.design.train,
                     &self.residuals[(vectors + response) * n])
        return vectors + self.design.q

    cdef const double* begin_step(self, Path path, const double* shared) except NULL nogil:
        # Select with this path's Z, and return where the next path's part of the pass begins.
        if path.step == 0:
            path.begin_step(self.design.cross)
        elif path.needs_pass():
            path.begin_step(shared)
            return shared + self.design.p * self.design.q
        else:
            if path.is_open():
                path.next_cross(&self.z[0])
            path.begin_step(&self.z[0])
        return shared


cdef class Errors(Recorder):
    cdef const double[::1] y_weights
    cdef double[:, ::1] errors

    cdef int record(self, Py_ssize_t position, Path path) except -1 nogil:
        cdef Py_ssize_t i, response, n = path.design.n
        cdef const double* residuals = &path.residuals[0]
        cdef double total = 0, squares
        for response in range(path.design.q):
            squares = 0
            for i in range(n):
                squares += (1 - path.design.train[i]) * residuals[i] * residuals[i]
            total += self.y_weights[response] * squares
            residuals += n
        self.errors[position, path.step - 1] = total
        return 0


cdef class Scores(Recorder):
    cdef double[:, :, :, ::1] scores
    cdef Py_ssize_t[:, ::1] components, sizes

    cdef int record(self, Py_ssize_t position, Path path) except -1 nogil:
        cdef Py_ssize_t k, step = path.step - 1
        self.components[position, step] = path.pls.count
        self.sizes[position, step] = path.space.n_active
        for k in range(path.pls.count):
            memcpy(&self.scores[position, step, k, 0],
                   path.pls.scores + k * path.space.score_length, path.design.n * sizeof(double))
        return 0


cdef class Coefficients(Recorder):
    cdef double[:, :, ::1] betas

    cdef int record(self, Py_ssize_t position, Path path) except -1 nogil:
        cdef Py_ssize_t j, response, n_active = path.space.n_active
        if path.pls.count == 0:
            return 0
        cdef double* beta = doubles(n_active * path.design.q)
        path.pls.coefficients(beta)
        for response in range(path.design.q):
            for j in range(n_active):
                self.betas[path.step - 1, response, path.active[j]] = beta[j + response * n_active]
        free(beta)
        return 0


def held_out_errors(training, thresholds, steps, settings, gram_pays, y_weights):
    """Sums of weighted squared residuals on the rows not trained on, by threshold and step."""
    cdef Walk walk = Walk(training, thresholds, steps, settings, gram_pays)
    cdef Errors recorder = Errors()
    if len(y_weights) != walk.design.q:
        raise ValueError("give one weight for each response")
    recorder.y_weights = y_weights
    recorder.errors = errors = np.empty((walk.count, steps))
    walk.run(recorder)
    return errors


def scores(training, thresholds, steps, settings, gram_pays):
    """By threshold and step: all rows' scores (component x row), their number, and len(A)."""
    cdef Walk walk = Walk(training, thresholds, steps, settings, gram_pays)
    cdef Scores recorder = Scores()
    if walk.design.n == 0:
        raise ValueError("there are no rows to score")
    recorder.scores = values = np.zeros((walk.count, steps, steps, walk.design.n))
    recorder.components = components = np.empty((walk.count, steps), np.intp)
    recorder.sizes = sizes = np.empty((walk.count, steps), np.intp)
    walk.run(recorder)
    return values, components, sizes


def coefficients(training, threshold, steps, settings, gram_pays):
    """Walk one path. See walk.pyi for what it returns."""
    cdef Walk walk = Walk(training, [threshold], steps, settings, gram_pays)
    cdef Coefficients recorder = Coefficients()
    recorder.betas = betas = np.zeros((steps, walk.design.q, walk.design.p))
    walk.run(recorder)
    cdef Path path = walk.paths[0]
    cdef Py_ssize_t k, count = path.pls.count, n_active = path.space.n_active
    weights_array = np.empty((count, n_active))
    cdef double[:, ::1] weights = weights_array
    if count:
        with nogil:
            expand(&path.space, count, path.pls.weights, &weights[0, 0])
    return (
        betas.transpose(0, 2, 1),
        np.asarray(path.joined),
        weights_array.T[np.argsort(path.active[:n_active])],
        np.array([path.pls.score_norms[k] for k in range(count)]),
        bool(path.ran_out),
    )
