"""Keeps the table of instances in step with a scene, with work for the changed rows alone."""

from __future__ import annotations

import numpy as np
import trimesh

from ..core import checks
from ..core.errors import BadValueError
from ..geometry.boxes import NO_BOXES, Boxes
from ..geometry.hashing import Hashes, hash_rows
from ..geometry.projections import Floats
from .animator import Animator
from .changes import Change, ChangeLog
from .deformed_instances import DeformedInstances
from .enclosures import Enclosures
from .hierarchy import Hierarchy
from .instance_table import InstanceTable
from .listing import Listing
from .looks import StyleList
from .meshes import POSITION
from .node_meshes import NodeMeshes
from .rows import ALL, NO_ROWS, Flags, Indices, put_rows, union
from .settings import CASTS_EXPLICITLY, CASTS_NOTHING, CATCHER, HIDDEN, UNSHADOWED, NodeSettings
from .styles import Style

__all__ = ["Indices", "Instances"]

_SETTLING_FRAMES = 60  # an instance counts as moving for this long after its last change


class Instances(InstanceTable):
    """Call `update` once a frame.

    Attributes:
        version: Counts changes of any kind. The next three are versions too.
        listed_at: When the rows were last renumbered, or their number changed.
        remeshed_at: When that happened, or a row got another node or mesh.
        restyled_at: When more than poses and colours changed, or a pose flipped its faces.
    """

    def __init__(self, scene: trimesh.Scene) -> None:
        super().__init__()
        self.scene, self.hierarchy = scene, Hierarchy()
        self.settings, self.node_meshes = NodeSettings(self.hierarchy), NodeMeshes(self.hierarchy)
        self.animator, self.deformed = Animator(scene, self.hierarchy), DeformedInstances()
        self.version = self.listed_at = self.remeshed_at = self.restyled_at = 0
        self._listing, self._styles, self._log = Listing(), StyleList(), ChangeLog()
        self._enclosures, self._skies = Enclosures(), NO_ROWS
        self._eye: Floats | None = None  # as last given
        self._frame = self._placed_up_to = 0
        self._unplaced: list[Indices] = []
        self._unflagged: list[Indices] = []

    @property
    def nodes(self) -> Indices:
        """Each instance's row in the hierarchy, or −1 where it is vacant."""
        return self._listing.nodes

    @property
    def row_of(self) -> Indices:
        """For each row of the hierarchy, its instance or −1."""
        return self._listing.row_of

    @property
    def occupied(self) -> Indices:
        return (self.nodes >= 0).nonzero()[0]

    @property
    def styles(self) -> list[Style]:
        return self._styles.styles

    @property
    def moving(self) -> Flags:
        """Which instances have changed lately."""
        return self._changed_in > self._frame - _SETTLING_FRAMES

    def update(self, eye: Floats | None = None) -> None:
        """If this raises, the next call takes up what was left.

        `eye` picks levels of detail, and helps to tell skies.
        """
        self._frame += 1
        self.hierarchy.update(self.scene)
        self.animator.update()
        self.settings.update()
        self.node_meshes.update(self.scene.geometry, self.settings, eye)
        if self.node_meshes.changed or self.settings.changed:
            self._take_meshes_and_settings()
        if self._unflagged:
            self._take_looks(union(self._unflagged, len(self)))
        self.deformed.update(self)
        is_moved = self.hierarchy.version != self._placed_up_to
        if is_moved or self._unplaced or self._unflagged:
            self._commit()
        self._eye = self._eye if eye is None else eye.copy()
        self._take_skies(self._enclosures.skies(self, self._eye))

    def blocking(self, place: Floats) -> Flags:
        """Which cast shadows in the light at a homogeneous place: all casters but its bulbs."""
        return self._enclosures.blocking(self, place)

    def compact(self) -> None:
        """Update, and leave no vacant rows."""
        self.update()
        self._relist(self._listing.renumber(self.hierarchy.born))
        self._commit()

    def replace_scene(self, scene: trimesh.Scene) -> None:
        """Draw another scene, with no node settings. If it is refused, the old one stays."""
        if scene is self.scene:
            return
        previous = self.scene, self.settings, self.animator
        self.scene, self.settings = scene, NodeSettings(self.hierarchy)
        self.animator = Animator(scene, self.hierarchy)
        try:
            self.compact()
        except Exception:
            self.scene, self.settings, self.animator = previous
            self.settings.start_over()
            self.animator.start_over()
            raise
        previous[-1].stop_all()
        self.node_meshes.library.trim(0)

    def deform(
        self, rows: Indices, matrices: Floats, halves: Floats, hashes: Hashes, data: Floats
    ) -> None:
        """Give instances places and shapes of their own, until they get another mesh.

        Args:
            matrices: (n, 3, 4), in place of their nodes'. Each shape is centred on its origin.
            halves: (n, 3), the half sizes of the shapes.
            hashes: Equal for equal shapes.
            data: (n, 3), which the vertex shader reads.
        """
        self._own_matrices[rows], self.halves[rows], self._mesh_centers[rows] = matrices, halves, 0
        self._shape_hashes[rows], self.deformations[rows, :3] = hashes, data
        if not self.is_deformed[rows].all():
            self.is_deformed[rows], self.cluster_counts[rows] = True, 0
            self.restyled_at = self.version + 1
        self._unplaced.append(np.sort(rows))

    def moved_since(self, version: int) -> Indices | slice:
        """Rows that hold all changes since then. It is a slice of all, if that is not known."""
        changes = self._log.between(version, self.version)
        parts = [change.rows for change in changes or () if not isinstance(change.rows, slice)]
        return ALL if changes is None or len(parts) < len(changes) else union(parts, len(self))

    def changed_boxes(self, version: int) -> Boxes | None:
        """Where all casters that changed since then were, and are. None if that is not known."""
        changes, boxes = self._log.between(version, self.version), NO_BOXES
        for rows, before, did_cast, is_restamped in changes or ():
            boxes = boxes.join(before.take((is_restamped & did_cast).nonzero()[0]))
            now = np.arange(len(self))[rows][is_restamped & self.casts[rows]]
            boxes = boxes.join(self.boxes.take(now))
        return None if changes is None else boxes

    def triangles_of(self, index: int) -> Floats:
        """One instance's triangles in the world, (t, 3, 3)."""
        return self.positions_of(index)[self.meshes[index].indices.reshape(-1, 3)]

    def positions_of(self, index: int) -> Floats:
        """One instance's vertices in the world, as they are posed."""
        mesh, matrix = self.meshes[index], self.matrices[index]
        positions = mesh.vertices[:, POSITION]
        if self.is_deformed[index]:
            positions = self.deformed.positions_of(self.nodes[index])
        return positions @ matrix[:, :3].T + matrix[:, 3]

    def _take_skies(self, skies: Indices) -> None:
        if not (len(skies) or len(self._skies)):
            return
        changed, self._skies = np.setxor1d(skies, self.is_sky.nonzero()[0]), skies
        if len(changed):
            self.is_sky[changed] ^= True
            self._unflagged.append(changed)
            self._commit()

    def _take_meshes_and_settings(self) -> None:
        node_meshes, length = self.node_meshes, len(self.hierarchy)
        remeshed = NO_ROWS
        if len(nodes := union(node_meshes.changed, length)):
            is_drawn = node_meshes.library.facts["serial"][node_meshes.numbers[nodes]] > 0
            remeshed, old_rows = self._listing.update(nodes, is_drawn, self.hierarchy.born)
            if old_rows is not None:
                self._relist(old_rows)
            self._take_meshes(remeshed)
        rows = self.row_of[union(self.settings.changed, length)] if len(self) else NO_ROWS
        rows = union([remeshed, np.sort(rows[rows >= 0])], len(self))
        if len(rows):
            self._unflagged.append(rows)
        node_meshes.changed.clear()
        self.settings.changed.clear()

    def _relist(self, old_rows: Indices) -> None:
        self._renumber(old_rows)
        self.listed_at = self.remeshed_at = self.restyled_at = self.version + 1
        self._styles.tidy(self.style_of, self.serials)
        self._unplaced, self._unflagged = [np.arange(len(self))], [np.arange(len(self))]

    def _take_meshes(self, rows: Indices) -> None:
        if not len(rows):
            return
        nodes, library = self.nodes[rows], self.node_meshes.library
        numbers = self.mesh_numbers[rows] = self.node_meshes.numbers[nodes]
        facts = library.facts[numbers]
        self.names[rows], self.meshes[rows] = self.hierarchy.names[nodes], library.meshes[numbers]
        self.serials[rows], self.is_surface[rows] = facts["serial"], facts["is_surface"]
        self.index_counts[rows] = facts["index_count"]
        self.cluster_counts[rows] = facts["cluster_count"]
        self._mesh_centers[rows], self.halves[rows] = facts["center"], facts["half"]
        self.is_deformed[rows], self._shape_hashes[rows] = False, 0
        self._materials[rows] = False  # which is no material, nor None: so its look is stale
        self.remeshed_at = self.restyled_at = self.version + 1
        self._unplaced.append(rows)

    def _take_looks(self, rows: Indices) -> None:
        materials = self.settings.materials[self.nodes[rows]]
        is_stale = (materials != self._materials[rows]) | self.settings.is_edited[self.nodes[rows]]
        rows, materials = rows[is_stale], materials[is_stale]
        if not len(rows):
            return
        looks = self._styles.looks(self.meshes[rows], materials)
        self._materials[rows], self.settings.is_edited[self.nodes[rows]] = materials, False
        self.style_of[rows], self.colors[rows] = looks["style"], looks["color"]
        self.is_one_sided[rows] = looks["is_one_sided"]
        self.is_two_sided[rows] = looks["is_two_sided"]
        self._has_translucent_style[rows] = looks["is_translucent"]
        self.is_additive[rows], self.is_cut_out[rows] = looks["is_additive"], looks["is_cut_out"]
        self.is_unlit[rows], self.glows[rows] = looks["is_unlit"], looks["glows"]
        self._look_hashes[rows] = looks["shadow_hash"]
        # The inside of a mesh shows through its holes and windows.
        is_closed = self.node_meshes.library.facts["is_solid"][self.mesh_numbers[rows]]
        self.is_solid[rows] = is_closed & ~looks["has_holes"]
        self._styles.tidy(self.style_of, self.serials)

    def _commit(self) -> None:
        """Place, flag and stamp all that has changed, as one new version."""
        moved = (self.hierarchy.moved_at[self.nodes] > self._placed_up_to).nonzero()[0]
        placed, flagged = (
            union([moved, *self._unplaced], len(self)),
            union(self._unflagged, len(self)),
        )
        rows: Indices | slice = union([placed, flagged], len(self))
        if len(placed) or len(flagged) or self.listed_at > self.version:
            if 2 * len(placed) > len(self):  # picking rows would cost more
                rows = ALL
            before = Boxes(*(np.array(array[:, rows]) for array in self.boxes))
            did_cast = np.array(self.casts[rows])
            self.version += 1
            if len(placed):
                self._place(rows if rows is ALL else placed)
            if self._unflagged:
                self._take_flags(flagged)
            change = Change(rows, before, did_cast, self._stamp(rows))
            if self.listed_at < self.version:
                self._log.add(self.version, change)
        self._placed_up_to, self._unplaced, self._unflagged = self.hierarchy.version, [], []

    def _place(self, rows: Indices | slice) -> None:
        matrices = self.hierarchy.world.take(self.nodes[rows], 0)[:, :3]
        if self.deformed and (is_deformed := self.is_deformed[rows]).any():
            matrices[is_deformed] = self._own_matrices[rows][is_deformed]
        columns = np.ascontiguousarray(matrices.transpose(2, 1, 0))  # (4, 3, n)
        linear = columns[:3]
        center = np.einsum("jin,jn->in", linear, self._mesh_centers[rows].T.copy()) + columns[3]
        half = np.einsum("jin,jn->in", np.abs(linear), self.halves[rows].T.copy())
        matrices[:, :, 3] = center.T
        extents = np.abs(center) + half
        if not extents.max() < checks.LARGEST:
            name = self.names[rows][extents.max(axis=0).argmax()]
            raise BadValueError(f"the node {name!r} reaches past {checks.LARGEST:g} units")
        if isinstance(rows, slice):
            self.matrices[:] = matrices
        else:
            put_rows(self.matrices, rows, matrices)
        self.boxes.center[:, rows], self.boxes.half[:, rows], self._taken = center, half, None
        (a, b, c), (d, e, f), (g, h, i) = linear
        is_mirrored = a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g) < 0
        if (is_mirrored != self.is_mirrored[rows]).any():
            self.is_mirrored[rows], self.restyled_at = is_mirrored, self.version

    def _take_flags(self, rows: Indices) -> None:
        nodes, is_surface = self.nodes[rows], self.is_surface[rows]
        bits = self.settings.bits[nodes]
        is_shown = (bits & HIDDEN == 0) & (nodes >= 0) & ~self.node_meshes.is_too_far[nodes]
        is_catcher = self.is_catcher[rows] = is_surface & (bits & CATCHER > 0)
        self.is_shown[rows] = is_shown
        self.is_translucent[rows] = self._has_translucent_style[rows] & ~is_catcher
        is_scenery = is_shown & is_surface & ~self.is_sky[rows]
        self.receives[rows] = is_scenery & (bits & UNSHADOWED == 0)
        self.casts[rows] = is_scenery & (bits & CASTS_NOTHING == 0) & ~self.is_additive[rows]
        self.casts_explicitly[rows] = bits & CASTS_EXPLICITLY > 0
        self.shown, self.casters = self.is_shown.nonzero()[0], self.casts.nonzero()[0]
        self._enclosures.take_flags(self, self.styles)
        self.restyled_at = self.version

    def _stamp(self, rows: Indices | slice) -> Flags:
        """Returns whose stamps changed."""
        flags = self.is_translucent[rows].view(np.uint8) + 2 * self.casts[rows].view(np.uint8)
        flags += 4 * self.casts_explicitly[rows].view(np.uint8) + 8 * self.glows[rows].view(
            np.uint8
        )
        salts = self._look_hashes[rows] + self._shape_hashes[rows] + flags
        stamps = hash_rows(self.matrices[rows].reshape(-1, 12), salts)
        is_restamped = stamps != self.stamps[rows]
        if self._frame > 1:  # a newcomer counts as moving, but not at first
            self._changed_in[rows] = np.where(is_restamped, self._frame, self._changed_in[rows])
        self.stamps[rows] = stamps
        return is_restamped
