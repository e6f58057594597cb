"""Everything that a scene draws, as arrays with one row for each node that has a mesh."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..geometry.boxes import NO_BOXES, Boxes
from ..geometry.hashing import Hashes
from ..geometry.projections import Floats
from .rows import NO_ROWS, Indices

_MOST_OPENED = 8
_NEVER = -(2**40)


class InstanceTable:
    """What passes read. A row may be vacant: it is then like a hidden node with no mesh.

    Attributes:
        names, meshes: Each instance's node and mesh.
        mesh_numbers: Small numbers, equal for equal meshes.
        matrices: (n, 3, 4), from the mesh's centred positions to the world.
        boxes: Bounds in the world.
        halves: (n, 3), half the size of the mesh, before `matrices`.
        style_of: Each instance's index among the styles.
        colors: (n, 4), linear, with the opacity last.
        is_solid: Which are closed, and alike all over, so that their back faces do not matter.
        casts_explicitly: Where `casts_shadows` was set to True, on the node or above it.
        is_cut_out: Which are opaque, with holes that only their alpha knows of.
        glows: Which are unlit or emissive.
        is_sky: Which are taken for a sky, and so neither cast nor receive.
        deformations: (n, 4), for the vertex shader of those that are deformed.
        stamps: A hash of all that decides an instance's shadow.
        shown, casters: The indices of those that are drawn, and of those that cast.
    """

    def __init__(self) -> None:
        def column(dtype: Any, *shape: int) -> NDArray[Any]:
            return np.empty((0, *shape), dtype)

        self.names, self.meshes, self._materials = (column(object) for _ in range(3))
        self.mesh_numbers, self.serials, self.style_of = (column(np.int64) for _ in range(3))
        self.index_counts, self.cluster_counts = column(np.int64), column(np.int64)
        self.matrices, self.colors = column(float, 3, 4), column(float, 4)
        self.halves, self._mesh_centers = column(float, 3), column(float, 3)
        self._own_matrices = column(float, 3, 4)  # of those that are deformed
        self.deformations = column(np.float32, 4)
        self.is_surface, self.is_solid, self.is_mirrored = (column(bool) for _ in range(3))
        self.is_one_sided, self.is_two_sided, self.is_deformed = (column(bool) for _ in range(3))
        self.is_shown, self.is_catcher, self.is_translucent = (column(bool) for _ in range(3))
        self.casts, self.casts_explicitly, self.receives = (column(bool) for _ in range(3))
        self.is_unlit, self.glows, self.is_sky, self.is_cut_out = (column(bool) for _ in range(4))
        self.stamps: Hashes = column(np.uint64)
        self.is_additive, self._has_translucent_style = column(bool), column(bool)
        self._look_hashes, self._shape_hashes = column(np.uint64), column(np.uint64)
        self._changed_in = column(np.int64)  # the frame in which each stamp last changed
        self._columns = list(vars(self))
        self.boxes = NO_BOXES
        self._taken: tuple[Indices, Boxes] | None = None  # until a box changes
        self.shown = self.casters = NO_ROWS

    def __len__(self) -> int:
        return len(self.names)

    @property
    def is_whole(self) -> NDArray[np.bool_]:
        """Which stop all light with all of each face."""
        return ~(self.is_translucent | self.is_cut_out)

    @property
    def has_cut_out_casters(self) -> bool:
        return bool((self.casts & self.is_cut_out).any())

    def signature(self, selection: Indices) -> int:
        """Equal for selections that cast the same shadow, whenever they are made."""
        return int(self.stamps[selection].sum())

    def boxes_of(self, selection: Indices) -> Boxes:
        """For use at once, and in no particular order. Equal selections get the same object."""
        if len(selection) == len(self):
            return self.boxes
        if self._taken is None or not np.array_equal(self._taken[0], selection):
            self._taken = selection, self.boxes.take(selection)
        return self._taken[1]

    def boxes_around(self, point: Floats, selection: Indices) -> Boxes:
        """Bounds of some instances, with many small boxes for those whose one holds `point`."""
        boxes = self.boxes.take(selection)
        holding = np.flatnonzero(~boxes.gaps(point).any(axis=0))
        holding = holding[~self.is_deformed[selection[holding]]]
        if not 0 < len(holding) <= _MOST_OPENED:
            return boxes
        boxes = boxes.take(np.delete(np.arange(boxes.size), holding))
        for index in selection[holding].tolist():
            linear, offset = self.matrices[index, :, :3], self.matrices[index, :, 3:]
            center, half = self.meshes[index].fine_boxes
            boxes = boxes.join(Boxes(linear @ center + offset, np.abs(linear) @ half))
        return boxes

    def _renumber(self, old_rows: Indices) -> None:
        """Give each row what that old one had. −1 makes a vacant one."""
        blanks = {"names": None, "meshes": None, "_materials": None, "_changed_in": _NEVER}
        blanks |= {"mesh_numbers": -1}
        for name in self._columns:
            column = getattr(self, name)
            blank = np.full((1, *column.shape[1:]), blanks.get(name, 0), column.dtype)
            setattr(self, name, np.concatenate([column, blank]).take(old_rows, 0))
        self.boxes = Boxes(*(np.pad(a, ((0, 0), (0, 1))).take(old_rows, 1) for a in self.boxes))
