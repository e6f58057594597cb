"""Which mesh each node shows: that of its geometry, or a coarser one where it is far away."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from ..geometry.projections import Floats
from .hierarchy import Hierarchy
from .identity import align, are_same, deleted, replaced
from .level_table import LevelTable
from .levels import Levels
from .library import MeshLibrary
from .rows import NO_ROWS, Indices, grown, looked_up, marked, union
from .settings import STATIC, NodeSettings

_MANY_GEOMETRIES = 100


class _Watched(NamedTuple):
    """What the nodes that are not static show."""

    source: dict[Any, Any]
    names: list[Hashable]
    geometries: list[Any]


class NodeMeshes:
    """Arrays with the hierarchy's rows.

    Attributes:
        numbers: Of each node's mesh in the library; −1 for none, and for a detached node.
        is_too_far: Where the level is to draw nothing.
        changed: Sets of rows in which anything may have changed, until somebody empties the list.
    """

    def __init__(self, hierarchy: Hierarchy) -> None:
        self.library = MeshLibrary()
        self._levels = LevelTable(hierarchy, self.library)
        self.numbers = self._own = NO_ROWS
        self.is_too_far = self._is_dangling = np.empty(0, bool)
        self.changed: list[Indices] = []
        self._hierarchy, self._shaped_at = hierarchy, 0
        self._seen_names: list[Hashable] = []
        self._seen_geometries: list[Any] = []
        self._watched: _Watched | None = None
        self._is_use_stale = False

    def set_levels(self, geometry: Any, levels: Levels) -> None:
        self._levels.set(geometry, levels)
        if (number := self.library.find(geometry)) >= 0:
            self._levels.enter(number, geometry)
            self._show_own((self._own == number).nonzero()[0])

    def update(
        self, geometries: dict[Any, Any], settings: NodeSettings, eye: Floats | None
    ) -> None:
        """Call it after the hierarchy's and the settings'. With no `eye`, levels are kept."""
        hierarchy, library = self._hierarchy, self.library
        if len(self.numbers) < len(hierarchy):
            self._grow(len(hierarchy))
        is_reshaped, nodes = hierarchy.shaped_at != self._shaped_at, NO_ROWS
        if is_reshaped or settings.reviewed or not self._holds_the_watched(geometries):
            self._watched, nodes = None, self._read_geometries(geometries)
        if is_reshaped:
            linked = (hierarchy.linked_at > self._shaped_at).nonzero()[0]
            nodes, self._shaped_at = union([nodes, linked], len(hierarchy)), hierarchy.shaped_at
        if len(nodes):
            self._look_up(nodes, geometries)
        if self._is_use_stale or settings.reviewed:
            self._mark_used_meshes(settings)
        elif self._watched is None and not is_reshaped:
            self._list_the_watched(geometries, settings)
        library.update()
        if library.remade:
            is_remade = marked(library.remade, len(library))
            self.changed.append(is_remade[self.numbers].nonzero()[0])
            library.remade.clear()
            self._levels.start_over()
        if len(self._levels.nodes) and eye is not None:
            self._choose_levels(eye)

    def _grow(self, length: int) -> None:
        self.numbers, self._own = (grown(a, length, -1) for a in (self.numbers, self._own))
        self.is_too_far = grown(self.is_too_far, length, False)
        self._is_dangling = grown(self._is_dangling, length, False)

    def _holds_the_watched(self, geometries: dict[Any, Any]) -> bool:
        """Whether nothing was replaced that a node which is not static shows, if that is known."""
        watched = self._watched
        if watched is None or watched.source is not geometries:
            return False
        return are_same(list(map(geometries.get, watched.names)), watched.geometries)

    def _list_the_watched(self, geometries: dict[Any, Any], settings: NodeSettings) -> None:
        """Only where they are few: looking a name up costs more than going through them all."""
        if len(geometries) > _MANY_GEOMETRIES:
            (rows,) = (settings.bits & STATIC == 0).nonzero()
            if 4 * len(rows) < len(geometries):
                names = self._hierarchy.geometry_names[rows].tolist()
                self._watched = _Watched(geometries, names, list(map(geometries.get, names)))

    def _read_geometries(self, geometries: dict[Any, Any]) -> Indices:
        """The nodes whose geometry's name may stand for something else by now."""
        # OrderedDict's own iterators look each key up again; the order does not matter here.
        names, values = list(dict.keys(geometries)), list(dict.values(geometries))
        seen = self._seen_geometries
        if names == self._seen_names and are_same(values, seen):
            return NO_ROWS
        gone = deleted(self._seen_names, names)
        displaced = [seen[at] for at in gone]
        align(seen, gone, len(names))
        changed = replaced(values, seen)
        displaced += [seen[at] for at in changed[changed < len(self._seen_names)].tolist()]
        self._seen_names, self._seen_geometries = names, values
        is_displaced = marked(list(map(self.library.find, displaced)), len(self.library))
        is_displaced[-1] = False
        return (is_displaced[self._own] | self._is_dangling).nonzero()[0]

    def _look_up(self, nodes: Indices, geometries: dict[Any, Any]) -> None:
        names = self._hierarchy.geometry_names[nodes]
        names[~self._hierarchy.attached[nodes]] = None
        found = {name: geometries.get(name) for name in dict.fromkeys(names.tolist())}
        numbers = {name: self.library.add(name, it) for name, it in found.items() if it is not None}
        for name, number in numbers.items():
            self._levels.enter(number, found[name])
        own = self._own[nodes] = looked_up(numbers, names.tolist())
        self._is_dangling[nodes] = (own < 0) & (names != None)  # noqa: E711
        self._show_own(nodes)

    def _show_own(self, nodes: Indices) -> None:
        self.numbers[nodes], self.is_too_far[nodes] = self._own[nodes], False
        self.changed.append(nodes)
        self._is_use_stale = True

    def _mark_used_meshes(self, settings: NodeSettings) -> None:
        length = len(self.library)
        is_used = marked(self._own, length)
        is_watched = marked(self._own[settings.bits & STATIC == 0], length)
        reviewed = marked(self._own[union(settings.reviewed, len(self._own))], length)
        self._levels.follow(self._own, (is_used, is_watched, reviewed))
        self.library.set_use(is_used, is_watched)
        self.library.review(reviewed.nonzero()[0].tolist())
        settings.reviewed.clear()
        self._is_use_stale = False

    def _choose_levels(self, eye: Floats) -> None:
        if chosen := self._levels.choose(eye):
            nodes, (numbers, is_too_far) = self._levels.nodes, chosen
            differs = (numbers != self.numbers[nodes]) | (is_too_far != self.is_too_far[nodes])
            if differs.any():
                self.numbers[nodes], self.is_too_far[nodes] = numbers, is_too_far
                self.changed.append(nodes[differs])
