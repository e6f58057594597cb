"""All instances' vertices in one buffer, so that any set of them is one draw call.

Each instance has its own copy of its mesh, marked with a slot. The vertex shader looks the slot's
matrix and colour up in a table.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from ..geometry.projections import Floats
from ..gpu.buffers import Geometry
from ..gpu.device import Device
from ..gpu.textures import Table
from ..scene.instances import Instances
from ..scene.meshes import SLOT, VERTEX_LAYOUT, Mesh
from ..scene.rows import put_rows

_VERTICES_TOGETHER = 250_000  # bounds the memory that an upload takes


class _Place(NamedTuple):
    slot: int
    first_vertex: int
    first_index: int


def _size(mesh: Mesh) -> tuple[int, int]:
    return len(mesh.vertices), len(mesh.indices)


class Pool:
    """`slots`, `first_vertices` and `first_indices` say where each instance lies."""

    def __init__(self, device: Device) -> None:
        self.geometry, self.table = Geometry(device, VERTEX_LAYOUT), Table(device)
        self._version = 0
        self._origin: Floats = np.zeros(3)
        self._places: dict[tuple[Hashable, Mesh], _Place] = {}
        self._vacant: dict[tuple[int, int], list[_Place]] = defaultdict(list)
        self._end = self._capacity = _Place(0, 0, 0)

    @property
    def welded_start(self) -> int:
        """Add it to an instance's first index to get its welded faces."""
        return self._capacity.first_index

    def update(self, instances: Instances, origin: Floats) -> None:
        """Upload what has changed. Translations go up as offsets from `origin`."""
        relisted = instances.listed_at > self._version
        if relisted:
            self._allocate(list(zip(instances.names, instances.meshes, strict=True)))
        rows: Any = slice(None)
        if not relisted and origin.tolist() == self._origin.tolist():
            if instances.version == self._version:
                return
            rows = instances.moved_since(self._version)
        slots = self.slots[rows]
        records = np.empty((len(slots), 4, 4), np.float32)
        records[:, :3], records[:, 3] = instances.matrices[rows], instances.colors[rows]
        records[:, :3, 3] = (instances.boxes.center[:, rows] - origin[:, None]).T
        put_rows(self._records, slots, records)
        self.table.write(self._records)
        self._version, self._origin = instances.version, origin

    def _allocate(self, keys: list[tuple[Hashable, Mesh]]) -> None:
        """Give newcomers the place of one of the same size that left, or one at the end."""
        for key in self._places.keys() - set(keys):
            self._vacant[_size(key[1])].append(self._places.pop(key))
        new = [key for key in keys if key not in self._places]
        self._assign(new)
        if any(np.greater(self._end[1:], self._capacity[1:])):
            # A scene that has grown once will grow again; one that never does wastes nothing.
            room = 1.5 if self._capacity.slot else 1.0
            self._places.clear()
            self._vacant.clear()
            self._end, new = _Place(0, 0, 0), keys
            self._assign(new)
            self._capacity = _Place(*(int(used * room) for used in self._end))
            self.geometry.vertices.allocate(self._capacity.first_vertex * self.geometry.stride)
            self.geometry.indices.allocate(self._capacity.first_index * 2 * 4)
        self._upload(new)
        places = np.array([self._places[key] for key in keys], np.int64).reshape(-1, 3)
        self.slots, self.first_vertices, self.first_indices = places.T.copy()
        self._records = np.zeros((max(self._end.slot, 1), 4, 4), np.float32)

    def _assign(self, keys: list[tuple[Hashable, Mesh]]) -> None:
        for key in keys:
            vertices, indices = size = _size(key[1])
            if self._vacant.get(size):
                self._places[key] = self._vacant[size].pop()
            else:
                slot, first_vertex, first_index = self._places[key] = self._end
                self._end = _Place(slot + 1, first_vertex + vertices, first_index + indices)

    def _upload(self, keys: list[tuple[Hashable, Mesh]]) -> None:
        run: list[tuple[_Place, Mesh]] = []
        for key in keys:
            place = self._places[key]
            if run and (
                place.slot != run[-1][0].slot + 1
                or place.first_vertex - run[0][0].first_vertex > _VERTICES_TOGETHER
            ):
                self._upload_run(run)
                run = []
            run.append((place, key[1]))
        if run:
            self._upload_run(run)

    def _upload_run(self, run: list[tuple[_Place, Mesh]]) -> None:
        slots, first_vertices, first_indices = np.array([place for place, _ in run]).T
        vertex_counts, index_counts = np.array([_size(mesh) for _, mesh in run]).T
        vertices = np.concatenate([mesh.vertices for _, mesh in run])
        vertices[:, SLOT] = np.repeat(slots, vertex_counts)
        self.geometry.vertices.write(int(first_vertices[0]) * self.geometry.stride, vertices)
        bases = np.repeat(first_vertices.astype(np.uint32), index_counts)
        plain = [mesh.indices for _, mesh in run]
        welded = [mesh.indices if mesh.welded is None else mesh.welded for _, mesh in run]
        for start, parts in ((0, plain), (self.welded_start, welded)):
            offset = (start + int(first_indices[0])) * 4
            self.geometry.indices.write(offset, np.concatenate(parts) + bases)
