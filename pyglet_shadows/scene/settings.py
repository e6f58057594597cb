"""What users set on nodes. It is kept here, so that their trimesh scene stays as it is."""

from __future__ import annotations

from collections.abc import Hashable
from operator import attrgetter
from typing import Any

import numpy as np

from ..objects.material import Material
from .hierarchy import Hierarchy
from .rows import Indices, grown, looked_up, objects, union

# A node that departs from a default takes its descendants along, so the bits are or-ed downward.
HIDDEN, CASTS_NOTHING, UNSHADOWED, CATCHER, STATIC, CASTS_EXPLICITLY = (1 << n for n in range(6))
_BITS = {  # those for False, and those for True
    "visible": (HIDDEN, 0),
    "casts_shadows": (CASTS_NOTHING, CASTS_EXPLICITLY),
    "receives_shadows": (UNSHADOWED, 0),
    "shadow_catcher": (0, CATCHER),
    "static": (0, STATIC),
}


class NodeSettings:
    """The settings by name, and what they come to in each of the hierarchy's rows.

    Attributes:
        bits: The flags of the node and its ancestors.
        materials: Its own, else that of its nearest ancestor, else None.
        is_edited: Where that material was edited, until somebody clears the mark.
        changed: Sets of rows in which either may have changed, until somebody empties the list.
        reviewed: Likewise, those whose `static` was assigned.
        factors: For `World`: the rotation and scale that a node's matrix was made from.
    """

    def __init__(self, hierarchy: Hierarchy) -> None:
        self.bits, self.materials = np.empty(0, np.int64), objects(())
        self.changed: list[Indices] = []
        self.reviewed: list[Indices] = []
        self.factors: dict[Hashable, Any] = {}
        self._hierarchy = hierarchy
        self._bits: dict[Hashable, int] = {}
        self._materials: dict[Hashable, Material] = {}
        self.is_edited = self._has_material = np.empty(0, bool)
        self._edited: dict[Hashable, bool] = {}  # whether it was `static` that was assigned
        self._shaped_at, self._material_edits = -1, Material._edits

    def get(self, key: str, name: Hashable) -> Any:
        if key == "material":
            return self._materials.get(name)
        (for_false, for_true), bits = _BITS[key], self._bits.get(name, 0)
        return not bits & for_false if for_false else bool(bits & for_true)

    def set(self, key: str, name: Hashable, value: Any) -> None:
        if key == "material":
            if value is self._materials.get(name):
                return
            self._materials.pop(name, None)
            if value is not None:
                self._materials[name] = value
        else:
            before = self._bits.get(name, 0)
            self._bits[name] = before & ~sum(_BITS[key]) | _BITS[key][value]
            if self._bits[name] == before and key != "static":
                return
        self._edited[name] = key == "static" or self._edited.get(name, False)

    def forget(self, name: Hashable) -> None:
        for kept in (self._bits, self._materials, self.factors, self._edited):
            kept.pop(name, None)
        if name in self._hierarchy.rows:  # another node may take the name before the next update
            self._edited[name] = False

    def start_over(self) -> None:
        """Work out every row again in the next update."""
        self._shaped_at = -1

    def update(self) -> None:
        """Call it after the hierarchy's."""
        hierarchy = self._hierarchy
        if self._edited or hierarchy.shaped_at != self._shaped_at:
            for name in [*hierarchy.departed, *self._edited]:
                if name not in hierarchy.rows:
                    self.forget(name)
            parts = [(hierarchy.linked_at[:-1] > self._shaped_at).nonzero()[0]]
            if self._edited:
                parts.append(self._below(list(self._edited)))
            if reviewed := [name for name, is_static in self._edited.items() if is_static]:
                self.reviewed.append(self._below(reviewed))
            self._inherit(union(parts, len(hierarchy)))
            hierarchy.departed.clear()
            self._edited, self._shaped_at = {}, hierarchy.shaped_at
        if Material._edits != self._material_edits:
            rows = self._has_material.nonzero()[0]
            edited_at = np.fromiter(map(attrgetter("_edited_at"), self.materials[rows]), np.int64)
            rows = rows[edited_at > self._material_edits]
            self.is_edited[rows] = True
            self.changed.append(rows)
            self._material_edits = Material._edits

    def _below(self, names: list[Hashable]) -> Indices:
        return self._hierarchy.with_descendants(np.sort(looked_up(self._hierarchy.rows, names)))

    def _inherit(self, rows: Indices) -> None:
        hierarchy, length = self._hierarchy, len(self._hierarchy)
        self.bits, self.materials = grown(self.bits, length, 0), grown(self.materials, length, None)
        self._has_material = grown(self._has_material, length, False)
        self.is_edited = grown(self.is_edited, length, False)
        for level in hierarchy.by_depth(rows):
            names, parents = hierarchy.names[level].tolist(), hierarchy.parents[level]
            self.bits[level] = self.bits[parents] | looked_up(self._bits, names, 0)
            materials = objects(map(self._materials.get, names, self.materials[parents]))
            self.materials[level], self._has_material[level] = materials, materials.astype(bool)
        self.changed.append(rows)
