"""The array types that cross into compiled code."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Ints = NDArray[np.intc]
Hashes = NDArray[np.uint64]
Floats = NDArray[np.float32]


def ints(values: Any, columns: int | None = None) -> Ints:
    array = np.array(values, dtype=np.intc, order="C")
    return array if columns is None else array.reshape(-1, columns)
