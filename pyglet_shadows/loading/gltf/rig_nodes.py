"""Ties a glTF file's nodes, which a rig refers to by index, to those that trimesh makes of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from trimesh.util import unique_name

from ...geometry.projections import Floats
from .damage import entry, tolerating
from .document import Document, Json

_BASE = "world"  # trimesh's name for the root
_GROUP = "animated"
_SAME = 1e-5  # relative: what a chain of float32 matrices keeps

Edge = dict[str, Any]


class RigNodes:
    """Make it before trimesh reads the document, and call `locate` with the edges that it made.

    Attributes:
        world: The matrix of each node that is in the scene.
        holders: For each node, the edges that hold its mesh's primitives.
    """

    def __init__(self, document: Document) -> None:
        self._document = document
        self.nodes: list[Json] = document.tree.get("nodes", [])
        self.parents = {
            child: index
            for index, node in enumerate(self.nodes)
            for child in node.get("children", [])
        }
        self._fix_names()
        self._show_joints()

    def name(self, index: int) -> str:
        return self.nodes[index]["name"]

    def locate(self, edges: list[Edge]) -> None:
        """Find the nodes' places, and the edges that hold their meshes. Parents come first."""
        self._edges = edges
        indices = {node["name"]: index for index, node in enumerate(self.nodes)}
        self.world: dict[int, Floats] = {}
        self.holders: dict[int, list[Edge]] = defaultdict(list)
        self._world_by_name: dict[str, Any] = {_BASE: np.eye(4)}
        for edge in self._edges:
            name, above = edge["frame_to"], edge["frame_from"]
            matrix = self._world_by_name[name] = self._world_by_name[above] @ edge["matrix"]
            if name in indices:
                self.world[indices[name]] = matrix
            if "geometry" in edge:  # each of several primitives has a child of its own
                self.holders[indices[name if name in indices else above]].append(edge)

    def move_mesh(
        self, index: int, edge: Edge, wanted: Floats, reach: float, is_movable: bool
    ) -> str:
        """Put a node's mesh at `wanted` in the world, and return the name of its node.

        Args:
            reach: The mesh's largest coordinate, by which a difference is judged.
        """
        node, error = self.nodes[index], np.abs(wanted - self.world[index])[:3]
        scale = np.abs(wanted[:3, :3]).max()
        if error[:, :3].max() <= _SAME * scale and error[:, 3].max() <= _SAME * scale * reach:
            return edge["frame_to"]
        if edge["frame_to"] == node["name"] and (is_movable or node.get("children")):
            # The node's transform still counts for others, so the mesh moves to a new child.
            name = unique_name(node["name"], self._world_by_name)
            self._world_by_name[name] = wanted
            edge = {"frame_from": node["name"], "frame_to": name, "geometry": edge.pop("geometry")}
            self._edges.append(edge)
            self.holders[index] = [edge]
        if np.linalg.matrix_rank(self._world_by_name[edge["frame_from"]][:3, :3]) < 3:
            edge["frame_from"] = _BASE
        edge["matrix"] = np.linalg.solve(self._world_by_name[edge["frame_from"]], wanted)
        return edge["frame_to"]

    def group_roots(self, moved: Iterable[int]) -> None:
        """Put those of the `moved` nodes that are at the top of the scene under one that is not.

        `Scene.apply_transform` edits the top nodes' matrices, which a clip would overwrite.
        """
        names, group = set(map(self.name, moved)), unique_name(_GROUP, self._world_by_name)
        roots = [e for e in self._edges if e["frame_from"] == _BASE and e["frame_to"] in names]
        if roots:
            self._edges.insert(0, {"frame_from": _BASE, "frame_to": group, "matrix": np.eye(4)})
        for edge in roots:
            edge["frame_from"] = group

    def _fix_names(self) -> None:
        """Give the nodes the distinct names that trimesh would, so that they can be found."""
        taken: set[str] = set()
        counts: dict[Any, int] = {}
        for node in self.nodes:
            node["name"] = unique_name(str(node["name"]), taken, counts=counts)
            taken.add(node["name"])
        for node in self.nodes:
            if node["name"] == _BASE:
                node["name"] = unique_name(_BASE, taken)

    def _show_joints(self) -> None:
        """Some exporters leave a skeleton out of the scene, and trimesh drops a camera's node."""
        roots = self._document.item("scenes", self._document.tree["scene"])["nodes"]
        tops = {}
        for top in set(range(len(self.nodes))) - self.parents.keys() - set(roots):
            family = [top]
            for index in family:
                family += self.nodes[index].get("children", [])
                if len(family) > len(self.nodes) or "mesh" in self.nodes[index]:
                    break
            else:
                tops.update(dict.fromkeys(family, top))
        for skin in self._document.tree.get("skins") or []:
            with tolerating([], "a skin"):  # its damage is reported when it is read
                for joint in skin["joints"]:
                    entry(self.nodes, joint, "node").pop("camera", None)
                    if joint in tops and tops[joint] not in roots:
                        roots.append(tops[joint])
