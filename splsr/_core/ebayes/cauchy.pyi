# Only other kernels call this one: see cauchy.pxd.
