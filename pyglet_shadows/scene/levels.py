"""Levels of detail: which geometry stands in for another, from what distance on."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import trimesh

from ..animation.transfer import moving_like
from ..core import checks
from ..core.errors import BadTypeError, BadValueError
from ..geometry.projections import Floats
from .mesh_sources import check_geometry

_DISTANCE = checks.number(0)


class Levels(NamedTuple):
    """`stand_ins[i]` is drawn from `distances[i]` on. None is nothing."""

    distances: Floats
    stand_ins: list[Any]


def check_levels(scene: trimesh.Scene, mesh: Any, levels: Any) -> tuple[Any, Levels]:
    """A geometry and its levels. Geometries may be given by their names in the scene."""
    geometry = _geometry(scene, "mesh", mesh)
    pairs = list(levels) if isinstance(levels, Iterable) else None
    if pairs is None or not all(isinstance(p, (tuple, list)) and len(p) == 2 for p in pairs):
        raise BadTypeError(f"levels must be a list of (distance, mesh or None), not {levels!r:.80}")
    distances = [_DISTANCE("a level's distance", distance) for distance, _ in pairs]
    if len(set(distances)) < len(distances):
        raise BadValueError(f"the levels' distances must all differ, but are {distances}")
    stand_ins = []
    for index in np.argsort(distances).tolist():
        coarser = pairs[index][1]
        stand_ins.append(None if coarser is None else _geometry(scene, "a level's mesh", coarser))
        if coarser is not None:
            check_geometry(f"the level at {distances[index]:g}", stand_ins[-1])
            stand_ins[-1] = moving_like(geometry, stand_ins[-1])
    return geometry, Levels(np.sort(distances), stand_ins)


def _geometry(scene: trimesh.Scene, name: str, value: Any) -> Any:
    if isinstance(value, str):
        if value not in scene.geometry:
            raise BadValueError(f"{name} must be one of the scene's geometries, not {value!r}")
        return scene.geometry[value]
    if isinstance(value, trimesh.Scene):
        raise BadTypeError(f"{name} must be one Trimesh: take it from the Scene's `geometry`")
    if not isinstance(value, trimesh.parent.Geometry):
        raise BadTypeError(f"{name} must be a Trimesh or a geometry's name, not {value!r:.80}")
    return value
