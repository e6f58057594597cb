"""Axis-aligned boxes, many at a time."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .projections import Floats

Rect = tuple[int, int, int, int]

CORNER_SIGNS = np.array([[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)], float)
_CLIP_PLANES = np.column_stack([np.vstack([np.eye(3), -np.eye(3)])[[0, 1, 3, 4, 5, 2]], np.ones(6)])


class Boxes(NamedTuple):
    """Both arrays are (3, n): NumPy is several times faster along the long axis."""

    center: Floats
    half: Floats

    @classmethod
    def between(cls, low: Floats, high: Floats) -> Boxes:
        """One box."""
        return cls(((low + high) / 2)[:, None], ((high - low) / 2)[:, None])

    @property
    def size(self) -> int:
        return self.center.shape[1]

    @property
    def low(self) -> Floats:
        return self.center - self.half

    @property
    def high(self) -> Floats:
        return self.center + self.half

    def take(self, indices: NDArray[Any]) -> Boxes:
        return Boxes(self.center.take(indices, 1), self.half.take(indices, 1))

    def join(self, other: Boxes) -> Boxes:
        if not other.size:
            return self
        return Boxes(np.hstack([self.center, other.center]), np.hstack([self.half, other.half]))

    def bounds(self) -> tuple[Floats, Floats]:
        """The low and high corner of the box around them all. There must be at least one."""
        return self.low.min(axis=1), self.high.max(axis=1)

    def along(self, frame: Floats) -> Boxes:
        """The boxes around these, along the rows of `frame`."""
        return Boxes(frame @ self.center, np.abs(frame) @ self.half)

    def seen_from(self, frame: Floats, position: Floats) -> Boxes:
        """The same, measured from `position`."""
        return Boxes(self.center - position[:, None], self.half).along(frame)

    def gaps(self, point: Floats) -> Floats:
        """(3, n): how far `point` lies outside each box along each axis."""
        return np.maximum(np.abs(self.center - point[:, None]) - self.half, 0)

    def distances(self, point: Floats) -> Floats:
        """From `point` to each box; 0 inside."""
        return lengths(self.gaps(point))

    def touching(self, planes: Floats) -> NDArray[np.bool_]:
        """Which boxes reach the positive side of all the (k, 4) planes."""
        normals = planes[:, :3]
        reach = normals @ self.center
        reach += np.abs(normals) @ self.half
        return np.logical_and.reduce(reach >= -planes[:, 3:])

    def merged(self) -> Boxes:
        return Boxes.between(*self.bounds())

    def footprints(self, clip_from_world: Floats, size: tuple[int, int]) -> list[Rect]:
        """For each box, (x, y, width, height) around the pixels that it can cover."""
        corners = self.center.T[:, None] + CORNER_SIGNS * self.half.T[:, None]
        clip = corners @ clip_from_world[:, :3].T + clip_from_world[:, 3]
        if clip[..., 3].min() <= 0:
            return [(0, 0, *size)]
        pixels = (clip[..., :2] / clip[..., 3:] + 1) * size / 2
        ends = np.minimum(np.maximum([pixels.min(axis=1) - 3, pixels.max(axis=1) + 4], 0), size)
        lows, highs = ends.astype(int).tolist()
        return [
            (x, y, right - x, top - y) for (x, y), (right, top) in zip(lows, highs, strict=True)
        ]


NO_BOXES = Boxes(np.empty((3, 0)), np.empty((3, 0)))


def lengths(columns: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->j", columns, columns))


def frustum_planes(clip_from_world: Floats) -> Floats:
    """Left, bottom, right, top, far and near, facing inward (Gribb and Hartmann 2001)."""
    return _CLIP_PLANES @ clip_from_world
