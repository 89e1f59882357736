"""Penalized orthogonal-components regression."""

include "design.pxi"
include "shrink.pxi"
include "direction.pxi"
include "components.pxi"
