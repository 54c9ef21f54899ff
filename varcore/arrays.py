"""Array types shared by the engine."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Sparse = Any  # a scipy.sparse.csr_array: that module loads only once a portfolio is valued
