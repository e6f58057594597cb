"""Weighted means of the values that several clips give to one property."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..geometry.projections import Floats
from .quaternions import interpolate
from .runs import Indices


def blend(
    pose: Floats,
    rows: Indices,
    values: Floats,
    is_rotation: NDArray[np.bool_],
    weights: Floats,
    layers: Indices,
) -> None:
    """Mix `values` into `rows` of `pose`, which keeps whatever share their `weights` leave.

    No row occurs twice in one of the `layers`.
    """
    is_whole = weights == 1
    if is_whole.all():
        pose[rows] = values
        return
    pose[rows[is_whole]] = values[is_whole]
    is_partial = ~is_whole & (weights > 0)
    mixed = np.maximum(1 - np.bincount(rows, weights, len(pose)), 0)
    for layer in np.unique(layers[is_partial]).tolist():
        (chosen,) = (is_partial & (layers == layer)).nonzero()
        at, weight = rows[chosen], weights[chosen]
        mixed[at] += weight
        pose[at] = interpolate(pose[at], values[chosen], weight / mixed[at], is_rotation[chosen])
