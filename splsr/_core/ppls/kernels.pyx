"""Penalized partial least squares."""

include "factor.pxi"
include "components.pxi"
include "primal.pxi"
include "dual.pxi"
include "compress.pxi"
include "path.pxi"
