# Only other kernels call this one: see weight.pxd.
