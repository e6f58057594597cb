"""How coarsely facets follow a smooth surface, which tells how far their teeth can reach."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_LEAST_TILT = 1e-3  # less than this is rounding


def facet_sizes(positions: Array, normals: Array, faces: Array, welded: Array) -> Array:
    """(v, 2): the chord by which facets cut across the curve at each vertex, and their tilt.

    The tilt is the sine of their angle with its normal. Both are 0 on flat ground and hard edges,
    and at vertices that `welded`, the faces with one vertex for each place, does not use.
    """
    corners, at_corners = positions[faces].astype(np.float64), normals[welded]
    edges = np.roll(corners, -1, axis=1) - corners
    facing = _unit(np.cross(edges[:, 0], edges[:, 1]))[:, None]
    leaving, arriving = (np.abs((at_corners * e).sum(-1)) for e in (edges, np.roll(edges, 1, 1)))
    drop, tilt = np.zeros((2, len(positions)))
    np.maximum.at(drop, welded, np.maximum(leaving, arriving) * facing.any(-1))
    np.maximum.at(tilt, welded, np.linalg.norm(np.cross(at_corners, facing), axis=-1))
    is_curved = tilt > _LEAST_TILT
    is_curved[welded[np.abs(normals[faces] - at_corners).max(-1) > _LEAST_TILT]] = False
    return (np.c_[drop / np.maximum(tilt, _LEAST_TILT), tilt] * is_curved[:, None]).astype("f4")


def _unit(vectors: Array) -> Array:
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.where(lengths > 0, lengths, 1)
