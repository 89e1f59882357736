"""The kernels of the classifiers: discriminant analysis, and the iterations of `sgpls`."""

include "whitening.pxi"
include "discriminant.pxi"
include "leverage.pxi"
include "screen.pxi"
include "weighted_pls.pxi"
include "reweighting.pxi"
