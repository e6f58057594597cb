"""What a RenderGraph is given to spawn."""

from __future__ import annotations

import os
from typing import Any

import trimesh

from ..core.errors import BadTypeError
from ..loading import load_scene
from ..scene.spawning import Source


class Sources:
    """Each file is loaded once, under whatever path it is asked for."""

    def __init__(self) -> None:
        self._models: dict[str, trimesh.Scene] = {}

    def get(self, value: Any) -> Source:
        if isinstance(value, (str, os.PathLike)):
            path = os.path.realpath(value)
            if path not in self._models:
                self._models[path] = load_scene(value)
            return self._models[path]
        if not isinstance(value, (trimesh.Scene, trimesh.parent.Geometry)):
            kinds = "a Trimesh, a trimesh Scene or a path"
            raise BadTypeError(f"source must be {kinds}, not {value!r:.80}")
        return value
