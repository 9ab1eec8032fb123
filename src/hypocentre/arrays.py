"""The kinds of NumPy array that annotations name."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Indices = NDArray[np.int32]  # half the size, for tables with a row per pick or pair
Mask = NDArray[np.bool_]
