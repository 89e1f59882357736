# Only other kernels call this one: see direction.pxd.
