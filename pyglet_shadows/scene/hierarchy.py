"""trimesh's transform graph as arrays.

Asking trimesh for every node's matrix takes tens of microseconds a node. Its setters always store
a new array, though, so comparing identities finds what has moved. The `map` calls here keep those
scans inside C.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import compress, count, repeat
from typing import Any

import numpy as np
import trimesh
from numpy.typing import ArrayLike, NDArray

from ..core import checks, limits
from ..core.errors import BadTypeError, BadValueError
from .crowd import Crowd, Edge
from .identity import are_same, replaced
from .names import unknown_node
from .rows import put_rows

_IDENTITY = np.eye(4)


class Hierarchy:
    """Row i of each array belongs to `names[i]`."""

    def __init__(self) -> None:
        self.version = 0  # counts changes of any kind
        self.shaped_at = 0  # the version at which the rows last changed
        self.names: list[Hashable] = []
        self.rows: dict[Hashable, int] = {}
        self.geometry_names: list[Any] = []
        self.parents = np.empty(0, np.int64)
        self.levels: list[NDArray[np.int64]] = []  # the rows at each depth below the roots
        self.attached = np.empty(0, bool)  # whether a path leads to the base frame
        self.world = np.empty((0, 4, 4))
        self.moved_at = np.empty(0, np.int64)  # the version at which `world` last changed
        self._shape: tuple[Any, ...] = ()
        self._last_question: list[Any] = []
        self._written = Crowd([], self.world)  # the last, which need not be stacked again
        self._crowd = self._written  # the last that was large
        self._crowd_rows: NDArray[np.int64] | None = None
        self._last_read: tuple[Any, ...] = ()  # the forest and the crowd that `_matrices` holds

    def update(self, scene: trimesh.Scene) -> None:
        forest, self._last_read = scene.graph.transforms, ()
        geometry_names = list(map(dict.get, forest.node_data.values(), repeat("geometry")))
        shape = scene.graph.base_frame, forest.parents, len(forest.edge_data), geometry_names
        if shape != self._shape or list(forest.node_data) != self.names:
            self._shape = ()
            self._reshape(forest, scene.graph.base_frame)
            self.geometry_names = geometry_names
            self._shape = shape[0], dict(forest.parents), *shape[2:]
        matrices = list(map(dict.get, forest.edge_data.values(), repeat("matrix")))
        if not are_same(matrices, self._matrices):
            self._read(np.frombuffer(replaced(matrices, self._matrices), bool), matrices)
        self._last_read = forest, self._crowd

    def write(self, scene: trimesh.Scene, names: Sequence[Hashable], matrices: ArrayLike) -> None:
        """What `scene.graph.update` does for one node under its present parent, for many."""
        if isinstance(names, str) or not isinstance(names, Iterable):
            raise BadTypeError(f"names must be a sequence of node names, not {names!r}")
        names = list(names)
        stack = checks.numbers("matrices", matrices, (len(names), 4, 4), *[(0,)] * (not names))
        stack = stack.reshape(-1, 4, 4)
        _refuse_transposed(names, stack)
        forest = scene.graph.transforms
        if 8 * len(names) < len(forest.edge_data):
            self._written = Crowd(_find_edges(forest, names), stack)
        else:
            self._write_many(forest, names, stack)
        forest._hash = None  # how trimesh's own setters drop what it has cached

    def _write_many(self, forest: Any, names: list[Hashable], stack: NDArray[Any]) -> None:
        """A game moves the same crowd in every frame, so all that can be is kept from the last."""
        crowd, question = self._crowd, [names, list(forest.edge_data.values())]
        is_repeated = are_same(question, self._last_question)
        edges = crowd.edges if is_repeated else _find_edges(forest, names)
        self._last_question = question
        is_read = self._last_read == (forest, crowd) and are_same(edges, crowd.edges)
        if is_read and crowd.is_private():
            crowd.stack[:] = stack  # which no scan would notice
            if self._crowd_rows is None:
                self._crowd_rows = _rows_of(self.rows, names)
            self._move(self._crowd_rows, stack)
        else:
            self._written = self._crowd = Crowd(edges, stack)
            self._crowd_rows = None

    def inherit(self, own: NDArray[Any], combine: Any) -> NDArray[Any]:
        """Values for each row, from the top down: combine(the parent's result, its own)."""
        result = own.copy()
        for rows in self.levels:
            result[rows] = combine(result[self.parents[rows]], own[rows])
        return result

    def _reshape(self, forest: Any, base: Hashable) -> None:
        limits.refuse_over(limits.NODES, len(forest.node_data), "nodes")
        self.names = list(forest.node_data)
        self.rows = dict(zip(self.names, count()))
        parent_names = list(map(forest.parents.get, self.names))
        self.parents = _rows_of(self.rows, parent_names)
        self.parents[self.parents == np.arange(len(self.parents))] = -1
        self._find_levels()
        # A node that got a new parent keeps its old edge in trimesh, which belongs to no row.
        live_edges = dict(zip(zip(parent_names, self.names, strict=True), count()))
        self._edge_rows = _rows_of(live_edges, forest.edge_data)
        self._matrices: list[Any] = [None] * len(forest.edge_data)
        self._crowd_rows = None
        self._base = self.rows.get(base, -1)
        roots = self.inherit(np.arange(len(self.names)), lambda above, _: above)
        self.attached = roots == (roots[self._base] if self._base >= 0 else -1)
        self._local = np.tile(_IDENTITY, (len(self.names), 1, 1))
        self.world = self._from_root = self._local.copy()
        self.version += 1
        self.shaped_at = self.version
        self.moved_at = np.full(len(self.names), self.version)

    def _find_levels(self) -> None:
        # Pointer doubling: after k rounds each node has looked 2^k steps up.
        depth, ancestor = (self.parents >= 0).astype(np.int64), self.parents.copy()
        for _ in range(len(depth).bit_length() + 1):
            climbing = np.flatnonzero(ancestor >= 0)
            depth[climbing] += depth[ancestor[climbing]]
            ancestor[climbing] = ancestor[ancestor[climbing]]
        if (ancestor >= 0).any():
            name = self.names[ancestor.max()]
            raise BadValueError(f"the scene graph has a cycle through the node {name!r}")
        limits.refuse_over(limits.GRAPH_DEPTH, depth.max(initial=0), "levels in the scene graph")
        order = np.argsort(depth, kind="stable")
        self.levels = np.split(order, np.flatnonzero(np.diff(depth[order])) + 1)[1:]

    def _check(self, rows: NDArray[np.int64], local: NDArray[Any]) -> None:
        if not np.isfinite(local).all():
            name = self.names[rows[np.isfinite(local).all(axis=(1, 2)).argmin()]]
            raise BadValueError(f"the matrix of the node {name!r} holds NaN or infinity")
        _refuse_transposed(map(self.names.__getitem__, rows), local)

    def _read(self, changed: NDArray[np.bool_], matrices: list[Any]) -> None:
        rows, new = self._edge_rows[changed], list(compress(matrices, changed.tobytes()))
        is_written = are_same(new, self._written.matrices)
        local = self._written.stack if is_written else _stack(new)
        if rows.min() < 0:
            rows, local = rows[rows >= 0], local[rows >= 0]
        if not is_written:
            self._check(rows, local)
        self._matrices = matrices
        self._move(rows, local)

    def _move(self, rows: NDArray[np.int64], local: NDArray[Any]) -> None:
        put_rows(self._local, rows, local)
        self.version += 1
        moved = np.zeros(len(self.names), bool)
        moved[rows] = True
        for depth, level in enumerate(self.levels):
            if depth:
                moved[level] |= moved[self.parents[level]]
            below = level[moved[level]]
            placed = self._local.take(below, 0)
            if depth:
                placed = self._from_root.take(self.parents[below], 0) @ placed
            put_rows(self._from_root, below, placed)
        if self._base >= 0 and self.parents[self._base] >= 0:
            self.world = np.linalg.pinv(self._from_root[self._base]) @ self._from_root
            moved[:] = True
        self.moved_at[moved] = self.version


def _find_edges(forest: Any, names: list[Hashable]) -> list[Edge]:
    try:
        parents = list(map(forest.parents.__getitem__, names))
    except TypeError:
        raise BadTypeError(f"names must be node names, not {names!r:.80}") from None
    except KeyError as error:
        name = error.args[0]
        if name in forest.node_data:
            raise BadValueError(f"the node {name!r} has no parent to be placed in") from None
        raise unknown_node(name, forest.node_data) from None
    return list(map(forest.edge_data.__getitem__, zip(parents, names, strict=True)))


def _rows_of(rows: dict[Any, int], keys: Iterable[Any]) -> NDArray[np.int64]:
    return np.array(list(map(rows.get, keys, repeat(-1))), np.int64)


def _refuse_transposed(names: Iterable[Hashable], matrices: NDArray[Any]) -> None:
    starts = matrices[:, 3, :3]
    if starts.any() and (stray := np.abs(starts) > 1e-6).any():
        name = list(names)[stray.any(axis=1).argmax()]
        raise BadValueError(
            f"the matrix of the node {name!r} must have zeros at the start of its last row: "
            f"transpose a matrix that comes from pyrr"
        )


def _stack(matrices: list[Any]) -> NDArray[np.float64]:
    try:
        return np.concatenate(matrices, dtype=np.float64).reshape(len(matrices), 4, 4)
    except (TypeError, ValueError):  # an edge with no matrix stands for the identity
        return np.array([_IDENTITY if matrix is None else matrix for matrix in matrices], float)
