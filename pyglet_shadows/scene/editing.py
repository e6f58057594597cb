"""Edits to trimesh's transform graph that cost the same however large it is.

trimesh's own `remove_node` and `children` run Python for every node, and its `update` leaves a
node's old edge behind. These leave its dictionaries as it would have built them.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Hashable, Iterator
from itertools import compress, repeat
from operator import ne, setitem
from typing import Any

from ..core.errors import BadTypeError, BadValueError
from ..geometry.projections import Floats
from .identity import are_same
from .names import unknown_node
from .transforms import stacked

Forest = Any  # a scene's `graph.transforms`
Edge = dict[str, Any]


class ForestEditor:
    """Keeps an index of children, which catches up with edits that were made through trimesh."""

    def __init__(self) -> None:
        self._parents: dict[Hashable, Hashable] = {}
        self._children: dict[Hashable, dict[Hashable, None]] = defaultdict(dict)
        self._old_edges: dict[Hashable, list[tuple[Hashable, Hashable]]] = {}  # by either end
        self._cache: Any = None  # trimesh replaces its `_cache` whenever an edge comes or goes
        self._last_question: list[Any] = []
        self._last_edges: list[Edge] = []

    def children(self, forest: Forest, name: Hashable) -> list[Hashable]:
        self._catch_up(forest)
        return list(self._children.get(name, ()))

    def subtree(self, forest: Forest, name: Hashable) -> Iterator[tuple[Hashable, int]]:
        """A node and then its descendants, the nearest first, each with its depth below it."""
        self._catch_up(forest)
        queue = deque([(name, 0)])
        while queue:
            each, depth = queue.popleft()
            yield each, depth
            below = self._children.get(each, ())
            queue.extend((child, depth + 1) for child in below if child != name)

    def add(
        self, forest: Forest, name: Hashable, parent: Hashable, node: dict[str, Any], edge: Edge
    ) -> None:
        is_current = forest._cache is self._cache
        forest.node_data.setdefault(parent, {})  # an empty scene lacks even its base frame
        forest.node_data[name], forest.edge_data[parent, name] = node, edge
        forest.parents[name] = parent
        _drop_caches(forest)
        if is_current:
            self._index(name, parent)
            self._cache = forest._cache

    def remove(self, forest: Forest, name: Hashable) -> dict[Hashable, dict[str, Any]]:
        """Remove a node and its descendants. Returns what trimesh kept for each."""
        removed = {}
        for each, _ in list(self.subtree(forest, name)):
            self._cut(forest, each)
            removed[each] = forest.node_data.pop(each)
        _drop_caches(forest)
        self._cache = forest._cache
        return removed

    def reparent(self, forest: Forest, name: Hashable, parent: Hashable) -> None:
        self._catch_up(forest)
        edge = dict(self._cut(forest, name))
        edge["matrix"] = stacked([edge.get("matrix")])[0]  # a new array, as trimesh would store
        forest.node_data.setdefault(parent, {})
        forest.parents[name], forest.edge_data[parent, name] = parent, edge
        self._index(name, parent)
        _drop_caches(forest)
        self._cache = forest._cache

    def write(self, forest: Forest, names: list[Hashable], stack: Floats) -> list[Floats]:
        """Give nodes the rows of an array, which is theirs from now on. Returns those rows."""
        if 8 * len(names) < len(forest.edge_data):
            edges = edges_of(forest, names)
        else:  # a game moves the same crowd in every frame
            question = [names, list(forest.edge_data.values())]
            if not are_same(question, self._last_question):
                self._last_edges, self._last_question = edges_of(forest, names), question
            edges = self._last_edges
        matrices = list(stack)
        deque(map(setitem, edges, repeat("matrix"), matrices), maxlen=0)
        forest._hash = None
        return matrices

    def _cut(self, forest: Forest, name: Hashable) -> Edge:
        """Delete the edge above a node, and any old edges at it. Returns the first."""
        for key in self._old_edges.pop(name, ()):
            if forest.parents.get(key[1]) != key[0]:
                forest.edge_data.pop(key, None)
        if name not in forest.parents:
            return {}
        self._unindex(name)
        return forest.edge_data.pop((forest.parents.pop(name), name), {})

    def _catch_up(self, forest: Forest) -> None:
        parents, known, old = forest.parents, self._parents, self._old_edges
        # A node that goes back along an old edge leaves `_cache` alone.
        is_current = forest._cache is self._cache
        if is_current and list(map(parents.get, old)) == list(map(known.get, old)):
            return
        for name in known.keys() - parents.keys():
            self._unindex(name)
        differs = map(ne, parents.values(), map(known.get, parents))
        new = dict(compress(parents.items(), differs))
        for name in new.keys() & known.keys():
            self._unindex(name)
        known.update(new)  # the first time that is every node, so it stays in C
        siblings = map(self._children.__getitem__, new.values())
        deque(map(setitem, siblings, new, repeat(None)), maxlen=0)
        self._old_edges = defaultdict(list)
        if len(forest.edge_data) != len(parents):
            for key in forest.edge_data.keys() - zip(parents.values(), parents, strict=True):
                for end in key:
                    self._old_edges[end].append(key)
        self._cache = forest._cache

    def _index(self, name: Hashable, parent: Hashable) -> None:
        self._parents[name] = parent
        self._children[parent][name] = None

    def _unindex(self, name: Hashable) -> None:
        if name in self._parents:
            parent = self._parents.pop(name)
            del self._children[parent][name]
            if not self._children[parent]:
                del self._children[parent]


def edges_of(forest: Forest, names: list[Hashable]) -> list[Edge]:
    """The edge above each node."""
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


def ancestors(forest: Forest, name: Hashable) -> list[Hashable]:
    """A node, its parent, and so on to its root."""
    line, parents = [name], forest.parents
    while (parent := parents.get(line[-1], line[-1])) != line[-1]:
        line.append(parent)
        if len(line) > len(parents) + 1:
            raise BadValueError(f"the scene graph has a cycle through the node {parent!r}")
    return line


def _drop_caches(forest: Forest) -> None:
    forest._cache, forest._hash = {}, None
