"""A mesh's deformation, in the order of the vertices that are drawn, and with its bounds."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..geometry.hashing import Hashes, hash_rows
from ..geometry.projections import Floats
from .rig import MOST_INFLUENCES, Deformation

Array = NDArray[Any]

INFLUENCE_SETS = range(MOST_INFLUENCES // 4)  # each is a vertex attribute of joints, one of weights


def motion_keys(deformation: Deformation) -> Hashes:
    """For each of the geometry's vertices, a hash that is equal for those that move alike."""
    keys = hash_rows(deformation.joints, hash_rows(deformation.weights))
    for offsets in deformation.offsets:
        keys = hash_rows(offsets + np.float32(0), keys)
    return keys


class Deformer:
    """Its joints are those that its vertices use. A mesh with no skin has one: its own node.

    Attributes:
        used: The place of each joint in the skin.
        joint_boxes: (joints, 2, 3), the centre and half size of the vertices that each moves.
        target_boxes: (targets, 2, 3), the same for each morph target's offsets.
        offsets: (targets, vertices, 2, 3), of the position and of the normal.
        attributes: What the vertex shader reads.
    """

    def __init__(
        self,
        deformation: Deformation,
        source: Array,
        positions: Array,
        faces: Array,
        has_own_normals: bool,
    ) -> None:
        """`source` is the geometry's vertex for each of `positions`."""
        self._deformation, self._source, self._positions = deformation, source, positions
        self.applied, self.is_skinned = deformation.applied, bool(deformation.joints.size)
        joints: Array = np.zeros((len(source), 1), np.int64)
        self._weights: Array = np.ones((len(source), 1))
        if self.is_skinned:
            joints, self._weights = deformation.joints[source], deformation.weights[source]
        self.used, numbers = np.unique(joints, return_inverse=True)
        self._joints = numbers.reshape(joints.shape)
        order = np.argsort(self._joints, axis=None, kind="stable")
        starts = np.searchsorted(self._joints.ravel()[order], np.arange(len(self.used)))
        moved = positions[order // joints.shape[1]]
        self.joint_boxes = _boxes(
            *(end.reduceat(moved, starts) for end in (np.minimum, np.maximum))
        )

        shifts = deformation.offsets[:, source]
        if has_own_normals and deformation.normal_offsets is not None:
            turns = deformation.normal_offsets[:, source]
        else:
            turns = _normal_offsets(positions, faces, shifts)
        self.offsets = np.stack([shifts, turns], axis=2)
        self.target_boxes = _boxes(shifts.min(axis=1), shifts.max(axis=1))

    @property
    def attributes(self) -> dict[str, NDArray[np.float32]]:
        found: dict[str, Array] = {}
        width = self._weights.shape[1] * self.is_skinned
        for name, rows in (("joints", self._joints), ("weights", self._weights)):
            padded = np.pad(rows.astype(np.float32), ((0, 0), (0, -width % 4)))
            found |= {f"{name}{at // 4}": padded[:, at : at + 4] for at in range(0, width, 4)}
        if len(self.offsets):
            found["morph_index"] = np.arange(len(self._source), dtype=np.float32)[:, None]
        return found

    @cached_property
    def places(self) -> NDArray[np.uint32]:
        """Rows that are equal for vertices which stay together in every pose."""
        keys = motion_keys(self._deformation)[self._source, None]
        return np.hstack([self._positions.copy().view(np.uint32), keys.view(np.uint32)])

    def positions(self, joint_matrices: Floats, weights: Floats) -> Floats:
        """As deformation.glsl has them, from (joints, 3, 4) and how far each target is applied."""
        points = self._positions + np.einsum("t,tvi->vi", weights, self.offsets[:, :, 0])
        blended = np.einsum("vk,vkij->vij", self._weights, joint_matrices[self._joints])
        return np.einsum("vij,vj->vi", blended[..., :3], points) + blended[..., 3]


def _boxes(low: Array, high: Array) -> Floats:
    low, high = low.astype(np.float64), high.astype(np.float64)
    return np.stack([low + high, high - low], axis=1) / 2


def _normal_offsets(positions: Array, faces: Array, shifts: Array) -> Array:
    """How each target changes the sum of the faces' areas around a vertex, relative to its size.

    Unlike the difference of two unit normals, this is right at weights in between as well, as long
    as the target moves a face's corners in one direction.
    """

    def areas(points: Array) -> Array:
        a, b, c = points.astype(np.float64)[faces.T]
        crosses = np.repeat(np.cross(b - a, c - a), 3, axis=0)
        return np.stack([np.bincount(faces.ravel(), axis, len(points)) for axis in crosses.T], 1)

    turns = np.zeros_like(shifts)
    if len(shifts):
        before = areas(positions)
        size = np.linalg.norm(before, axis=1, keepdims=True)
        for turn, shift in zip(turns, shifts, strict=True):
            change = areas(positions + shift) - before
            # A face that grows from nothing takes the normal that it ends with.
            least = 1e-3 * np.linalg.norm(change, axis=1, keepdims=True) + 1e-300
            turn[:] = change / np.maximum(size, least)
    return turns
