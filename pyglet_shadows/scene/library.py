"""The meshes of a scene's geometries, made again when those are edited."""

from __future__ import annotations

from collections.abc import Hashable
from operator import is_
from typing import Any

import trimesh

from .meshes import Mesh, prepare_meshes
from .watch import Watch, WatchList


class MeshLibrary:
    def __init__(self) -> None:
        self.version = 0
        self.meshes: dict[Hashable, Mesh] = {}
        self._names: list[Hashable] = []
        self._geometries: list[Any] = []
        self._watched = WatchList([])

    def update(self, scene: trimesh.Scene) -> None:
        """If this raises, nothing has changed, and the next call tries again."""
        geometry = scene.geometry
        # OrderedDict's own iterators look each key up again; the order does not matter here.
        names, geometries = list(dict.keys(geometry)), list(dict.values(geometry))
        if names != self._names or not all(map(is_, geometries, self._geometries)):
            self._adopt(names, geometries)
        watches = self._watched.watches
        fresh = {index: Watch(geometries[index]) for index in self._watched.suspects()}
        edited = [i for i, watch in fresh.items() if watch.content != watches[i].content]
        if edited:
            self._prepare({names[index]: geometries[index] for index in edited})
        self._watched.replace(fresh)

    def _adopt(self, names: list[Hashable], geometries: list[Any]) -> None:
        watches = dict(zip(self._names, self._watched.watches, strict=True))
        new = {
            name: geometry
            for name, geometry in zip(names, geometries, strict=True)
            if name not in watches or watches[name].geometry is not geometry
        }
        self._prepare(new)
        watches.update((name, Watch(geometry)) for name, geometry in new.items())
        self.meshes = {name: self.meshes[name] for name in names if name in self.meshes}
        self._names, self._geometries = names, geometries
        self._watched = WatchList([watches[name] for name in names])

    def _prepare(self, geometries: dict[Hashable, Any]) -> None:
        prepared = prepare_meshes(geometries)
        for name in geometries:
            self.meshes.pop(name, None)
        self.meshes.update(prepared)
        self.version += 1
