"""Rows of large arrays."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray


def put_rows(array: NDArray[Any], rows: NDArray[np.int64] | slice, values: NDArray[Any]) -> None:
    """`array[rows] = values`, for an array in C order. It is thrice as fast, each row one item."""
    width = math.prod(array.shape[1:])
    row = np.dtype((np.void, width * array.itemsize))
    items = np.ascontiguousarray(values, array.dtype).reshape(-1, width).view(row)
    array.reshape(-1, width).view(row)[:, 0][rows] = items[:, 0]
