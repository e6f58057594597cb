"""The buffers that hold all meshes of one vertex format, and the room that is free in them."""

from __future__ import annotations

from bisect import bisect
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from ..gpu.buffers import Buffer
from ..gpu.device import Device
from ..gpu.instanced import InstancedGeometry
from ..gpu.records import RECORD_LINE
from ..scene.meshes import SLOT, VERTEX_LAYOUT, Mesh
from ..scene.vertex_attributes import ATTRIBUTES

FORMATS = 1 << len(ATTRIBUTES)
_SLOT_LOCATION = len(VERTEX_LAYOUT)
_VERTICES_TOGETHER = 250_000  # bounds the memory that an upload takes
_LEAST_GROWTH = 4096


def format_of(mesh: Mesh) -> int:
    """A bit for each optional attribute that it has."""
    return sum(1 << bit for bit, name in enumerate(ATTRIBUTES) if name in mesh.attributes)


@dataclass(eq=False)
class Copy:
    """A mesh in an arena. Its vertices are marked with `slot`."""

    mesh: Mesh
    slot: int
    first_vertex: int = 0
    first_index: int = 0
    serial: int = field(default_factory=count(1).__next__)


class Spans:
    """Hands out runs of a buffer: the first gap that is large enough, or else more at the `end`."""

    def __init__(self) -> None:
        self.end = self.used = self.capacity = 0
        self._gaps: list[tuple[int, int]] = []  # sorted starts and ends, which never touch

    def take(self, size: int) -> int:
        self.used += size
        for index, (start, end) in enumerate(self._gaps):
            if end - start >= size:
                self._gaps[index : index + 1] = [(start + size, end)] * (start + size < end)
                return start
        self.end += size
        return self.end - size

    def give_back(self, start: int, size: int) -> None:
        self.used -= size
        gaps, end = self._gaps, start + size
        index = bisect(gaps, (start, end))
        if index < len(gaps) and gaps[index][0] == end:
            end = gaps.pop(index)[1]
        if index and gaps[index - 1][1] == start:
            index -= 1
            start = gaps.pop(index)[0]
        if end == self.end:
            self.end = start
        else:
            gaps.insert(index, (start, end))

    def fit(self) -> bool:
        """Raise the capacity if need be. Only what has grown before gets room to spare."""
        if self.end <= self.capacity:
            return False
        self.capacity = self.end + (self.capacity // 4 + _LEAST_GROWTH if self.capacity else 0)
        return True


class Arena:
    """Indices count from the buffer's start, so that copies which lie end to end are one range.

    Attributes:
        welded: Beside the geometry's indices, those for drawing positions alone.
        defines: What instance.glsl needs to read this format.
    """

    def __init__(self, device: Device, format: int, slots: Buffer) -> None:
        self._names = [name for bit, name in enumerate(ATTRIBUTES) if format >> bit & 1]
        extra = [ATTRIBUTES[name] for name in self._names]
        layout = [*VERTEX_LAYOUT, *((attribute.width, "float") for attribute in extra)]
        locations = [*range(len(VERTEX_LAYOUT)), *(attribute.location for attribute in extra)]
        self.geometry = InstancedGeometry(device, layout, locations, slots, _SLOT_LOCATION)
        self.welded = Buffer(device)
        self.defines = {
            "RECORD_LINE": RECORD_LINE,
            "SLOT_LOCATION": _SLOT_LOCATION,
            **{f"HAS_{name.upper()}": name in self._names for name in ATTRIBUTES},
            **{f"{name.upper()}_LOCATION": ATTRIBUTES[name].location for name in self._names},
        }
        self._vertices, self._indices = Spans(), Spans()
        self._left: dict[int, Copy] = {}  # since the last upload, by their first index

    @property
    def unused_bytes(self) -> int:
        vertices, indices = (each.capacity - each.used for each in (self._vertices, self._indices))
        return vertices * self.geometry.stride + indices * 8

    @property
    def used_bytes(self) -> int:
        return self._vertices.used * self.geometry.stride + self._indices.used * 8

    def add(self, copies: list[Copy]) -> None:
        """Find room for them, in their order where it can, and upload them."""
        for copy in copies:
            copy.first_vertex = self._vertices.take(len(copy.mesh.vertices))
            copy.first_index = self._indices.take(len(copy.mesh.indices))
        if self._vertices.fit() | self._indices.fit():
            self.geometry.reserve(self._vertices.capacity, self._indices.capacity)
            self.welded.reserve(self.geometry.indices.nbytes)
        run = copies[:1]
        for copy in copies[1:]:
            last = run[-1]
            if (
                copy.first_vertex != last.first_vertex + len(last.mesh.vertices)
                or copy.first_index != last.first_index + len(last.mesh.indices)
                or copy.first_vertex - run[0].first_vertex > _VERTICES_TOGETHER
            ):
                self._upload(run)
                run = []
            run.append(copy)
        if run:
            self._upload(run)
        self._left.clear()

    def remove(self, copy: Copy) -> None:
        """Call `add` afterwards, if only with nothing."""
        self._left[copy.first_index] = copy
        self._vertices.give_back(copy.first_vertex, len(copy.mesh.vertices))
        self._indices.give_back(copy.first_index, len(copy.mesh.indices))

    def delete(self) -> None:
        self.geometry.delete()
        self.welded.delete()

    def _upload(self, run: list[Copy]) -> None:
        meshes = [copy.mesh for copy in run]
        vertices = np.concatenate([mesh.vertices for mesh in meshes])
        vertices[:, SLOT] = _spread([c.slot for c in run], [len(m.vertices) for m in meshes])
        if self._names:
            extra = [np.concatenate([m.attributes[name] for m in meshes]) for name in self._names]
            vertices = np.hstack([vertices, *extra])
        self.geometry.vertices.write(run[0].first_vertex * self.geometry.stride, vertices)
        if all(map(self._has_indices_in_place, run)):
            return
        bases = _spread([c.first_vertex for c in run], [len(m.indices) for m in meshes])
        plain = [mesh.indices for mesh in meshes]
        welded = [mesh.indices if mesh.welded is None else mesh.welded for mesh in meshes]
        for buffer, parts in ((self.geometry.indices, plain), (self.welded, welded)):
            indices = np.concatenate(parts)
            indices += bases
            buffer.write(run[0].first_index * 4, indices)

    def _has_indices_in_place(self, copy: Copy) -> bool:
        """Whether it takes the very room of one with the same faces, as a deforming mesh does."""
        old = self._left.get(copy.first_index)
        if old is None or old.first_vertex != copy.first_vertex:
            return False
        return old.mesh.indices is copy.mesh.indices and old.mesh.welded is copy.mesh.welded


def _spread(values: list[int], counts: list[int]) -> np.ndarray:
    """Each value so many times; or a lone one, for NumPy to broadcast."""
    array = np.array(values, np.uint32)
    return array if len(values) == 1 else array.repeat(counts)
