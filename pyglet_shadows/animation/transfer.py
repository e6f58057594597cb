"""Makes a coarser mesh move like the one that it stands in for."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import trimesh

from ..geometry.projections import Floats
from .rig import DEFORMATION, deformation_of
from .runs import Indices

_PAIRS_TOGETHER = 1 << 20


def moving_like(original: Any, stand_in: Any) -> Any:
    """A copy of `stand_in` whose vertices follow the nearest of `original`, if that deforms."""
    deformation = deformation_of(original)
    if deformation is None or not isinstance(stand_in, trimesh.Trimesh):
        return stand_in
    nearest = _nearest(np.asarray(original.vertices), np.asarray(stand_in.vertices))
    copy = stand_in.copy(include_cache=True)  # which holds its normals
    copy.metadata[DEFORMATION] = replace(
        deformation,
        joints=deformation.joints[nearest],
        weights=deformation.weights[nearest],
        offsets=deformation.offsets[:, nearest],
        normal_offsets=None,
    )
    return copy


def _nearest(points: Floats, queries: Floats) -> Indices:
    middle = points.mean(axis=0)
    points, queries = points - middle, queries.reshape(-1, 3) - middle
    half_squares = np.einsum("ij,ij->i", points, points) / 2
    chunks = np.array_split(queries, 1 + len(queries) * len(points) // _PAIRS_TOGETHER)
    return np.concatenate([(half_squares - chunk @ points.T).argmin(axis=1) for chunk in chunks])
