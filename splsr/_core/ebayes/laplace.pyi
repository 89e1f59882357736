# Only other kernels call this one: see laplace.pxd.
