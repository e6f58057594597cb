"""Which instances make up each blob."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from ...geometry.blobs import Bodies, are_ground_like
from ...geometry.projections import Floats
from ...gpu.device import Device
from ...gpu.records import RecordTable
from ...pipeline.painter import Painter
from ...scene.hierarchy import Hierarchy
from ...scene.instances import Instances
from ...scene.rows import NO_ROWS, Flags, Indices, grown


class Casters:
    """The nodes that have a blob.

    Attributes:
        owners: For each slot of the pool, the row in the hierarchy of the node whose blob it is
            part of, or −1.
    """

    def __init__(self, device: Device) -> None:
        self.owners = RecordTable(device, 1)
        self._written = NO_ROWS  # what `owners` holds
        self._question: Any = None

    def update(self, painter: Painter, names: tuple[Hashable, ...] | None, up: Floats) -> None:
        """With no names, each instance that is not like a ground has its own."""
        instances = painter.instances
        hierarchy, rows = instances.hierarchy, instances.occupied
        is_ground = are_ground_like(instances.boxes.take(rows), up) if names is None else NO_ROWS
        question = instances.remeshed_at, hierarchy.shaped_at, painter.pool.placed_at
        if (*question, names, is_ground.tobytes()) == self._question:
            return
        nodes = instances.nodes[rows]
        if names is None:
            owners = np.where(is_ground, -1, nodes)
        else:
            owners = _nearest_chosen(hierarchy, names)[nodes]
        slots = painter.pool.slots[nodes]
        self._written = grown(self._written, slots.max() + 1, -2)
        is_new = self._written[slots] != owners
        self.owners.write(slots[is_new], owners[is_new, None].repeat(4, axis=1))
        self._written[slots] = owners
        rows, owners = rows[owners >= 0], owners[owners >= 0]
        order = hierarchy.born[owners].argsort(kind="stable")
        self._members, self._owners = rows[order], owners[order]
        self._question = *question, names, is_ground.tobytes()

    def now(self, instances: Instances, casts: Flags) -> tuple[Indices, Bodies]:
        """The hierarchy's rows of those with a part that `casts`, and their shapes."""
        casts = casts[self._members]
        members, owners = self._members[casts], self._owners[casts]
        starts = np.diff(owners, prepend=-1).nonzero()[0]
        matrices = instances.matrices[members]
        radii = matrices[:, :, :3] * instances.halves[members, None]
        return owners[starts], Bodies(matrices[:, :, 3], radii, starts)

    def delete(self) -> None:
        self.owners.delete()


def _nearest_chosen(hierarchy: Hierarchy, names: tuple[Hashable, ...]) -> Indices:
    """For each row: itself if it is named, else its nearest ancestor that is, else −1."""
    chosen = [hierarchy.rows[name] for name in names if name in hierarchy.rows]
    own = np.full(len(hierarchy), -1)
    own[chosen] = chosen
    return hierarchy.inherit(own, lambda above, own: np.where(own >= 0, own, above))
