"""The matrix that flattens geometry into its shadow (Blinn 1988)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from pyrr import plane as planes

from ..core import checks
from ..core.errors import BadValueError
from .projections import Floats, unit


def plane_through(point: Floats, normal: Floats) -> Floats:
    """(a, b, c, d), such that a·x + b·y + c·z + d is the signed distance from the plane."""
    normal = unit(normal)
    return planes.create(normal, -float(normal @ point), dtype=np.float64)


def planar_shadow_matrix(
    light: ArrayLike, point: ArrayLike = (0.0, 0.0, 0.0), normal: ArrayLike = (0.0, 1.0, 0.0)
) -> Floats:
    """The 4×4 matrix, for column vectors, that takes a point to its shadow on a plane.

    The result's w is positive for a point on the plane's side of the light, which casts a
    shadow, and negative for one beyond it, so OpenGL clips the right ones away.

    Args:
        light: A lamp's position, as (x, y, z) or (x, y, z, 1); or for the sun, (x, y, z, 0)
            with the direction towards it.
        point: Any point of the plane.
        normal: The plane's normal, of any length.
    """
    place = np.append(checks.numbers("light", light, (3,), (4,)), 1.0)[:4]
    if not place.any():
        raise BadValueError("light must not be zero")
    plane = plane_through(checks.point("point", point), checks.direction("normal", normal))
    height = plane @ place
    return np.copysign(1, height) * (height * np.eye(4) - np.outer(place, plane))
