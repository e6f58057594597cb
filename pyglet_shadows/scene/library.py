"""The meshes that geometries are drawn as, made again when those are edited."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core import limits
from .meshes import Mesh
from .preparation import prepare_meshes
from .reshaping import Reshaper, is_worth_reshaping
from .rows import Flags, FreeList, grown, objects
from .watch import Content, Watch, WatchList

# Meshes that no node shows are kept, so that the next shot or enemy need not be prepared again.
_MOST_IDLE, _MOST_IDLE_BYTES = 256, 32 * 2**20

_FACTS = np.dtype(
    [
        *[("serial", np.int64), ("index_count", np.int64), ("cluster_count", np.int64)],
        *[("is_surface", bool), ("is_solid", bool), ("deforms", bool)],
        *[("center", float, 3), ("half", float, 3)],
    ],
    align=True,
)
_NO_FACTS = np.zeros((), _FACTS)


@dataclass
class _Entry:
    name: Hashable  # for errors
    identity: int
    geometry: Callable[[], Any]  # weak, so that an idle mesh does not outlive its geometry
    content: Content | None = None
    reshaper: Reshaper | None = None


class MeshLibrary:
    """Each geometry object has a number, which is its row in these arrays. −1 reads as no mesh.

    Attributes:
        meshes: None where a geometry has nothing to draw.
        facts: What is asked of many meshes at once. The serial of no mesh is 0.
        remade: The numbers that got another mesh, until somebody empties the list.
    """

    def __init__(self) -> None:
        self.meshes, self.facts = objects([None]), np.zeros(1, _FACTS)
        self.remade: list[int] = []
        self.retirements = 0  # counts the meshes that will not be drawn again
        self._numbers: dict[int, int] = {}  # by the geometry's id
        self._entries: dict[int, _Entry] = {}
        self._free = FreeList()
        self._is_used = self._is_watched = np.zeros(1, bool)
        self._idle: dict[int, int] = {}  # their bytes, the longest idle first
        self._watched = WatchList()
        self._unchecked: set[int] = set()

    def __len__(self) -> int:
        return len(self.meshes)

    def find(self, geometry: Any) -> int:
        number = self._numbers.get(id(geometry), -1)
        return number if number >= 0 and self._entries[number].geometry() is geometry else -1

    def add(self, name: Hashable, geometry: Any) -> int:
        """A geometry's number. It gets its mesh in the first update in which it is used."""
        number = self.find(geometry)
        if number < 0:
            (number,) = self._free.take(1)
            self._numbers[id(geometry)], self._idle[number] = number, 0
            self._entries[number] = _Entry(name, id(geometry), _weakly(geometry))
            if number + 1 >= len(self):
                length = 2 * len(self)
                self.meshes = grown(self.meshes, length, None)
                self.facts = grown(self.facts, length, _NO_FACTS)
        self._entries[number].name = name
        return number

    def set_use(self, is_used: Flags, is_watched: Flags) -> None:
        """Say which meshes are needed, and which of those may be edited at any time."""
        was_used, was_watched = (grown(a, len(self), 0) for a in (self._is_used, self._is_watched))
        is_used[-1] = is_watched[-1] = False
        self._is_used, self._is_watched = is_used, is_watched
        for number in ((is_used != was_used) | (is_watched != was_watched)).nonzero()[0].tolist():
            self._watched.discard(number)
            self._idle.pop(number, None)
            if is_used[number]:
                self._unchecked.add(number)
            else:
                mesh, self._entries[number].reshaper = self.meshes[number], None
                self._idle[number] = mesh.nbytes if mesh else 0
                self._unchecked.discard(number)
        if (was_used > is_used).any():
            self.trim(_MOST_IDLE)

    def review(self, numbers: Iterable[int]) -> None:
        """Look for edits to these once, even if they are not watched."""
        self._unchecked.update(number for number in numbers if self._is_used[number])

    def trim(self, most: int) -> None:
        """Let go of idle meshes: all but `most`, and all whose geometry is gone."""
        size = sum(self._idle.values())
        for number in list(self._idle):
            entry = self._entries[number]
            if len(self._idle) > most or size > _MOST_IDLE_BYTES or entry.geometry() is None:
                size -= self._idle.pop(number)
                self._store(number, None)
                del self._entries[number]
                if self._numbers.get(entry.identity) == number:
                    del self._numbers[entry.identity]
                self._free.give_back([number])

    def update(self) -> None:
        """If this raises, nothing has changed, and the next call tries again."""
        numbers = sorted(self._unchecked.union(self._watched.suspects()))
        if not numbers:
            return
        entries = self._entries
        geometries = {number: entries[number].geometry() for number in numbers}
        watches = {n: Watch(geometries[n]) for n in numbers if entries[n].content is not None}
        edited = [
            n for n in numbers if n not in watches or watches[n].content != entries[n].content
        ]
        if edited:
            self._remake(edited, geometries, watches)
        for number in numbers:
            watch = watches.get(number) or Watch(geometries[number])
            entries[number].content = watch.content
            if self._is_watched[number]:
                self._watched.put(number, watch)
        self._unchecked.clear()

    def _remake(
        self, edited: list[int], geometries: dict[int, Any], watches: dict[int, Watch]
    ) -> None:
        entries, meshes = self._entries, {}
        for number in edited:
            entry, mesh, geometry = entries[number], self.meshes[number], geometries[number]
            has_same_faces = entry.content and entry.content.rest == watches[number].content.rest
            if has_same_faces and is_worth_reshaping(mesh):
                entry.reshaper = entry.reshaper or Reshaper(entry.name, geometry, mesh)
                meshes[number] = entry.reshaper.reshape(geometry)
        if anew := [number for number in edited if number not in meshes]:
            self._refuse_too_many(anew, geometries)
            prepared = prepare_meshes([(entries[n].name, geometries[n]) for n in anew])
            for number, mesh in zip(anew, prepared, strict=True):
                entries[number].reshaper = None
                self._store(number, mesh)
        for number, mesh in meshes.items():
            self._store(number, mesh)
        self.remade += edited

    def _refuse_too_many(self, edited: list[int], geometries: dict[int, Any]) -> None:
        counted = self._is_used & self.facts["is_surface"][: len(self._is_used)]
        counted[edited] = False
        kept = int(self.facts["index_count"][counted.nonzero()].sum()) // 3
        new = sum(len(getattr(geometries[number], "faces", ())) for number in edited)
        limits.refuse_over(limits.TRIANGLES, kept + new, "triangles")

    def _store(self, number: int, mesh: Mesh | None) -> None:
        if old := self.meshes[number]:
            old.is_retired = True
            self.retirements += 1
        self.meshes[number] = mesh
        if mesh is None:
            self.facts[number] = _NO_FACTS
        else:
            counts = mesh.serial, len(mesh.indices), len(mesh.clusters.sink) if mesh.clusters else 0
            flags = mesh.primitive == "triangles", mesh.is_solid, mesh.deformer is not None
            self.facts[number] = *counts, *flags, mesh.center, mesh.half


def _weakly(geometry: Any) -> Callable[[], Any]:
    try:
        return weakref.ref(geometry)
    except TypeError:  # no geometry at all, which preparing it will say
        return lambda: geometry
