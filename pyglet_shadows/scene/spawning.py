"""Puts copies of a mesh or of a whole scene into a trimesh scene. They share their geometry."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterable
from dataclasses import dataclass
from itertools import compress, count, repeat
from operator import is_
from typing import Any, NamedTuple

import numpy as np
import trimesh

from ..core import limits
from ..geometry.projections import Floats
from .editing import ForestEditor, ancestors
from .mesh_sources import check_geometry
from .transforms import refuse_bad_matrices, stacked

Source = trimesh.Scene | trimesh.parent.Geometry

SOURCE_NAME = "source_name"  # in trimesh's data for a spawned node: the name that it had before
_ROOT = object()


class _Part(NamedTuple):
    """One node to copy. Parents come before their children, and the first is the root."""

    name: Hashable
    parent: Hashable
    depth: int
    node: dict[str, Any]
    edge: dict[str, Any]


@dataclass
class _Added:
    """A geometry that spawning put into the scene, and that leaves with its last node."""

    identity: int
    users: int = 0


class Spawner:
    def __init__(self, editor: ForestEditor) -> None:
        self._editor, self._numbers = editor, count(1)
        self._geometry_names: dict[int, Hashable] = {}  # by the geometry's id; they may be stale
        self._added: dict[Hashable, _Added] = {}

    def spawn(
        self, scene: trimesh.Scene, source: Source, name: Hashable, parent: Hashable, matrix: Floats
    ) -> tuple[Hashable, dict[Hashable, Hashable]]:
        """Returns the new root, and a scene's nodes' new names. If it raises, nothing changed."""
        forest = scene.graph.transforms
        geometries: dict[Any, Any]
        if isinstance(source, trimesh.Scene):
            label, parts, geometries = "model", _parts_of(source), source.geometry
        else:
            label = str(getattr(source, "metadata", {}).get("name") or "mesh")
            parts, geometries = [_Part(_ROOT, None, 0, {"geometry": label}, {})], {label: source}
        depth = len(ancestors(forest, parent)) + max(part.depth for part in parts)
        limits.refuse_over(limits.GRAPH_DEPTH, depth, "levels in the scene graph")
        limits.refuse_over(limits.NODES, len(forest.node_data) + len(parts), "nodes")
        wanted = dict.fromkeys(part.node.get("geometry") for part in parts)
        placed = self._place(scene, {key: geometries[key] for key in wanted if key in geometries})

        root = name
        if root is None:
            root = self._unused(f"{label}_{next(self._numbers)}", forest.node_data)
        names: dict[Hashable, Hashable] = {}
        new: Hashable
        for part in parts:
            node, edge = dict(part.node), dict(part.edge)
            if names:
                new, above = (
                    self._unused(f"{root}/{part.name}", forest.node_data),
                    names[part.parent],
                )
                node.setdefault(SOURCE_NAME, part.name)
            else:
                new, above, edge["matrix"] = root, parent, matrix
            edge.pop("geometry", None)
            if (geometry := placed.get(node.pop("geometry", None))) is not None:
                node["geometry"] = edge["geometry"] = geometry
                if geometry in self._added:
                    self._added[geometry].users += 1
            self._editor.add(forest, new, above, node, edge)
            names[part.name] = new
        names.pop(_ROOT, None)
        return root, names

    def release(self, scene: trimesh.Scene, nodes: Iterable[dict[str, Any]]) -> None:
        """Take out the geometry that came with some removed nodes, if no others use it."""
        unused = set()
        for name in map(dict.get, nodes, repeat("geometry")):
            if added := self._added.get(name):
                added.users -= 1
                if added.users <= 0:
                    unused.add(name)
        if unused:  # but for nodes that were given it through trimesh
            others = scene.graph.transforms.node_data.values()
            unused.difference_update(map(dict.get, others, repeat("geometry")))
        for name in unused:
            identity = self._added.pop(name).identity
            self._geometry_names.pop(identity, None)
            if id(scene.geometry.get(name)) == identity:
                del scene.geometry[name]

    def _place(self, scene: trimesh.Scene, geometries: dict[Any, Any]) -> dict[Any, Hashable]:
        """The scene's name for each geometry, which is added if the scene lacks it."""
        for key, geometry in geometries.items():
            if self._name_in(scene, geometry) is None:
                check_geometry(key, geometry)
        placed = {}
        for key, geometry in geometries.items():
            name = self._geometry_names.get(id(geometry))
            if name is None:
                name = self._geometry_names[id(geometry)] = self._unused(str(key), scene.geometry)
                scene.geometry[name], self._added[name] = geometry, _Added(id(geometry))
            placed[key] = name
        if len(self._geometry_names) > 2 * len(scene.geometry) + 64:
            self._prune(scene)
        return placed

    def _name_in(self, scene: trimesh.Scene, geometry: Any) -> Hashable | None:
        known = self._geometry_names.pop(id(geometry), None)
        if scene.geometry.get(known) is not geometry:
            is_it = map(is_, dict.values(scene.geometry), repeat(geometry))
            known = next(compress(dict.keys(scene.geometry), is_it), None)
        if known is not None:
            self._geometry_names[id(geometry)] = known
        return known

    def _prune(self, scene: trimesh.Scene) -> None:
        """Forget geometry that was deleted through trimesh."""
        names, present = self._geometry_names, scene.geometry
        self._geometry_names = {key: n for key, n in names.items() if id(present.get(n)) == key}
        self._added = {name: added for name, added in self._added.items() if name in present}

    def _unused(self, wish: str, taken: Container[Any]) -> str:
        name = wish
        while name in taken:
            name = f"{wish}_{next(self._numbers)}"
        return name


def _parts_of(source: trimesh.Scene) -> list[_Part]:
    """All that hangs together with its base frame, placed as that sees it."""
    forest, base = source.graph.transforms, source.graph.base_frame
    top = ancestors(forest, base)[-1]
    parts = [_Part(top, None, 0, forest.node_data.get(top, {}), {})]
    if top != base:
        above = parts[0]._replace(parent=_ROOT, depth=1, edge={"matrix": source.graph.get(top)[0]})
        parts = [_Part(_ROOT, None, 0, {}, {}), above]
    below: dict[Hashable, list[Hashable]] = {}
    for child, parent in forest.parents.items():
        if child != parent:
            below.setdefault(parent, []).append(child)
    for name, _, depth, _, _ in parts:  # which grows meanwhile
        parts += [
            _Part(child, name, depth + 1, forest.node_data[child], forest.edge_data[name, child])
            for child in below.get(name, ())
        ]
    matrices = stacked([part.edge.get("matrix") for part in parts])
    refuse_bad_matrices([part.name for part in parts], matrices)
    return [
        part._replace(edge={**part.edge, "matrix": np.array(matrix)})
        for part, matrix in zip(parts, matrices, strict=True)
    ]
