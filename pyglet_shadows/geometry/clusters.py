"""A large mesh as runs of neighbouring faces, which can be culled one by one."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .boxes import Boxes, lengths
from .normals import normalized
from .projections import Floats

Array = NDArray[Any]

LEAST_FACES = 2048  # a smaller mesh is cheaper to draw than to take apart
_CLUSTER_FACES, _MOST_CLUSTERS = 128, 2048
_BITS = 10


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
    return _boxes(np.minimum.reduce(corners), np.maximum.reduce(corners))


def cluster_faces(positions: Array, faces: Array) -> tuple[Array, Clusters]:
    """An order for the faces, along a Morton curve, and the clusters of that order."""
    a, b, c = (positions.take(faces[:, corner], 0) for corner in range(3))
    codes = _morton_codes(a + b + c)
    order = np.argsort(codes, kind="stable")
    a, b, c = (corner.take(order, 0) for corner in (a, b, c))
    starts = _cuts(codes[order], max(_CLUSTER_FACES, -(-len(faces) // _MOST_CLUSTERS)))
    counts = np.diff(starts, append=len(faces))
    low = np.minimum.reduceat(np.minimum(np.minimum(a, b), c), starts)
    high = np.maximum.reduceat(np.maximum(np.maximum(a, b), c), starts)

    scale = 1 / max(float(high.max() - low.min()), 1e-30)
    normals = normalized(np.cross((b - a) * scale, (c - a) * scale))
    axis = normalized(np.add.reduceat(normals, starts))
    agreement = np.einsum("ij,ij->i", normals, np.repeat(axis, counts, axis=0))
    cosine = np.maximum(np.minimum.reduceat(agreement, starts).astype(float) - 1e-3, 0)
    behind = np.einsum("ij,ij->i", normals, np.repeat((low + high) / 2, counts, axis=0) - a)
    sink = np.maximum.reduceat(behind, starts).astype(float)
    axes = axis.T.astype(float, "C")
    return order, Clusters(starts, counts, *_boxes(low, high), axes, cosine, sink)


def _cuts(codes: Array, size: int) -> Array:
    """Where clusters start: in every `size` sorted codes, at the curve's longest jump."""
    jumps = (codes[1:] ^ codes[:-1])[: (len(codes) - 1) // size * size].reshape(-1, size)
    return np.append(0, np.arange(len(jumps)) * size + jumps.argmax(axis=1) + 1)


def _boxes(low: Array, high: Array) -> Boxes:
    low, high = low.T.astype(float, "C"), high.T.astype(float, "C")
    return Boxes((high + low) / 2, (high - low) / 2)


def _morton_codes(points: Array) -> Array:
    offsets = points - points.min()
    cells = (offsets * ((2**_BITS - 1) / max(offsets.max(), 1e-30))).astype(np.int32)
    spread = sum(((np.arange(2**_BITS) >> bit) & 1) << 3 * bit for bit in range(_BITS))
    x, y, z = np.take(spread, cells.T)
    return x | y << 1 | z << 2
