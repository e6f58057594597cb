"""Unit quaternions (x, y, z, w), many at a time."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..geometry.projections import Floats

_LEAST_ANGLE = 1e-6  # below this, the arc and its chord agree to float64's precision


def slerp(start: Floats, end: Floats, fraction: Floats) -> Floats:
    """(n, 4) rotations part of the way along the shorter arc (Shoemake 1985)."""
    cosine = np.einsum("ij,ij->i", start, end)
    angle = np.maximum(np.arccos(np.minimum(np.abs(cosine), 1)), _LEAST_ANGLE)
    sine = np.sin(angle)
    from_start = np.sin((1 - fraction) * angle) / sine
    from_end = np.copysign(np.sin(fraction * angle) / sine, cosine)
    return from_start[:, None] * start + from_end[:, None] * end


def interpolate(
    start: Floats, end: Floats, fraction: Floats, is_rotation: NDArray[np.bool_]
) -> Floats:
    """(n, 4) values part of the way: along an arc where they are rotations, else straight."""
    result = start + fraction[:, None] * (end - start)
    (turning,) = is_rotation.nonzero()
    result[turning] = slerp(start.take(turning, 0), end.take(turning, 0), fraction[turning])
    return result
