"""Names for the array types that the package passes around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

# What users pass: a list, an array, a sparse matrix, or a pandas, polars or Arrow object.
Data: TypeAlias = Any
# What they get back: an array for arrays, a Series or DataFrame for labelled input. A union
# here would make every caller narrow a type that their own input already fixed.
Labelled: TypeAlias = Any
# A pandas Index, or None for unlabelled input.
Labels: TypeAlias = Any
