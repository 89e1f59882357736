"""The kernels of regularized PLS: one factor, for each penalty and Q."""

include "penalties.pxi"
include "quadratic.pxi"
include "envelope.pxi"
include "alternation.pxi"
include "screening.pxi"
include "active_set.pxi"
include "gradient.pxi"
