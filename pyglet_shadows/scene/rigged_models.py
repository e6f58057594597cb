"""Finds the copies of rigs in a scene, and follows their nodes as they come and go."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import compress, repeat
from typing import Any, NamedTuple

from ..animation.actions import Mixer
from ..animation.rig import RIG_NODE, Rig, RigNode
from .editing import Forest
from .hierarchy import Hierarchy
from .poses import Poses
from .transforms import stacked


class Model:
    """What one node plays clips on. A scene that was joined from several files has several rigs."""

    def __init__(self, root: Hashable, note_change: Callable[[Model], None]) -> None:
        self.root, self.copies = root, list[RigCopy]()
        self.mixer = Mixer(partial(note_change, self))

    @property
    def durations(self) -> dict[str, float]:
        """By clip, in the file's order."""
        found: dict[str, float] = {}
        for keyframes in (copy.rig.keyframes for copy in self.copies):
            for name, duration in zip(keyframes.numbers, keyframes.durations, strict=True):
                found[name] = max(duration, found.get(name, 0.0))
        return found


@dataclass(eq=False)
class RigCopy:
    """`names` are those of its nodes that are in the scene, by their numbers in the rig."""

    rig: Rig
    model: Model
    cells: range
    names: dict[int, Hashable] = field(default_factory=dict)


class Member(NamedTuple):
    copy: RigCopy
    mark: RigNode


class RiggedModels:
    """Keeps `poses.node_rows` up to date.

    Attributes:
        by_root: The models. None stands for the scene's base frame.
        members: By the names of the nodes that take part in a rig.
        pruned: The copies that have lost nodes. DeformedInstances takes them, to bind again.
    """

    def __init__(
        self, hierarchy: Hierarchy, poses: Poses, note_change: Callable[[Model], None]
    ) -> None:
        self.by_root: dict[Hashable, Model] = {}
        self.members: dict[Hashable, Member] = {}
        self.pruned: set[RigCopy] = set()
        self._hierarchy, self._poses, self._note_change = hierarchy, poses, note_change
        self._shaped_at = -1
        self._names: dict[int, Hashable] = {}  # the members', by their row in the hierarchy
        self._unplaced: set[Hashable] = set()  # members that the hierarchy has yet to see

    def update(self, forest: Forest) -> None:
        """Call it after the hierarchy's."""
        hierarchy, nodes = self._hierarchy, forest.node_data
        if hierarchy.shaped_at == self._shaped_at and not self._unplaced:
            return
        rows = (hierarchy.linked_at > self._shaped_at).nonzero()[0]
        rows = rows[hierarchy.born[rows].argsort(kind="stable")]
        known = {self._names.pop(row) for row in self._names.keys() & rows.tolist()}
        known = (known | self._unplaced) & self.members.keys()
        self.forget(n for n in known if nodes.get(n, {}).get(RIG_NODE) is not self.members[n].mark)
        names = hierarchy.names[rows[hierarchy.born[rows] > 0]].tolist()
        marked = list(compress(names, map(dict.get, map(nodes.get, names), repeat(RIG_NODE))))
        self.adopt(forest, [name for name in marked if name not in self.members])
        for name in self._unplaced.union(marked) & self.members.keys():
            copy, mark = self.members[name]
            self._names[row := hierarchy.rows[name]] = name
            if mark.number < copy.rig.movable:
                self._poses.node_rows[copy.cells[mark.number]] = row
        self._shaped_at, self._unplaced = hierarchy.shaped_at, set()

    def start_over(self) -> None:
        """The hierarchy has shown another scene meanwhile, and its rows may be others."""
        self._shaped_at, self._names, self._unplaced = -1, {}, set(self.members)

    def adopt(self, forest: Forest, names: Iterable[Hashable]) -> None:
        """Make copies from nodes that have a RigNode. Their present matrices are the rest pose."""
        found: dict[tuple[Rig, Hashable], list[dict[int, Hashable]]] = defaultdict(list)
        for name in names:
            if isinstance(mark := forest.node_data[name].get(RIG_NODE), RigNode):
                # Joining scenes repeats the marks, one whole copy after the other.
                copies = found[mark.rig, mark.root if mark.root in forest.node_data else None]
                if not copies or mark.number in copies[-1]:
                    copies.append({})
                copies[-1][mark.number] = name
        for (rig, root), copies in found.items():
            if root not in self.by_root:
                self.by_root[root] = Model(root, self._note_change)
            for nodes in copies:
                self._add_copy(forest, rig, self.by_root[root], nodes)

    def forget(self, names: Iterable[Hashable]) -> None:
        """A model whose last node goes loses its actions."""
        for name in self.members.keys() & names:
            copy, mark = self.members.pop(name)
            self._unplaced.discard(name)
            del copy.names[mark.number]
            self.pruned.add(copy)
            if mark.number < copy.rig.movable:
                self._poses.node_rows[copy.cells[mark.number]] = -1
            if not copy.names:
                self._remove_copy(copy)

    def _add_copy(self, forest: Forest, rig: Rig, model: Model, names: dict[int, Any]) -> None:
        movable = map(names.get, range(rig.movable))
        edges = [forest.edge_data.get((forest.parents.get(name), name), {}) for name in movable]
        cells = self._poses.add(rig, stacked([edge.get("matrix") for edge in edges]))
        model.copies.append(copy := RigCopy(rig, model, cells, names))
        for name in names.values():
            self.members[name] = Member(copy, forest.node_data[name][RIG_NODE])
        self._unplaced.update(names.values())
        self._note_change(model)

    def _remove_copy(self, copy: RigCopy) -> None:
        model = copy.model
        self.pruned.discard(copy)
        self._poses.remove(copy.cells)
        model.copies.remove(copy)
        if not model.copies:
            model.mixer.clear()
            del self.by_root[model.root]
        self._note_change(model)
