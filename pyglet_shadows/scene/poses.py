"""The poses of all copies of all rigs, in one set of arrays, and their way into the hierarchy.

A cell is three rows of a pose: a node's translation, rotation and scale, or twelve morph weights.
Each copy of a rig has a run of cells.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..animation.blending import blend
from ..animation.keyframes import Keyframes
from ..animation.rig import Morph, Rig
from ..animation.runs import runs, starts_of
from ..geometry.projections import Floats
from ..geometry.trs import compose, decompose
from .hierarchy import Hierarchy
from .rows import NO_ROWS, Indices, grown, put_rows

_CELL = 12  # numbers

# The number of a copy among those asked for, an action's among the copy's, a clip, time and weight.
Request = tuple[int, int, int, float, float]


class Poses:
    """Attributes are by cell.

    Attributes:
        node_rows: In the hierarchy; −1 for morph weights, and for a node that is gone.
        rest_matrices: The nodes' when they were first seen.
        version: Counts changes to morph weights.
    """

    def __init__(self, hierarchy: Hierarchy) -> None:
        self._hierarchy, self.version = hierarchy, 0
        self.node_rows = NO_ROWS
        self._rest = np.empty((0, 3, 4))
        self._base = np.empty((0, 3, 4))  # what shows where no clip says otherwise
        self._current = np.empty((0, 3, 4))
        self.rest_matrices = np.empty((0, 4, 4))
        self._matrices = np.empty((0, 4, 4))  # that go with `_current`
        self._end = 0
        self._free: dict[int, list[int]] = defaultdict(list)  # first cells, by the run's length

    @property
    def numbers(self) -> Floats:
        """All cells' present values, flat."""
        return self._current.reshape(-1)

    def add(self, rig: Rig, matrices: Floats) -> range:
        """Cells for a copy, whose movable nodes have these matrices at rest."""
        size = -(-len(rig.rest) // 3)
        first = self._free[size].pop() if self._free[size] else self._extend(size)
        pose = np.zeros((size, 3, 4))
        pose.reshape(-1, 4)[: len(rig.rest)] = rig.rest
        pose[: rig.movable] = decompose(matrices, pose[: rig.movable])[0]
        self._rest[first : first + size] = pose
        self.rest_matrices[first : first + rig.movable] = matrices
        self.reset(cells := range(first, first + size))
        return cells

    def remove(self, cells: range) -> None:
        self.node_rows[cells.start : cells.stop] = -1
        self._free[len(cells)].append(cells.start)

    def reset(self, cells: range) -> None:
        """The caller gives the nodes their `rest_matrices`."""
        run = slice(cells.start, cells.stop)
        self._base[run] = self._current[run] = self._rest[run]
        self._matrices[run] = self.rest_matrices[run]
        self.version += 1

    def place_of(self, cells: range, morph: Morph) -> slice:
        """Where a copy's morph weights lie in `numbers`."""
        first = _CELL * cells.start + morph.first
        return slice(first, first + morph.size)

    def set_weights(self, place: slice, weights: Floats) -> None:
        (changed,) = (weights != self.numbers[place]).nonzero()
        self._base.reshape(-1)[place][changed] = weights[changed]
        self.numbers[place] = weights
        self.version += 1

    def apply(self, copies: Sequence[range], requests: dict[Keyframes, list[Request]]) -> None:
        """Pose some copies. The work in Python is for each rig, however many there are of it."""
        firsts, counts = np.array([(cells.start, len(cells)) for cells in copies]).T
        cells = runs(firsts, counts)[1]
        rows = self.node_rows[cells]
        self._take_edits(cells, rows)
        pose, first_rows = self._base.take(cells, 0), 3 * starts_of(counts)
        for keyframes, wanted in requests.items():
            table = np.array(wanted).T
            (copy, layer, clip), (time, weight) = table[:3].astype(np.int64), table[3:]
            which, target, values, is_rotation = keyframes.sample(clip, time)
            at = first_rows[copy][which] + target
            blend(pose.reshape(-1, 4), at, values, is_rotation, weight[which], layer[which])

        differs = (pose != self._current.take(cells, 0)).reshape(-1, _CELL).any(axis=1)
        put_rows(self._current, cells, pose)
        self.version += bool((differs & (rows < 0)).any())
        (moved,) = (differs & (rows >= 0)).nonzero()
        if len(moved):
            matrices = compose(pose.take(moved, 0))
            put_rows(self._matrices, cells[moved], matrices)
            self._hierarchy.pose(rows[moved], matrices)

    def _take_edits(self, cells: Indices, rows: Indices) -> None:
        """What was set by hand stays, as long as no clip sets it."""
        local = self._hierarchy.local.take(rows, 0)
        differs = (local != self._matrices.take(cells, 0)).reshape(-1, 16).any(axis=1)
        (edited,) = (differs & (rows >= 0)).nonzero()
        if len(edited):
            cells, local = cells[edited], local[edited]
            parts, is_new = decompose(local, self._current[cells])
            self._base[cells] = np.where(is_new[..., None], parts, self._base[cells])
            self._current[cells], self._matrices[cells] = parts, local

    def _extend(self, size: int) -> int:
        self._end += size
        if self._end > len(self.node_rows):
            length = self._end * 3 // 2
            self.node_rows = grown(self.node_rows, length, -1)
            for name in ("_rest", "_base", "_current", "rest_matrices", "_matrices"):
                setattr(self, name, grown(getattr(self, name), length, 0))
        return self._end - size
