"""What several steps of preparing a mesh all need to know of its triangles."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class Triangles:
    """Faces run along the last axis of each array, which is where NumPy is fast.

    Args:
        positions: (3, v) float32, of about unit size, so that areas stay within its range.
        corners: (3, f) indices.

    Attributes:
        first: (3, f), the position of each face's first corner.
        edges: (3, 3, f): from each corner to the next, by corner and then by axis.
        areas: (f,), doubled.
        normals: (3, f). They are zero where a face has no area.
    """

    def __init__(self, positions: Array, corners: Array) -> None:
        self.positions, self.corners = positions, corners
        a, b, c = (gathered(positions, corner) for corner in corners)
        self.first, self.edges = a, np.empty((3, *a.shape), np.float32)
        for edge, start, end in zip(self.edges, (a, b, c), (b, c, a), strict=True):
            np.subtract(end, start, out=edge)
        (x, y, z), (u, v, w) = self.edges[:2]
        self.normals = np.array([y * w - z * v, z * u - x * w, x * v - y * u])
        self.areas = np.sqrt(dots(self.normals, self.normals))
        self.normals /= np.where(self.areas > 0, self.areas, np.float32(1))

    @cached_property
    def offsets(self) -> Array:
        """How far each face's plane lies from the origin, along its normal."""
        return dots(self.normals, self.first)

    def corner_weights(self) -> Array:
        """(3, f): each corner's angle × area, so that a small bevel does not bend a large face."""
        weights = np.array(
            [dots(self.edges[corner], self.edges[corner - 1]) for corner in range(3)]
        )
        np.arctan2(self.areas, np.negative(weights, out=weights), out=weights)
        weights *= self.areas
        return weights


def gathered(columns: Array, indices: Array) -> Array:
    """Some columns of a (k, n) array. The indices must be in range: they are not checked."""
    return columns.take(indices, 1, mode="wrap")


def dots(first: Array, second: Array) -> Array:
    """Of the columns of two (3, n) arrays. Unlike einsum, it rounds alike at every length."""
    result = first[0] * second[0]
    result += first[1] * second[1]
    result += first[2] * second[2]
    return result
