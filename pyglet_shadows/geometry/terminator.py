"""How coarsely facets follow a smooth surface, which tells how far their teeth can reach."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .normals import normalized

Array = NDArray[Any]

SETBACK = 1.25  # in chords: how far behind a grazed vertex its shadow begins
FADE = 4.0  # the N·L at which none of that is left, in tilts; it is whole up to half of that
_LEAST_TILT = 1e-3  # less than this is rounding


def facet_sizes(positions: Array, normals: Array, faces: Array, welded: Array) -> Array:
    """(v, 2): the chord by which facets cut across the curve at each vertex, and their tilt.

    The tilt is the sine of their angle with its normal. Both are 0 on flat ground and hard edges,
    and at vertices that `welded`, the faces with one vertex for each place, does not use.
    """
    corners, at_corners = positions[faces].astype(np.float64), normals[welded]
    edges = np.roll(corners, -1, axis=1) - corners
    facing = normalized(np.cross(edges[:, 0], edges[:, 1]))[:, None]
    leaving, arriving = (np.abs((at_corners * e).sum(-1)) for e in (edges, np.roll(edges, 1, 1)))
    drop, tilt = np.zeros((2, len(positions)))
    np.maximum.at(drop, welded, np.maximum(leaving, arriving) * facing.any(-1))
    np.maximum.at(tilt, welded, np.linalg.norm(np.cross(at_corners, facing), axis=-1))
    is_curved = tilt > _LEAST_TILT
    is_curved[welded[np.abs(normals[faces] - at_corners).max(-1) > _LEAST_TILT]] = False
    return (np.c_[drop / np.maximum(tilt, _LEAST_TILT), tilt] * is_curved[:, None]).astype("f4")


class SmoothSurface:
    """Some posed faces, as the one surface that their facets stand for.

    Args:
        welded: (n, 3) numbers of their corners, equal where faces meet.
        is_curved: For each number, whether the surface is smooth there.
    """

    def __init__(self, triangles: Array, welded: Array, is_curved: Array) -> None:
        self._welded = welded
        self._positions, normals = np.zeros((2, len(is_curved), 3))
        self._positions[welded] = triangles
        areas = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        np.add.at(normals, welded, areas[:, None])
        self._normals = normalized(normals)
        sizes = facet_sizes(self._positions, self._normals, welded, welded)
        self._chords, self._tilts = (sizes * is_curved[:, None]).T

    def setbacks(self, light: Array) -> Array:
        """(n, 3, 3): from each corner to where its shadow begins, as in volume.vert."""
        rays = normalized(self._positions * light[3] - light[:3])
        facing = np.abs((self._normals * rays).sum(-1))
        steepness = facing / (FADE * np.maximum(self._tilts, _LEAST_TILT))
        lengths = SETBACK * self._chords * np.clip(2 - 2 * steepness, 0, 1)
        return np.asarray((rays * lengths[:, None])[self._welded])
