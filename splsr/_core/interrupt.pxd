# Call in the outer loop of anything that can run long. It costs one clock reading, and raises
# KeyboardInterrupt after Ctrl-C or when the task that it runs in has been cancelled.
cdef int check_interrupt() except -1 nogil
