"""Matrices as translation, rotation and scale, many at a time.

The three are rows of a (3, 4) array. The rotation is a quaternion (x, y, z, w), and the other two
end in a zero.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .normals import normalized
from .projections import Floats

TRANSLATION, ROTATION, SCALE = range(3)

_SAME = 1e-9  # relative: far above rounding, and far below what can be seen


def compose(parts: Floats) -> Floats:
    """(n, 4, 4) matrices that scale, then rotate, then translate."""
    columns = np.ascontiguousarray(parts.transpose(1, 2, 0))  # NumPy is faster along the long axis
    x, y, z, w = quaternion = columns[ROTATION]
    x2, y2, z2 = quaternion[:3] * (2 / np.maximum((quaternion * quaternion).sum(axis=0), 1e-300))
    xx, yy, zz, xy, xz, yz = x * x2, y * y2, z * z2, x * y2, x * z2, y * z2
    wx, wy, wz = w * x2, w * y2, w * z2
    matrices = np.zeros((4, 4, len(parts)))
    matrices[0, :3] = 1 - yy - zz, xy - wz, xz + wy
    matrices[1, :3] = xy + wz, 1 - xx - zz, yz - wx
    matrices[2, :3] = xz - wy, yz + wx, 1 - xx - yy
    matrices[:3, :3] *= columns[SCALE, :3]
    matrices[:3, 3], matrices[3, 3] = columns[TRANSLATION, :3], 1
    return np.ascontiguousarray(matrices.transpose(2, 0, 1))


def decompose(matrices: Floats, before: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """The parts of matrices, and (n, 3) which of them are not what they were `before`.

    A matrix does not say which of its axes is mirrored, or how it is turned once it is flat. There
    the earlier parts decide.
    """
    linear = matrices[:, :3, :3]
    signs = np.where(before[:, SCALE, :3] < 0, -1.0, 1.0)
    signs[np.linalg.det(linear) * signs.prod(axis=1) < 0, 0] *= -1
    scale = np.linalg.norm(linear, axis=1) * signs
    parts = np.zeros_like(before)
    parts[:, TRANSLATION, :3], parts[:, SCALE, :3] = matrices[:, :3, 3], scale
    is_flat = (scale == 0).any(axis=1, keepdims=True)
    turn = _quaternions(linear / np.where(scale == 0, 1, scale)[:, None])
    turn *= np.where((turn * before[:, ROTATION]).sum(axis=1, keepdims=True) < 0, -1, 1)
    parts[:, ROTATION] = np.where(is_flat, before[:, ROTATION], turn)
    differs = np.abs(parts - before).max(axis=2) > _SAME * np.abs(before).max(axis=2)
    return np.where(differs[..., None], parts, before), differs


def _quaternions(rotations: Floats) -> Floats:
    """Each row of 4qqᵀ is a multiple of q, and the one with the largest diagonal is accurate."""
    trace = np.einsum("nii->n", rotations)
    skew = rotations[:, [2, 0, 1], [1, 2, 0]] - rotations[:, [1, 2, 0], [2, 0, 1]]
    outer = np.empty((len(rotations), 4, 4))
    outer[:, :3, :3] = rotations + rotations.swapaxes(1, 2) + (1 - trace[:, None, None]) * np.eye(3)
    outer[:, :3, 3], outer[:, 3, :3], outer[:, 3, 3] = skew, skew, 1 + trace
    return normalized(outer[np.arange(len(outer)), np.einsum("nii->ni", outer).argmax(axis=1)])
