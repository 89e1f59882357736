"""Fisher's discriminant directions, in coordinates that make the total covariance spherical."""

from libc.math cimport sqrt
from scipy.linalg.cython_lapack cimport dgesvd

from splsr._core.blas cimport gemv, scal

import numpy as np

# A direction that separates the classes exactly is given this share of its variance within them.
cdef double SMALLEST_WITHIN_SHARE = 1e-10


def class_means(const double[:, :] x, const Py_ssize_t[::1] codes, Py_ssize_t n_classes):
    """Return the classes x columns means, and the class sizes."""
    if codes.shape[0] != x.shape[0]:
        raise ValueError("there must be a code for each row")
    means_array, counts_array = np.zeros((n_classes, x.shape[1])), np.zeros(n_classes)
    cdef double[:, ::1] means = means_array
    cdef double[::1] counts = counts_array
    cdef Py_ssize_t i, j, g
    for i in range(x.shape[0]):
        if not 0 <= codes[i] < n_classes:
            raise ValueError(f"codes must lie from 0 to {n_classes - 1}")
        counts[codes[i]] += 1
        for j in range(x.shape[1]):
            means[codes[i], j] += x[i, j]
    for g in range(n_classes):
        if counts[g] == 0:
            raise ValueError(f"class {g} has no samples")
        for j in range(x.shape[1]):
            means[g, j] /= counts[g]
    return means_array, counts_array


cdef int keep_singular_vectors(double[:, ::1] rows) except -1:
    # Overwrite the first rows with the matrix's right singular vectors, strongest first.
    cdef int width = <int>rows.shape[1], height = <int>rows.shape[0], one = 1, status
    cdef int work_size = 5 * (width + height)
    cdef char in_place = c"O", skip = c"N"
    cdef double[::1] work = np.empty(work_size + width)
    with nogil:
        dgesvd(&in_place, &skip, &width, &height, &rows[0, 0], &width, &work[work_size],
               &work[0], &one, &work[0], &one, &work[0], &work_size, &status)
    if status:
        raise np.linalg.LinAlgError("the class means have no singular value decomposition")
    return 0


def directions(const double[::1, :] white, const Py_ssize_t[::1] codes, Py_ssize_t n_classes):
    """Return the directions as columns, and the classes' means along them.

    `white` has centred, orthonormal columns. Each direction has unit variance within the classes,
    and puts the first class's mean on its negative side.
    """
    cdef Py_ssize_t n = white.shape[0], k = white.shape[1], count = min(k, n_classes - 1), d, i
    means_array, counts = class_means(white, codes, n_classes)
    found_array = np.sqrt(counts)[:, None] * means_array
    centroids_array = np.empty((count, n_classes))
    cdef double[:, ::1] means = means_array, found = found_array, centroids = centroids_array
    cdef double[::1] scores = np.empty(n)
    cdef double within, factor
    if count:
        keep_singular_vectors(found)
    for d in range(count):
        gemv(c"N", n, k, 1, &white[0, 0], n, &found[d, 0], 0, &scores[0])  # white @ direction
        # centroids = means @ direction
        gemv(c"T", k, n_classes, 1, &means[0, 0], k, &found[d, 0], 0, &centroids[d, 0])
        within = 0
        for i in range(n):
            within += (scores[i] - centroids[d, codes[i]]) ** 2
        factor = sqrt(max(n - n_classes, 1) / max(within, SMALLEST_WITHIN_SHARE))
        factor = -factor if centroids[d, 0] > 0 else factor
        scal(k, factor, &found[d, 0])
        scal(n_classes, factor, &centroids[d, 0])
    return found_array[:count].T, centroids_array.T
