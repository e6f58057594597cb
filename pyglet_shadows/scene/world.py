"""What a game does to its scene through handles.

It all goes into the trimesh scene, where the next frame finds it as it finds any other edit.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import reduce
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks, limits
from ..core.errors import BadTypeError, BadValueError
from ..geometry.projections import Floats
from .animator import Animator
from .editing import Forest, ForestEditor, ancestors, edges_of
from .identity import are_same
from .instances import Instances
from .names import unknown_node
from .nodes import Node
from .settings import NodeSettings
from .spawning import SOURCE_NAME, Source, Spawner
from .transforms import IDENTITY, check_matrices, check_matrix, composed, rotation_and_scale

Factors = tuple[list[float], list[float]]  # a rotation and a scale


class World:
    """A name has one handle, for as long as anybody holds it."""

    def __init__(self, instances: Instances) -> None:
        self.instances = instances
        self._editor = ForestEditor()
        self._spawner = Spawner(self._editor)
        self._handles: WeakValueDictionary[Hashable, Node] = WeakValueDictionary()
        self._plain_names: list[Hashable] = []  # the last that `set_transforms` moved

    @property
    def settings(self) -> NodeSettings:
        return self.instances.settings

    @property
    def animator(self) -> Animator:
        return self.instances.animator

    @property
    def _forest(self) -> Forest:
        return self.instances.scene.graph.transforms

    @property
    def _base(self) -> Hashable:
        return self.instances.scene.graph.base_frame

    def has(self, name: Hashable) -> bool:
        """An empty scene has a base frame too, though trimesh does not list it."""
        return name in self._forest.node_data or name == self._base

    def node(self, name: Hashable) -> Node:
        if not isinstance(name, Hashable) or not self.has(name):
            raise unknown_node(name, self._forest.node_data)
        handle = self._handles.get(name)
        if handle is None:
            handle = self._handles[name] = Node(self, name)
        return handle

    def spawn(self, source: Source, name: Any, parent: Any, matrix: Any) -> Node:
        if not isinstance(name, Hashable) or isinstance(name, Node):
            raise BadTypeError(f"name must be a string, not {name!r:.80}")
        if name is not None and self.has(name):
            raise BadValueError(f"the scene has a node {name!r} already")
        local = IDENTITY.copy() if matrix is None else check_matrix("matrix", matrix)
        scene = self.instances.scene
        root, names = self._spawner.spawn(scene, source, name, self._parent_name(parent), local)
        for each in {root, *names.values()}:
            self._forget(each)  # of a namesake that was removed through trimesh
        if names:
            self.animator.take_spawned(root, names)
        return self.node(root)

    def remove(self, name: Hashable) -> None:
        if name in ancestors(self._forest, self._base):
            raise BadValueError(f"the node {name!r} holds the whole scene, and cannot be removed")
        removed = self._editor.remove(self._forest, name)
        self._spawner.release(self.instances.scene, removed.values())
        for each in removed:
            self._forget(each)
        self.animator.models.forget(removed)

    def parent_of(self, name: Hashable) -> Node | None:
        parent = self._forest.parents.get(name, name)
        return None if parent == name else self.node(parent)

    def children_of(self, name: Hashable) -> list[Node]:
        return [self.node(each) for each in self._editor.children(self._forest, name)]

    def reparent(self, name: Hashable, new_parent: Any) -> None:
        forest, parent = self._forest, self._parent_name(new_parent)
        line = ancestors(forest, parent)
        if name in line:
            raise BadValueError(f"the node {name!r} cannot go under {parent!r}: that is a cycle")
        if forest.parents.get(name, name) != parent:
            height = max(depth for _, depth in self._editor.subtree(forest, name))
            limits.refuse_over(limits.GRAPH_DEPTH, len(line) + height, "levels in the scene graph")
            self._editor.reparent(forest, name, parent)

    def find(self, root: Hashable, wanted: Hashable) -> Node:
        nodes, known = self._forest.node_data, []
        for name, depth in self._editor.subtree(self._forest, root):
            if depth:
                known.append(nodes[name].get(SOURCE_NAME, name))
                if wanted in (name, known[-1]):
                    return self.node(name)
        raise unknown_node(wanted, known, f"the node {root!r} has no descendant")

    def local_of(self, name: Hashable) -> Floats:
        """Not to be written to."""
        self.animator.catch_up((name,))
        hierarchy, forest = self.instances.hierarchy, self._forest
        row = hierarchy.rows.get(name, -1)
        if hierarchy.is_posed[row]:
            return hierarchy.local[row]
        matrix = forest.edge_data.get((forest.parents.get(name), name), {}).get("matrix")
        return IDENTITY if matrix is None else np.asarray(matrix, np.float64)

    def world_of(self, name: Hashable) -> Floats:
        own, base = (ancestors(self._forest, each) for each in (name, self._base))
        if own[-1] != base[-1]:
            raise BadValueError(f"no path leads from the base frame to the node {name!r}")
        matrix = self._from_root(own)
        if len(base) > 1:
            matrix = np.linalg.pinv(self._from_root(base)) @ matrix
        matrix.flags.writeable = False
        return matrix

    def set_local(self, name: Hashable, matrix: Floats) -> None:
        """`matrix` is checked, and the node's own from now on."""
        self.animator.catch_up((name,))
        forest = self._forest
        edges_of(forest, [name])[0]["matrix"] = matrix
        forest._hash = None
        self._drop_pose(name)

    def set_position(self, name: Hashable, position: Floats) -> None:
        before = self.local_of(name)
        matrix, kept = before.copy(), self.settings.factors.get(name)
        matrix[:3, 3] = position
        self.set_local(name, matrix)
        if kept and kept[0] is before:
            self.settings.factors[name] = matrix, kept[1]

    def factors_of(self, name: Hashable) -> Factors:
        """Those that were assigned, since a matrix forgets the rotation at a scale of zero."""
        matrix, kept = self.local_of(name), self.settings.factors.get(name)
        return kept[1] if kept and kept[0] is matrix else rotation_and_scale(matrix)

    def set_factors(
        self, name: Hashable, rotation: list[float] | None = None, scale: list[float] | None = None
    ) -> None:
        old_rotation, old_scale = self.factors_of(name)
        factors = rotation or old_rotation, scale or old_scale
        matrix = composed(self.local_of(name)[:3, 3], *factors)
        self.set_local(name, matrix)
        self.settings.factors[name] = matrix, factors

    def set_transforms(self, names: Sequence[Hashable], matrices: ArrayLike) -> None:
        if isinstance(names, str) or not isinstance(names, Iterable):
            raise BadTypeError(f"names must be a sequence of node names, not {names!r}")
        names = list(names)
        if not are_same(names, self._plain_names):  # a game moves the same crowd in every frame
            if Node in set(map(type, names)):
                names = [self._name_of(each) if isinstance(each, Node) else each for each in names]
            self._plain_names = names
        stack = check_matrices(names, matrices)
        members = self.animator.models.members
        try:
            joints = members.keys() & names if members else ()
        except TypeError:  # a name that cannot be one, which `write` explains
            joints = ()
        self.animator.catch_up(joints)
        self.instances.hierarchy.expect(self._editor.write(self._forest, names, stack), stack)
        for name in joints:
            self._drop_pose(name)

    def stop(self, name: Hashable) -> None:
        for each, matrix in self.animator.stop(name).items():
            self.set_local(each, matrix)

    def weights_of(self, name: Hashable) -> Floats:
        """Not to be written to."""
        place = self._weights_place(name)
        return self.animator.poses.numbers[place]

    def set_weights(self, name: Hashable, weights: Any) -> None:
        place = self._weights_place(name)
        if place.start == place.stop:
            raise BadValueError(f"the node {name!r} has no morph targets")
        checked = checks.numbers("Node.morph_weights", weights, (place.stop - place.start,))
        self.animator.poses.set_weights(place, checked)

    def _weights_place(self, name: Hashable) -> slice:
        subtree = (each for each, _ in self._editor.subtree(self._forest, name))
        return self.animator.weights_place(name, subtree)

    def _from_root(self, line: list[Hashable]) -> Floats:
        return reduce(np.matmul, map(self.local_of, line[-2::-1]), IDENTITY.copy())

    def _name_of(self, node: Node) -> Hashable:
        if node._world is not self:
            raise BadValueError(f"{node!r} belongs to another RenderGraph")
        return node.name

    def _parent_name(self, parent: Any) -> Hashable:
        if parent is None:
            return self._base
        return self._name_of(parent if isinstance(parent, Node) else self.node(parent))

    def _drop_pose(self, name: Hashable) -> None:
        hierarchy = self.instances.hierarchy
        hierarchy.is_posed[hierarchy.rows.get(name, -1)] = False

    def _forget(self, name: Hashable) -> None:
        self.settings.forget(name)
        self._drop_pose(name)
        if (handle := self._handles.pop(name, None)) is not None:
            handle._home = None
