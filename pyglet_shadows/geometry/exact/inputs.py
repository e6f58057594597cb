"""Checks on what callers hand to the exact methods."""

from __future__ import annotations

from collections.abc import Sized
from typing import Any

import numpy as np

from ...core import checks
from ...core.errors import BadTypeError, BadValueError
from ..projections import unit
from .arrays import Bools, Floats

MAX_TRIANGLES = 500_000


def refuse_too_many(count: int) -> None:
    """Raise if that is more triangles than `MAX_TRIANGLES`."""
    if count > MAX_TRIANGLES:
        raise BadValueError(
            f"{count:,} triangles are too many for polygon or scan-line shadows, which take "
            f"at most {MAX_TRIANGLES:,}: use ShadowMapPass, or ShadowVolumePass for exact edges"
        )


def triangles(value: Any) -> Floats:
    """(n, 3, 3) finite numbers, with n at most `MAX_TRIANGLES`."""
    if not isinstance(value, Sized) or getattr(value, "ndim", 1) == 0:
        raise BadTypeError(f"triangles must be an (n, 3, 3) array, not {value!r:.80}")
    refuse_too_many(len(value))
    return checks.numbers("triangles", value, (len(value), 3, 3))


def light(value: Any) -> Floats:
    """A lamp as (x, y, z, 1), or the unit vector towards the sun and 0."""
    place = checks.numbers("light", value, (4,))
    if place[3] == 1:
        return place
    if place[3] != 0:
        raise BadValueError(f"light must end in 1 for a lamp or 0 for the sun, not {place[3]:g}")
    return np.append(unit(checks.direction("The sun's direction", place[:3])), 0.0)


def face_flags(name: str, value: Any, count: int, *, default: bool) -> Bools:
    """One boolean for each face."""
    if value is None:
        return np.full(count, default)
    flags = np.asarray(value)
    if flags.size and flags.dtype != bool:
        raise BadTypeError(f"{name} must be booleans, not {value!r:.80}")
    if flags.shape != (count,):
        raise BadValueError(f"{name} must have the shape {(count,)}, not {flags.shape}")
    return flags.astype(bool)


def clip_from_world(value: Any) -> Floats:
    """An invertible 4×4 matrix."""
    matrix = checks.numbers("clip_from_world", value, (4, 4))
    if not np.linalg.slogdet(matrix)[0]:
        raise BadValueError("clip_from_world must be invertible")
    return matrix


def size(value: Any) -> tuple[int, int]:
    """A picture's width and height."""
    checks.numbers("size", value, (2,))
    pixels = checks.integer(1)
    return pixels("The width", value[0]), pixels("The height", value[1])
