"""A large mesh as runs of neighbouring faces, which can be culled one by one."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .boxes import Boxes, lengths
from .normals import normalized
from .projections import Floats
from .triangles import Triangles, dots, gathered

Array = NDArray[Any]

LEAST_FACES = 2048  # a smaller mesh is cheaper to draw than to take apart
_CLUSTER_FACES, _MOST_CLUSTERS = 128, 2048
_BITS = 10
_ROUNDING = 1e-6  # of a mesh's size, in float32


class Clusters(NamedTuple):
    """Each array has a column for each cluster, in the mesh's own coordinates."""

    first_faces: Array
    face_counts: Array
    center: Floats
    half: Floats
    axis: Floats  # of the cone that holds the faces' normals
    cosine: Floats  # of that cone's half angle; 0 if it is too wide to tell anything
    sink: Floats  # the farthest that a face's plane passes behind the centre

    def take(self, indices: Array) -> Clusters:
        return Clusters(*(array.take(indices, -1) for array in self))

    def face_away_from(self, viewers: Floats) -> NDArray[np.bool_]:
        """Which show only back faces to their homogeneous viewer, (4, n) with w ≥ 0."""
        sight = self.center * viewers[3] - viewers[:3]
        along = np.einsum("ij,ij->j", self.axis, sight)
        aside = lengths(sight - along * self.axis)
        least = along * self.cosine - aside * np.sqrt(1 - self.cosine**2)  # of normal · sight
        return (along > 0) & (self.cosine > 0) & (least > self.sink * viewers[3])

    def lie_outside(self, planes: Floats) -> NDArray[np.bool_]:
        """Which are wholly behind one of their own planes, (k, 4, n)."""
        normals = planes[:, :3]
        reach = (normals * self.center + np.abs(normals) * self.half).sum(axis=1)
        return np.asarray((reach + planes[:, 3] < 0).any(axis=0))


def face_boxes(positions: Array, faces: Array) -> Boxes:
    corners = [positions.take(faces[:, corner], 0) for corner in range(faces.shape[1])]
    return _boxes(np.minimum.reduce(corners).T, np.maximum.reduce(corners).T)


def sort_faces(positions: Array, corners: Array) -> tuple[Array, Array]:
    """An order for (3, f) faces along a Morton curve, and where clusters start in that order."""
    a, b, c = (gathered(positions, corner) for corner in corners)
    count = corners.shape[1]
    keys = np.sort(_morton_codes(a + b + c) << 32 | np.arange(count))
    return keys & 0xFFFFFFFF, _cuts(keys >> 32, max(_CLUSTER_FACES, -(-count // _MOST_CLUSTERS)))


def cluster_boxes(positions: Array, vertices: Array, starts: Array) -> Boxes:
    """Around each run of `vertices`, which are indices into the (3, v) positions."""
    points = gathered(positions, vertices)
    return _boxes(np.minimum.reduceat(points, starts, 1), np.maximum.reduceat(points, starts, 1))


def fit_clusters(
    triangles: Triangles, scale: Array, order: Array, starts: Array, boxes: Boxes
) -> Clusters:
    """`scale` takes the triangles' positions to the mesh's own, in which the boxes are."""
    counts, normals = np.diff(starts, append=len(order)), gathered(triangles.normals, order)
    axes = normalized(np.add.reduceat(normals, starts, 1).T).T
    agreement = dots(normals, axes.repeat(counts, 1))
    cosine = np.maximum(np.minimum.reduceat(agreement, starts).astype(float) - 1e-3, 0)
    behind = dots(normals, (boxes.center / scale).astype(np.float32).repeat(counts, 1))
    behind -= triangles.offsets.take(order)
    sink = (np.maximum.reduceat(behind, starts).astype(float) + _ROUNDING) * scale
    return Clusters(starts, counts, *boxes, axes.astype(float, "C"), cosine, sink)


def _cuts(codes: Array, size: int) -> Array:
    """Where clusters start: in every `size` sorted codes, at the curve's longest jump."""
    jumps = (codes[1:] ^ codes[:-1])[: (len(codes) - 1) // size * size].reshape(-1, size)
    return np.append(0, np.arange(len(jumps)) * size + jumps.argmax(axis=1) + 1)


def _boxes(low: Array, high: Array) -> Boxes:
    low, high = low.astype(float, "C"), high.astype(float, "C")
    return Boxes((high + low) / 2, (high - low) / 2)


def _morton_codes(points: Array) -> Array:
    offsets = points - points.min()
    cells = (offsets * ((2**_BITS - 1) / max(offsets.max(), 1e-30))).astype(np.int32)
    spread = sum(((np.arange(2**_BITS) >> bit) & 1) << 3 * bit for bit in range(_BITS))
    x, y, z = np.take(spread, cells).astype(np.int64)
    return x | y << 1 | z << 2
