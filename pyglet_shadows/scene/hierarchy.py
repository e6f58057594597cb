"""trimesh's transform graph as arrays.

Asking trimesh for every node's matrix takes tens of microseconds a node. Its setters always store
a new array, though, so comparing identities finds what has moved. The `map` calls here keep those
scans inside C, and all else is done for the nodes that changed alone.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from itertools import islice, repeat
from typing import Any

import numpy as np
import trimesh
from numpy.typing import NDArray

from ..core import limits
from ..core.errors import BadValueError
from ..geometry.projections import Floats
from .identity import align, are_same, deleted, replaced, same_start
from .rows import NO_ROWS, FreeList, Indices, grown, looked_up, marked, objects, picked, put_rows
from .transforms import IDENTITY, refuse_bad_matrices, stacked


class Hierarchy:
    """A node keeps its row for as long as it lives. The last row is nobody's: −1 reads defaults.

    Attributes:
        rows: Each node's, by its name.
        born: Rises in the order of trimesh's nodes. It is 0 in a vacant row.
        attached: Whether a path leads to the base frame.
        local, world: Matrices, relative to the parent and to the base frame.
        is_posed: Where `local` comes from `pose`, and not from trimesh.
        moved_at: The version at which `world` last changed.
        linked_at: The last at which the node came or went, or got other ancestors or geometry.
        departed: Names that have left, until somebody empties the list.
    """

    def __init__(self) -> None:
        self.version = 0  # counts changes of any kind
        self.shaped_at = 0  # the largest of `linked_at`
        self.rows: dict[Hashable, int] = {}
        self.departed: list[Hashable] = []
        self.names, self.geometry_names = objects(()), objects(())
        self.parents = self.born = self.moved_at = self.linked_at = NO_ROWS
        self.attached = self.is_posed = self._has_children = np.empty(0, bool)
        self.local = self.world = self._from_root = np.empty((0, 4, 4))
        self._depths = self._roots = NO_ROWS
        self._free, self._births = FreeList(), 0
        self._base, self._base_root = -1, -1
        self._linked_up_to = self._placed_up_to = 0
        self._grow(1)
        # What trimesh's dictionaries held at the last look, in their order.
        self._forest: Any = None
        self._seen_names: list[Hashable] = []
        self._seen_geometry: list[Any] = []
        self._seen_edges: list[tuple[Hashable, Hashable]] = []
        self._seen_matrices: list[Any] = []
        self._node_rows = NO_ROWS
        self._edge_rows = NO_ROWS  # the child's; −1 for the old edge that trimesh leaves behind
        self._unplaced_children = 0  # how many of trimesh's `parents` have no edge here
        self._expected: tuple[list[Any], Floats] = [], self.local

    def __len__(self) -> int:
        return len(self.parents)

    def update(self, scene: trimesh.Scene) -> None:
        """If this raises, the next call takes up what was left."""
        forest = scene.graph.transforms
        self._read_nodes(forest.node_data)
        matrices = list(map(dict.get, forest.edge_data.values(), repeat("matrix")))
        changed = self._read_edges(forest, matrices)
        base = self.rows.get(scene.graph.base_frame, -1)
        if self.shaped_at > self._linked_up_to or base != self._base:
            self._link(base)
        if len(changed):
            self._read_matrices(changed, matrices)
        self._place()

    def expect(self, matrices: list[Any], stack: Floats) -> None:
        """Say that some edges were given the rows of a checked array, which saves stacking them."""
        self._expected = matrices, stack

    def pose(self, rows: Indices, local: Floats) -> None:
        """Give nodes matrices that trimesh does not see. They last until trimesh's are replaced."""
        self._move(rows, local, is_posed=True)
        self._place()

    def with_descendants(self, rows: Indices) -> Indices:
        if not self._has_children[rows].any():
            return rows
        # Pointer doubling: after k rounds each node has looked 2^k steps up.
        is_below, ancestors = marked(rows, len(self)), self.parents
        while (found := is_below[ancestors] > is_below).any():
            is_below |= found
            ancestors = ancestors[ancestors]
        return is_below.nonzero()[0]

    def by_depth(self, rows: Indices) -> list[Indices]:
        """The rows in groups, each after that of its parents."""
        depths = self._depths[rows]
        if not len(rows) or not (depths != depths[0]).any():
            return [rows] if len(rows) else []
        ends = np.bincount(depths).cumsum().tolist()
        rows = rows[np.argsort(depths.astype(np.int16), kind="stable")]
        return [
            rows[start:end] for start, end in zip([0, *ends], ends, strict=False) if start < end
        ]

    def inherit(self, own: NDArray[Any], combine: Callable[..., Any]) -> NDArray[Any]:
        """Values for each row, from the top down: combine(the parent's result, its own)."""
        result = own.copy()
        for rows in self.by_depth((self.parents >= 0).nonzero()[0]):
            result[rows] = combine(result[self.parents[rows]], own[rows])
        return result

    def _grow(self, length: int) -> None:
        for name, fill in {
            **dict.fromkeys(("names", "geometry_names")),
            **dict.fromkeys(("parents", "_roots"), -1),
            **dict.fromkeys(("born", "moved_at", "linked_at", "_depths"), 0),
            **dict.fromkeys(("attached", "is_posed", "_has_children"), False),
            **dict.fromkeys(("local", "_from_root"), IDENTITY),
        }.items():
            setattr(self, name, grown(getattr(self, name), length, fill))
        self.world = self._from_root

    def _mark_linked(self, rows: Indices) -> None:
        self.version += 1
        self.linked_at[rows] = self.shaped_at = self.version

    def _read_nodes(self, nodes: dict[Hashable, Any]) -> None:
        names = list(nodes)
        geometry = list(map(dict.get, nodes.values(), repeat("geometry")))
        if names != self._seen_names:
            limits.refuse_over(limits.NODES, len(names), "nodes")
            gone = deleted(self._seen_names, names)
            self._release([self._seen_names[at] for at in gone], nodes)
            rows = self._admit(names[len(self._seen_names) - len(gone) :])
            self._node_rows = np.concatenate([_without(self._node_rows, gone), rows])
            self._seen_names = names
            align(self._seen_geometry, gone, len(names))
        if geometry != self._seen_geometry:
            changed = replaced(geometry, self._seen_geometry)
            rows = self._node_rows[changed]
            self.geometry_names[rows] = objects(picked(geometry, changed))
            self._mark_linked(rows)
            self._seen_geometry = geometry

    def _release(self, names: list[Hashable], nodes: dict[Hashable, Any]) -> None:
        """Vacate the rows of those that have not come back."""
        if names := [name for name in names if name not in nodes]:
            rows = np.array(list(map(self.rows.pop, names)))
            self._free.give_back(rows.tolist())
            self.departed += names
            self.names[rows] = self.geometry_names[rows] = None
            self.born[rows], self._has_children[rows] = 0, False
            self._mark_linked(rows)

    def _admit(self, names: list[Hashable]) -> Indices:
        new = [name for name in names if name not in self.rows]
        self.rows.update(zip(new, self._free.take(len(new)), strict=True))
        if self._free.end >= len(self):
            self._grow(max(self._free.end + 1, len(self) + len(self) // 8 + 16))
        rows = looked_up(self.rows, names)
        self.names[rows] = objects(names)
        self.born[rows] = np.arange(self._births + 1, self._births + 1 + len(rows))
        self._births += len(rows)
        return rows

    def _read_edges(self, forest: Any, matrices: list[Any]) -> Indices:
        """Bring `parents` up to date. Returns the edges whose matrices are new."""
        changed = NO_ROWS
        if forest is self._forest:
            edges, seen = forest.edge_data, self._seen_edges
            is_last_kept = list(islice(reversed(edges), 1)) == seen[-1:]
            if not (is_last_kept and are_same(matrices, self._seen_matrices)):
                changed = self._relink(forest, *self._end_of(edges, matrices), matrices)
            if self._count_unplaced(forest) == self._unplaced_children:
                return changed
        # Another forest; or a node has lost a parent that it got since the last look.
        gone = list(range(len(self._seen_edges)))
        changed = self._relink(forest, gone, list(forest.edge_data), matrices)
        self._forest, self._unplaced_children = forest, self._count_unplaced(forest)
        return changed

    def _end_of(self, edges: dict[Any, Any], matrices: list[Any]) -> tuple[list[int], list[Any]]:
        """The places of the edges that went, and the keys of those that came."""
        seen, start = self._seen_edges, max(same_start(matrices, self._seen_matrices) - 1, 0)
        keys = list(islice(reversed(edges), len(edges) - start))[::-1] if start else []
        if not start or keys[0] != seen[start]:
            start, keys = 0, list(edges)
        old = seen[start:] if start else seen
        gone = [] if keys == old else deleted(old, keys)
        return [start + at for at in gone], keys[len(old) - len(gone) :]

    def _count_unplaced(self, forest: Any) -> int:
        return len(forest.parents) - int(np.count_nonzero(self._edge_rows >= 0))

    def _relink(self, forest: Any, gone: list[int], new: list[Any], matrices: list[Any]) -> Indices:
        if gone:
            orphans = self._edge_rows[gone]
            orphans = orphans[orphans >= 0]
            self.parents[orphans] = -1
            self._move(orphans, IDENTITY[None].repeat(len(orphans), 0), is_posed=False)
            self._mark_linked(orphans)
        edges = self._seen_edges
        align(edges, gone, len(edges) - len(gone))
        edges += new
        self._edge_rows = grown(_without(self._edge_rows, gone), len(edges), -1)
        align(self._seen_matrices, gone, len(edges))
        changed = replaced(matrices, self._seen_matrices)
        row_of, parent_of = self.rows.get, forest.parents.get
        links = [
            (at, row_of(parent, -1), row_of(child, -1))
            for at in changed[self._edge_rows[changed] < 0].tolist()
            for parent, child in (edges[at],)
            if parent != child and parent_of(child) == parent and child in self.rows
        ]
        if links:
            live, parents, children = np.array(links).T
            if (self.parents[children] >= 0).any():
                self._edge_rows[marked(children, len(self))[self._edge_rows]] = -1
            self._edge_rows[live], self.parents[children] = children, parents
            self._has_children[parents] = True
            self._mark_linked(children)
        return changed

    def _link(self, base: int) -> None:
        """Work out the depths and roots of all that have new ancestors."""
        rows = self.with_descendants((self.linked_at > self._linked_up_to).nonzero()[0])
        self._find_depths(rows)
        for level in self.by_depth(rows):
            parents = self.parents[level]
            self._roots[level] = np.where(parents >= 0, self._roots[parents], level)
        if (base, self._roots[base]) != (self._base, self._base_root):
            self._base, self._base_root = base, self._roots[base]
            rows = np.arange(len(self) - 1)
        self.attached[rows] = (self._roots[rows] == self._base_root) & (self.born[rows] > 0)
        self._mark_linked(rows)
        self.moved_at[rows] = self._linked_up_to = self.version

    def _find_depths(self, rows: Indices) -> None:
        depths, ancestors = self._depths, np.full(len(self), -1)
        ancestors[rows] = self.parents[rows]
        depths[rows] = ancestors[rows] >= 0
        climbing = rows
        for _ in range(len(rows).bit_length() + 2):
            climbing = climbing[ancestors[climbing] >= 0]
            if not len(climbing):
                deepest = depths[rows].max(initial=0)
                return limits.refuse_over(limits.GRAPH_DEPTH, deepest, "levels in the scene graph")
            depths[climbing] += depths[ancestors[climbing]]
            ancestors[climbing] = ancestors[ancestors[climbing]]
        name = self.names[ancestors.max()]
        raise BadValueError(f"the scene graph has a cycle through the node {name!r}")

    def _read_matrices(self, changed: Indices, matrices: list[Any]) -> None:
        changed = changed[self._edge_rows[changed] >= 0]
        rows, new = self._edge_rows[changed], picked(matrices, changed)
        expected, local = self._expected
        if not (new and are_same(new, expected)):
            local = stacked(new)
            refuse_bad_matrices(self.names[rows], local)
        self._move(rows, local, is_posed=False)
        self._seen_matrices = matrices

    def _move(self, rows: Indices, local: Floats, is_posed: bool) -> None:
        put_rows(self.local, rows, local)
        self.version += 1
        self.moved_at[rows], self.is_posed[rows] = self.version, is_posed

    def _place(self) -> None:
        """Work out `world` below all that has moved."""
        if self._placed_up_to == self.version:
            return
        rows = self.with_descendants((self.moved_at > self._placed_up_to).nonzero()[0])
        for level in self.by_depth(rows):
            placed = self.local.take(level, 0)
            if self._depths[level[0]] > 1:  # a root's matrix is the identity
                placed = self._from_root.take(self.parents[level], 0) @ placed
            put_rows(self._from_root, level, placed)
        was_rebased, self.world = self.world is not self._from_root, self._from_root
        if self.parents[self._base] >= 0:
            self.world = np.linalg.pinv(self._from_root[self._base]) @ self._from_root
        if was_rebased or self.world is not self._from_root:
            rows = np.arange(len(self) - 1)
        self.moved_at[rows] = self._placed_up_to = self.version


def _without(rows: Indices, gone: list[int]) -> Indices:
    if not gone:
        return rows
    return np.concatenate([rows[: gone[0]], rows[gone[0] :][~marked(gone, len(rows))[gone[0] :]]])
