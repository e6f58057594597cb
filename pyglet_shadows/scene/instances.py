"""Everything that a scene draws, as arrays with one row for each node that has a mesh."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import count, repeat
from typing import Any

import numpy as np
import trimesh
from numpy.typing import NDArray

from ..core import checks, limits
from ..core.errors import BadValueError
from ..geometry.boxes import Boxes
from ..geometry.hashing import hash_rows, scramble
from ..geometry.projections import Floats
from ..objects.material import Material
from .hierarchy import Hierarchy
from .library import MeshLibrary
from .meshes import POSITION, Mesh
from .nodes import NodeSettings
from .styles import Look, Style, look_of

Indices = NDArray[np.int64]

_ALL = slice(None)
_SETTLING_FRAMES = 60  # an instance counts as moving for this long after its last change
_MOST_OPENED = 8
_FLAGS = ("visible", "casts_shadows", "receives_shadows", "shadow_catcher")


class Instances:
    """Call `update` once a frame. Python runs for each node only when nodes come or go.

    Attributes:
        names, meshes: Each instance's node and mesh.
        matrices: (n, 3, 4), from the mesh's centred positions to the world.
        boxes: Bounds in the world.
        styles, style_of: The distinct styles, and each instance's index among them.
        colors: (n, 4), linear, with the opacity last.
        is_solid: Which are closed, and alike all over, so that their back faces do not matter.
        stamps: A hash of all that decides an instance's shadow.
        shown, casters: The indices of those that are drawn, and of those that cast.
    """

    def __init__(self, scene: trimesh.Scene) -> None:
        self.scene = scene
        self.hierarchy, self._library = Hierarchy(), MeshLibrary()
        self.settings = NodeSettings(self.hierarchy)
        self.version = 0  # counts changes of any kind
        self.listed_at = 0  # the version at which the rows last changed
        self.restyled_at = 0  # the last at which more than poses did, or a pose flipped its faces
        self.names: list[Hashable] = []
        self.stamps = np.empty(0, np.uint64)
        self._frame, self._stirred_in = 0, np.empty(0, np.int64)
        self._seen: dict[str, Any] = {}
        self._last_changed: Indices | slice = _ALL
        self._looks: dict[tuple[Any, ...], Look] = {}

    def __len__(self) -> int:
        return len(self.names)

    @property
    def moving(self) -> NDArray[np.bool_]:
        """Which instances have changed lately."""
        return self._stirred_in > self._frame - _SETTLING_FRAMES

    def update(self) -> None:
        self.hierarchy.update(self.scene)
        self._library.update(self.scene)
        self._frame += 1
        versions = self.settings.versions
        rows = self.hierarchy.shaped_at, self._library.version
        now = {
            "rows": rows,
            "looks": (rows, versions["material"], Material._edits),
            "flags": (rows, *map(versions.get, _FLAGS)),
            "poses": self.hierarchy.version,
        }
        stale = {key for key in now if now[key] != self._seen.get(key)}
        if not stale:
            return
        self.version += 1
        moved: Indices | slice = _ALL
        if "rows" in stale:
            self._list_rows()
        else:
            has_moved = self.hierarchy.moved_at[self._nodes] > self._seen["poses"]
            if 2 * np.count_nonzero(has_moved) < len(self):  # else picking rows costs more
                moved = np.flatnonzero(has_moved)
        self._place(moved)
        self._refuse_vast(moved)
        if "looks" in stale:
            self._resolve_looks()
        if stale != {"poses"}:
            self._resolve_flags()
            self.restyled_at = self.version
        changed = moved if stale == {"poses"} else _ALL
        self._stamp(changed)
        self._seen, self._last_changed = now, changed

    def moved_since(self, version: int) -> Indices | slice:
        """Rows that hold all changes since then: just the movers, if that is all that happened."""
        return self._last_changed if version == self.version - 1 else _ALL

    def replace_scene(self, scene: trimesh.Scene) -> None:
        """Draw another scene, with no node settings. If it is refused, the old one stays."""
        if scene is self.scene:
            return
        previous, self.scene = self.scene, scene
        try:
            self.update()
        except Exception:
            self.scene = previous
            raise
        self.settings.clear()

    def signature(self, selection: Indices) -> int:
        """Equal for selections that cast the same shadow, whenever they are made."""
        return int(self.stamps[selection].sum())

    def boxes_of(self, selection: Indices) -> Boxes:
        """For use at once, and in no particular order."""
        return self.boxes if len(selection) == len(self) else self.boxes.take(selection)

    def boxes_around(self, point: Floats, selection: Indices) -> Boxes:
        """Bounds of some instances, with many small boxes for those whose one holds `point`."""
        boxes = self.boxes.take(selection)
        holding = np.flatnonzero(~boxes.gaps(point).any(axis=0))
        if not 0 < len(holding) <= _MOST_OPENED:
            return boxes
        boxes = boxes.take(np.delete(np.arange(boxes.size), holding))
        for index in selection[holding].tolist():
            linear, offset = self.matrices[index, :, :3], self.matrices[index, :, 3:]
            center, half = self.meshes[index].fine_boxes
            boxes = boxes.join(Boxes(linear @ center + offset, np.abs(linear) @ half))
        return boxes

    def triangles_of(self, index: int) -> Floats:
        """One instance's triangles in the world, (t, 3, 3)."""
        mesh, matrix = self.meshes[index], self.matrices[index]
        positions = mesh.vertices[:, POSITION] @ matrix[:, :3].T + matrix[:, 3]
        return positions[mesh.indices.reshape(-1, 3)]

    def _list_rows(self) -> None:
        hierarchy, library = self.hierarchy, self._library.meshes
        numbers = dict(zip(library, count()))
        mesh_of = np.array(list(map(numbers.get, hierarchy.geometry_names, repeat(-1))), np.int64)
        nodes = np.flatnonzero((mesh_of >= 0) & hierarchy.attached)
        distinct, mesh_of = list(library.values()), mesh_of[nodes]

        def column(values: list[Any], dtype: Any, *shape: int) -> NDArray[Any]:
            return np.array(values, dtype).reshape(-1, *shape)[mesh_of]

        index_counts = column([len(mesh.indices) for mesh in distinct], np.int64)
        limits.refuse_over(limits.TRIANGLES, int(index_counts.sum()) // 3, "triangles")
        names = list(map(hierarchy.names.__getitem__, nodes.tolist()))
        self._carry_history(names)
        self.names, self._nodes, self._mesh_of = names, nodes, mesh_of
        self.meshes: list[Mesh] = list(map(distinct.__getitem__, mesh_of.tolist()))
        self.index_counts = index_counts
        self._is_closed = column([mesh.is_solid for mesh in distinct], bool)
        self.is_surface = column([mesh.primitive == "triangles" for mesh in distinct], bool)
        self._serials = column([mesh.serial for mesh in distinct], np.uint64)
        centers = column([mesh.center for mesh in distinct], float, 3)
        halves = column([mesh.half for mesh in distinct], float, 3)
        self._mesh_boxes = Boxes(centers.T.copy(), halves.T.copy())
        self.matrices = np.empty((len(nodes), 3, 4))
        self.boxes = Boxes(np.empty((3, len(nodes))), np.empty((3, len(nodes))))
        self.is_mirrored = np.zeros(len(nodes), bool)
        self.listed_at = self.version

    def _carry_history(self, names: list[Hashable]) -> None:
        """Keep what is known of nodes that stay. A newcomer counts as moving, but not at first."""
        old_rows = dict(zip(self.names, count()))
        before = np.array(list(map(old_rows.get, names, repeat(-1))), np.int64)
        self.stamps = np.append(self.stamps, np.uint64(0))[before]
        self._stirred_in = np.append(self._stirred_in, -_SETTLING_FRAMES)[before]

    def _place(self, rows: Indices | slice) -> None:
        matrices = self.hierarchy.world.take(self._nodes[rows], 0)[:, :3]
        columns = np.ascontiguousarray(matrices.transpose(2, 1, 0))  # (4, 3, n)
        linear = columns[:3]
        center = np.einsum("jin,jn->in", linear, self._mesh_boxes.center[:, rows]) + columns[3]
        half = np.einsum("jin,jn->in", np.abs(linear), self._mesh_boxes.half[:, rows])
        matrices[:, :, 3] = center.T
        self.matrices[rows] = matrices
        self.boxes.center[:, rows], self.boxes.half[:, rows] = center, half
        (a, b, c), (d, e, f), (g, h, i) = linear
        is_mirrored = a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g) < 0
        if (is_mirrored != self.is_mirrored[rows]).any():
            self.is_mirrored[rows], self.restyled_at = is_mirrored, self.version

    def _refuse_vast(self, rows: Indices | slice) -> None:
        extents = np.abs(self.boxes.center[:, rows]) + self.boxes.half[:, rows]
        if not extents.max(initial=0) < checks.LARGEST:
            name = self.names[np.arange(len(self))[rows][extents.max(axis=0).argmax()]]
            raise BadValueError(f"the node {name!r} reaches past {checks.LARGEST:g} units")

    def _resolve_looks(self) -> None:
        overrides = self.settings.materials()[self._nodes]
        _, material_of = np.unique(np.fromiter(map(id, overrides), np.int64), return_inverse=True)
        pairs = material_of * len(self._library.meshes) + self._mesh_of
        _, examples, look_index = np.unique(pairs, return_index=True, return_inverse=True)
        keys = [
            (self.meshes[row], overrides[row], overrides[row] and overrides[row]._edited_at)
            for row in examples.tolist()
        ]
        self._looks = {key: self._looks.get(key) or look_of(*key[:2]) for key in keys}
        looks = list(self._looks.values())
        # In the order of their first node, so that ties in depth fall the same way in every run.
        in_order = (looks[index].style for index in np.argsort(examples).tolist())
        numbers = dict(zip(dict.fromkeys(in_order), count()))
        self.styles: list[Style] = list(numbers)
        self.style_of = np.array([numbers[look.style] for look in looks], np.int64)[look_index]
        self.colors = np.array([look.color for look in looks]).reshape(-1, 4)[look_index]
        sides = np.array([look.double_sided for look in looks], object)[look_index]
        self.is_one_sided, self.is_two_sided = sides == False, sides == True  # noqa: E712
        translucent = [style.transparency is not None for style in self.styles]
        self._has_translucent_style = np.array(translucent, bool)[self.style_of]
        # The inside of a mesh shows through its holes and windows.
        varies = np.array([style.varying_alpha for style in self.styles], bool)
        self.is_solid = self._is_closed & ~varies[self.style_of]
        outlines = np.array([hash(style.outline()) for style in self.styles], np.int64)
        self._look_hashes = hash_rows(self.colors) + outlines.view(np.uint64)[self.style_of]
        self._look_hashes += scramble(self._serials * np.uint64(2) + self.is_two_sided)

    def _resolve_flags(self) -> None:
        visible, casts, receives, catches = (self.settings.flags(k)[self._nodes] for k in _FLAGS)
        self.is_catcher = catches & self.is_surface
        self.is_translucent = self._has_translucent_style & ~self.is_catcher
        self.receives = visible & receives & self.is_surface
        self.casts = visible & casts & self.is_surface
        self.shown, self.casters = np.flatnonzero(visible), np.flatnonzero(self.casts)

    def _stamp(self, rows: Indices | slice) -> None:
        looks = self._look_hashes[rows] + self.is_translucent[rows]  # a catcher is opaque
        stamps = hash_rows(self.matrices[rows].reshape(-1, 12), looks)
        if self._frame > 1:
            stirred = np.where(stamps != self.stamps[rows], self._frame, self._stirred_in[rows])
            self._stirred_in[rows] = stirred
        self.stamps[rows] = stamps
