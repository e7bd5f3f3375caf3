"""Array types. Kernels compile once for each dtype, so every caller keeps to these."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Flags = NDArray[np.bool_]

# Kernels widen an index to 64 bits with this, so that each helper compiles for one signature only.
wide = cast(Callable[[Any], int], np.int64)
