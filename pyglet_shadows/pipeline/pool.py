"""The instances on the GPU: each mesh once, and a record of each instance's matrix and colour.

A mesh that many nodes share is drawn instanced, with a list of their slots among the records.
A draw call from Python costs more than a small mesh does, though. So a mesh with one node has
that node's slot in its vertices, a tiny one with a few nodes is copied for each, and any set of
such merged instances is one call.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from ..geometry.projections import Floats
from ..gpu.buffers import Buffer
from ..gpu.device import Device
from ..gpu.records import RecordTable
from ..scene.instances import Instances
from ..scene.meshes import Mesh
from ..scene.rows import ALL, NO_ROWS, FreeList, Indices, grown, union
from .arena import Arena, Copy, format_of

_MOST_MERGED_NODES, _MOST_MERGED_VERTICES = 32, 1024  # of one mesh, over all of its copies
_MOST_WASTED_BYTES = 16 * 2**20

_PLACE = np.dtype([(name, np.int64) for name in ("format", "copy", "first_vertex", "first_index")])


@dataclass(eq=False)
class _Resident:
    """A mesh on the GPU, and the nodes that show it."""

    mesh: Mesh
    format: int
    group: int
    nodes: set[int] = field(default_factory=set)
    new_nodes: list[int] = field(default_factory=list)
    copies: list[Copy] = field(default_factory=list)
    is_merged: bool = True


class Pool:
    """Says where each node's mesh and record lie, in arrays with the hierarchy's rows.

    Attributes:
        slots: Of its record.
        groups: 0 where it is merged. Those with another number in common are instanced together.
        places: Its mesh's arena, the serial of its copy there, and where that lies.
        drawn_slots: The buffer from which instanced draws take their slots.
        placed_at: Counts changes to those arrays.
    """

    def __init__(self, device: Device) -> None:
        self._device, self.drawn_slots = device, Buffer(device)
        self.records, self.deformations = RecordTable(device, 4), RecordTable(device, 1)
        self.arenas: dict[int, Arena] = {}  # by their format
        self.placed_at = 0
        self._version = self._retirements = -1
        self._origin: list[float] = []
        self._clear()

    def update(self, instances: Instances, origin: Floats) -> None:
        """Upload what has changed. Translations go up as offsets from `origin`."""
        try:
            reallocated = NO_ROWS
            retirements = instances.node_meshes.library.retirements
            if instances.remeshed_at > self._version or retirements != self._retirements:
                reallocated = self._reallocate(instances)
                self._retirements = retirements
            if origin.tolist() != self._origin or self._version < 0:
                self._write_records(instances, ALL, origin)
            elif instances.version != self._version or len(reallocated):
                rows = instances.moved_since(self._version)
                if not isinstance(rows, slice):
                    rows = union([rows, reallocated], len(instances))
                self._write_records(instances, rows, origin)
            self._version, self._origin = instances.version, origin.tolist()
        except BaseException:
            self._clear()  # whatever was half done, the next frame starts afresh
            raise

    def _clear(self) -> None:
        for arena in self.arenas.values():
            arena.delete()
        self.records.delete()
        self.deformations.delete()
        self.arenas, self.places = {}, np.zeros(0, _PLACE)
        self.slots = self.groups = self._serials = NO_ROWS
        self.placed_at += 1
        self._residents: dict[int, _Resident] = {}  # by their mesh's serial
        self._idle: set[_Resident] = set()
        self._free_slots = FreeList()
        self._version = self._retirements = -1

    def _write_records(self, instances: Instances, rows: Indices | slice, origin: Floats) -> None:
        nodes = instances.nodes[rows]
        if len(nodes) and nodes.min() < 0:
            rows = np.arange(len(instances))[rows][nodes >= 0]
            nodes = instances.nodes[rows]
        slots, matrices = self.slots[nodes], instances.matrices[rows]
        records = np.empty((len(slots), 4, 4), np.float32)
        records[:, :3], records[:, 3] = matrices, instances.colors[rows]
        records[:, :3, 3] = (matrices[:, :, 3].T - origin[:, None]).T
        if instances.listed_at > self._version:  # only the rows' numbers are new to most
            is_new = self.records.differ(slots, records)
            self.records.write(slots[is_new], records[is_new])
        else:
            self.records.write(slots, records)
        if instances.deformed and (is_deformed := instances.is_deformed[rows]).any():
            self.deformations.write(slots[is_deformed], instances.deformations[rows][is_deformed])

    def _reallocate(self, instances: Instances) -> Indices:
        """Give a place to each node that has a new mesh. Returns the instances that got one."""
        length = len(instances.hierarchy)
        if len(self.places) < length:
            self.places = grown(self.places, length, np.zeros((), _PLACE))
            self.slots, self.groups, self._serials = (
                grown(each, length, 0) for each in (self.slots, self.groups, self._serials)
            )
        wanted = np.zeros(length, np.int64)
        wanted[instances.nodes] = instances.serials
        nodes = (wanted != self._serials).nonzero()[0]
        affected = dict.fromkeys(each for each in self._idle if each.mesh.is_retired)
        affected |= self._drop_nodes(nodes[self._serials[nodes] > 0])
        affected |= self._add_nodes(instances, np.sort(instances.row_of[nodes[wanted[nodes] > 0]]))
        self._serials = wanted

        new_copies: dict[int, list[Copy]] = defaultdict(list)
        for resident in affected:  # all that leaves, before anything takes its room
            self._fit_copies(resident, new_copies[resident.format])
        if self._is_wasteful():
            self._clear()
            return self._reallocate(instances)
        self._upload(new_copies)
        placed = self._assign(list(affected))
        self.placed_at += bool(len(nodes))
        return np.sort(instances.row_of[placed])

    def _drop_nodes(self, nodes: Indices) -> dict[_Resident, None]:
        affected: dict[_Resident, None] = {}
        self._free_slots.give_back(self.slots[nodes[self.groups[nodes] > 0]].tolist())
        for node, serial in zip(nodes.tolist(), self._serials[nodes].tolist(), strict=True):
            resident = self._residents[serial]
            resident.nodes.remove(node)
            affected[resident] = None
        return affected

    def _add_nodes(self, instances: Instances, rows: Indices) -> dict[_Resident, None]:
        new_nodes: dict[int, list[int]] = defaultdict(list)
        numbers = instances.mesh_numbers[rows].tolist()
        for node, number in zip(instances.nodes[rows].tolist(), numbers, strict=True):
            new_nodes[number].append(node)
        affected: dict[_Resident, None] = {}
        for number, added in new_nodes.items():
            mesh = instances.node_meshes.library.meshes[number]
            if mesh.serial not in self._residents:
                self._residents[mesh.serial] = _Resident(mesh, format_of(mesh), group=number + 1)
            resident = self._residents[mesh.serial]
            resident.nodes.update(added)
            resident.new_nodes = added
            affected[resident] = None
        return affected

    def _fit_copies(self, resident: _Resident, new_copies: list[Copy]) -> None:
        """Decide how it is drawn, and give it as many copies as that takes."""
        users, mesh, copies = len(resident.nodes), resident.mesh, resident.copies
        is_merged = users <= 1 or (
            users <= _MOST_MERGED_NODES and users * len(mesh.vertices) <= _MOST_MERGED_VERTICES
        )
        if is_merged and not resident.is_merged:
            stayed = list(resident.nodes.difference(resident.new_nodes))
            self._free_slots.give_back(self.slots[stayed].tolist())
        if is_merged or resident.is_merged:
            resident.new_nodes = sorted(resident.nodes)
        resident.is_merged = is_merged
        self._idle.discard(resident)
        wanted = users if is_merged else 1
        if not users and mesh.is_retired:
            del self._residents[mesh.serial]
        elif not users:
            self._idle.add(resident)
            wanted = 1
        while len(copies) > wanted:
            copy = copies.pop()
            self.arenas[resident.format].remove(copy)
            self._free_slots.give_back([copy.slot])
        added = [Copy(mesh, slot) for slot in self._free_slots.take(wanted - len(copies))]
        copies += added
        new_copies += added

    def _is_wasteful(self) -> bool:
        """Whether so much has left that uploading the rest again is worth the memory."""
        arenas = self.arenas.values()
        unused = sum(arena.unused_bytes for arena in arenas)
        return unused > _MOST_WASTED_BYTES + 3 * sum(arena.used_bytes for arena in arenas)

    def _upload(self, new_copies: dict[int, list[Copy]]) -> None:
        for format, copies in new_copies.items():
            if format not in self.arenas:
                self.arenas[format] = Arena(self._device, format, self.drawn_slots)
            self.arenas[format].add(copies)

    def _assign(self, residents: list[_Resident]) -> Indices:
        """Fill in the places of their new nodes, and return those."""
        merged: dict[int, tuple[int, ...]] = {}
        slots: list[int] = []
        instanced: list[int] = []
        for resident in residents:
            nodes, resident.new_nodes = resident.new_nodes, []
            places = [
                (resident.format, c.serial, c.first_vertex, c.first_index) for c in resident.copies
            ]
            if resident.is_merged:
                merged.update(zip(nodes, places, strict=False))
                slots += [copy.slot for copy in resident.copies[: len(nodes)]]
            elif nodes:
                self.places[nodes], self.groups[nodes] = places[0], resident.group
                instanced += nodes
        placed = np.array([*merged, *instanced], np.int64)
        self.slots[placed] = slots + self._free_slots.take(len(instanced))
        if merged:
            self.places[list(merged)], self.groups[list(merged)] = list(merged.values()), 0
        return placed
