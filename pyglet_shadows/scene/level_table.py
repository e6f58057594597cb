"""The levels of detail of all meshes as arrays, so that every node's level is chosen at once."""

from __future__ import annotations

import weakref
from typing import Any

import numpy as np

from ..geometry.projections import Floats
from .hierarchy import Hierarchy
from .levels import Levels
from .library import MeshLibrary
from .rows import NO_ROWS, Flags, Indices, grown


class LevelTable:
    """Its rows are the library's numbers. A geometry's levels last as long as it does.

    Attributes:
        nodes: The hierarchy's rows whose own mesh has levels.
    """

    def __init__(self, hierarchy: Hierarchy, library: MeshLibrary) -> None:
        self.nodes = self._own = NO_ROWS
        self._hierarchy, self._library = hierarchy, library
        self._levels: dict[int, tuple[weakref.ref[Any], Levels]] = {}  # by the geometry's id
        self._squared_distances = np.empty((0, 0))  # infinite past a mesh's last level
        self._numbers = np.empty((0, 1), np.int64)  # its own, then each level's; −1 is nothing
        self._centers = np.empty((3, 0))  # of the nodes' own meshes, in the world
        self._placed_up_to, self._eye = -1, [np.nan]

    def set(self, geometry: Any, levels: Levels) -> None:
        """Call `enter` afterwards, if the geometry has a number."""
        known, key = self._levels, id(geometry)
        known[key] = weakref.ref(geometry, lambda _: known.pop(key, None)), levels
        if (more := len(levels.distances) - self._squared_distances.shape[1]) > 0:
            wider = (0, 0), (0, more)
            self._squared_distances = np.pad(self._squared_distances, wider, constant_values=np.inf)
            self._numbers = np.pad(self._numbers, wider, constant_values=-1)

    def enter(self, number: int, geometry: Any) -> None:
        """Fill in the row of a geometry that some node is to show."""
        if self._is_unused:
            return
        _, (distances, stand_ins) = self._levels.get(id(geometry), (None, Levels(np.empty(0), [])))
        numbers = [
            -1 if each is None else self._library.add(f"the level at {distance:g}", each)
            for distance, each in zip(distances, stand_ins, strict=True)
        ]
        self._fit_library()
        self._squared_distances[number], self._numbers[number] = np.inf, -1
        self._squared_distances[number, : len(numbers)] = distances**2
        self._numbers[number, : len(numbers) + 1] = number, *numbers

    def follow(self, own: Indices, marks: tuple[Flags, ...]) -> None:
        """Take in each node's own mesh, and hand each mark on a mesh on to its levels."""
        if self._is_unused:
            return
        self._fit_library()
        has_levels = np.isfinite(self._squared_distances[:, 0])
        (self.nodes,) = has_levels[own].nonzero()
        self._own = own[self.nodes]
        for is_marked in marks:
            is_marked[self._numbers[is_marked & has_levels]] = True
        self.start_over()

    def start_over(self) -> None:
        """Work out every node's centre again, as when a mesh has changed."""
        self._placed_up_to = -1

    def choose(self, eye: Floats) -> tuple[Indices, Flags] | None:
        """The mesh of each of `nodes`, and where it is not to be drawn. None if nothing moved."""
        is_placed = self._placed_up_to == self._hierarchy.version
        if is_placed and eye.tolist() == self._eye:
            return None
        if not is_placed:
            self._place()
        self._eye, offsets = eye.tolist(), self._centers - eye[:, None]
        squares = np.einsum("ij,ij->j", offsets, offsets)
        level = sum(squares >= each.take(self._own) for each in self._squared_distances.T)
        numbers = self._numbers.take(self._own * self._numbers.shape[1] + level)
        # One that is not drawn keeps a mesh, and with it its place among the instances.
        is_nothing = (self._library.facts["serial"] == 0).take(numbers)
        return np.where(is_nothing, self._own, numbers), is_nothing

    @property
    def _is_unused(self) -> bool:
        return not self._squared_distances.shape[1]

    def _fit_library(self) -> None:
        self._squared_distances = grown(self._squared_distances, len(self._library), np.inf)
        self._numbers = grown(self._numbers, len(self._library), -1)

    def _place(self) -> None:
        hierarchy = self._hierarchy
        if self._placed_up_to < 0:
            self._centers = np.empty((3, len(self.nodes)))
        (moved,) = (hierarchy.moved_at[self.nodes] > self._placed_up_to).nonzero()
        matrices = hierarchy.world.take(self.nodes[moved], 0)[:, :3]
        centers = self._library.facts["center"].take(self._own[moved], 0)
        placed = np.einsum("nij,nj->ni", matrices[:, :, :3], centers) + matrices[:, :, 3]
        self._centers[:, moved], self._placed_up_to = placed.T, hierarchy.version
