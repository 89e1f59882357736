from splsr._core.spls.space cimport Space

cdef enum:
    MOST_SHARERS = 8  # one bit of a byte each

# Bring the Gram matrices of up to MOST_SHARERS spaces of one design up to their active columns.
cdef int update_grams(Py_ssize_t count, Space** spaces) except -1 nogil
