"""One node's matrix: checking it, reading other libraries' types, and its rotation and scale."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any

import numpy as np
import pyglet.math
import pyrr

from ..core import checks
from ..core.errors import BadValueError
from ..geometry.projections import Floats

IDENTITY = np.eye(4)
IDENTITY.flags.writeable = False


def stacked(matrices: list[Any]) -> Floats:
    """Edges' matrices as one array. An edge with none stands for the identity."""
    try:
        return np.concatenate(matrices, dtype=np.float64).reshape(len(matrices), 4, 4)
    except (TypeError, ValueError):
        filled = [IDENTITY if matrix is None else matrix for matrix in matrices]
        return np.array(filled, float).reshape(len(matrices), 4, 4)


def refuse_bad_matrices(names: Any, matrices: Floats) -> None:
    if not np.isfinite(matrices).all():
        name = names[np.isfinite(matrices).all(axis=(1, 2)).argmin()]
        raise BadValueError(f"the matrix of the node {name!r} holds NaN or infinity")
    _refuse_transposed(names, matrices)


def _refuse_transposed(names: Any, matrices: Floats) -> None:
    starts = matrices[:, 3, :3]
    if starts.any() and (stray := np.abs(starts) > 1e-6).any():
        raise BadValueError(
            f"the matrix of the node {names[stray.any(axis=1).argmax()]!r} must have zeros at the "
            f"start of its last row: transpose a matrix that comes from pyrr"
        )


def check_matrix(name: str, value: Any) -> Floats:
    """A new 4×4 array for column vectors. pyglet's and pyrr's classes store the transpose."""
    if isinstance(value, (pyglet.math.Mat4, pyrr.Matrix44)):
        value = np.array(value).reshape(4, 4).T.copy()
    matrix = checks.numbers(name, value, (4, 4))
    entries = matrix.ravel().tolist()
    if max(map(abs, entries[12:15])) > 1e-6:
        raise BadValueError(
            f"{name} must have zeros at the start of its last row: "
            f"transpose a plain array that comes from pyrr"
        )
    if max(map(abs, entries)) >= checks.LARGEST:
        raise BadValueError(f"{name} must hold numbers smaller than {checks.LARGEST:g}")
    return matrix


def check_matrices(names: list[Any], value: Any) -> Floats:
    """A new array with a matrix for each node."""
    if isinstance(value, (list, tuple)) and value and isinstance(value[0], pyglet.math.Mat4):
        value = [check_matrix("each of matrices", each) for each in value]
    stack = checks.numbers("matrices", value, (len(names), 4, 4), *[(0,)] * (not names))
    stack = stack.reshape(-1, 4, 4)
    _refuse_transposed(names, stack)
    return stack


def check_rotation(name: str, value: Any) -> list[float]:
    """A unit quaternion (x, y, z, w). pyglet's class stores w first."""
    if isinstance(value, pyglet.math.Quaternion):
        value = value.x, value.y, value.z, value.w
    parts = checks.numbers(name, value, (4,)).tolist()
    length = math.hypot(*parts)
    if not length:
        raise BadValueError(f"{name} must not be zero: no rotation is (0, 0, 0, 1)")
    return [part / length for part in parts]


def check_scale(name: str, value: Any) -> list[float]:
    """Three factors, or one for all axes."""
    return checks.point(name, [value] * 3 if isinstance(value, Real) else value).tolist()


def composed(position: Floats, rotation: list[float], scale: list[float]) -> Floats:
    """Scale, then turn, then move."""
    (x, y, z, w), (a, b, c), (p, q, r) = rotation, scale, position.tolist()
    return np.array(
        [
            [a * (1 - 2 * (y * y + z * z)), b * 2 * (x * y - z * w), c * 2 * (x * z + y * w), p],
            [a * 2 * (x * y + z * w), b * (1 - 2 * (x * x + z * z)), c * 2 * (y * z - x * w), q],
            [a * 2 * (x * z - y * w), b * 2 * (y * z + x * w), c * (1 - 2 * (x * x + y * y)), r],
            [0.0, 0.0, 0.0, 1.0],
        ]
    )


def rotation_and_scale(matrix: Floats) -> tuple[list[float], list[float]]:
    """A mirror goes to the scale along x. Under shear, the rotation is the nearest one."""
    linear = matrix[:3, :3]
    scale = np.sqrt(np.einsum("ij,ij->j", linear, linear))
    if np.linalg.det(linear) < 0:
        scale[0] = -scale[0]
    (a, b, c), (d, e, f), (g, h, i) = (linear / np.where(scale, scale, 1)).tolist()
    # For a true rotation this is 4·q·qᵀ − I (Bar-Itzhack 2000), so q is its top eigenvector.
    form = [
        [a - e - i, d + b, g + c, h - f],
        [d + b, e - a - i, h + f, c - g],
        [g + c, h + f, i - a - e, d - b],
        [h - f, c - g, d - b, a + e + i],
    ]
    rotation = np.linalg.eigh(form)[1][:, 3]
    return ((-rotation if rotation[3] < 0 else rotation) + 0.0).tolist(), scale.tolist()
