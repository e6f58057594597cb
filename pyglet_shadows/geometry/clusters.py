"""A mesh as many small boxes, which tell far better than one how near its surface is."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .boxes import Boxes

_MOST_BOXES = 1024
_BITS = 10


def cluster_boxes(positions: NDArray[Any], faces: NDArray[Any]) -> Boxes:
    """Boxes around runs of faces that follow each other on a Morton curve."""
    corners = [positions.take(faces[:, corner], 0) for corner in range(faces.shape[1])]
    low, high = np.minimum.reduce(corners), np.maximum.reduce(corners)
    if len(faces) > _MOST_BOXES:
        middle = low + high
        middle -= middle.min(axis=0)
        cells = (middle * ((2**_BITS - 1) / max(middle.max(), 1e-30))).astype(np.int64)
        spread = sum(((np.arange(2**_BITS) >> bit) & 1) << 3 * bit for bit in range(_BITS))
        order = np.argsort(np.take(spread, cells) @ (1, 2, 4))
        starts = np.arange(_MOST_BOXES) * len(faces) // _MOST_BOXES
        low = np.minimum.reduceat(low.take(order, 0), starts)
        high = np.maximum.reduceat(high.take(order, 0), starts)
    return Boxes(*(np.array(part.T / 2, float, order="C") for part in (high + low, high - low)))
