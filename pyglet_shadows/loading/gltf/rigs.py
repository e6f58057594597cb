"""Reads a glTF file's skins, morph weights and clips as the rig of a trimesh scene."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...animation.rig import DEFORMATION, RigNode
from ...core.errors import BadValueError
from ...geometry.projections import Floats
from . import skins
from .clips import read_clips
from .damage import DamageError, entry, label, tolerating
from .deformations import add_deformation
from .document import Document, Json
from .rig_assembly import assemble
from .rig_nodes import Edge, RigNodes
from .skins import FileSkin


class RigReader:
    """Make it before trimesh reads the document, and call `read` on what trimesh made of it."""

    def __init__(self, document: Document, primitives: list[Json]) -> None:
        self._document, self._primitives, tree = document, primitives, document.tree
        self._faults: list[str] = []
        lists = [(key, tree.get(key)) for key in ("skins", "animations")]
        lists += [("targets", primitive.get("targets")) for primitive in primitives]
        for key, value in lists:
            if value and not isinstance(value, list):
                raise BadValueError(f'its "{key}" must be a list, not {value!r:.40}')
        self._has_rig = any(value for _, value in lists)
        if self._has_rig:
            self._nodes = RigNodes(document)

    def read(self, loaded: dict[str, Any]) -> dict[str, RigNode]:
        """Add to the meshes how they deform, and return the nodes that take part, by name."""
        if not self._has_rig:
            return {}
        self._parts = loaded["geometry"]
        self._nodes.locate(loaded["graph"])
        weights = self._read_morphs()
        skinned = self._read_skins()
        counts = {node: len(values) for node, values in weights.items()}
        clips = read_clips(self._document, counts, self._faults)
        for fault in self._faults:
            self._document.source.context.warn(fault)

        moved = [node for clip in clips.values() for node, path in clip if path != "weights"]
        joints = [joint for _, _, skin in skinned for joint in skin.joints]
        movable = dict.fromkeys(node for node in (*joints, *moved) if node in self._nodes.world)
        skin_of = {
            self._place(node, edge, skin, node in movable): skin for node, edge, skin in skinned
        }
        self._nodes.group_roots(moved)
        weights = {node: values for node, values in weights.items() if node in self._nodes.world}
        return assemble(self._nodes, list(movable), skin_of, weights, clips)

    def _read_morphs(self) -> dict[int, Floats]:
        """The default weights of each node that has morph targets."""
        meshes = self._document.tree.get("meshes", [])
        parts = iter(zip(self._parts.items(), self._primitives, strict=True))
        defaults = []
        for index, mesh in enumerate(meshes):
            own = [next(parts) for _ in mesh["primitives"]]
            count = max((len(primitive.get("targets") or []) for _, primitive in own), default=0)
            defaults.append(self._weights(mesh, np.zeros(count), label("mesh", meshes, index)))
            for (name, part), primitive in own:
                add_deformation(part, name, primitive, defaults[-1], self._document, self._faults)
        return {
            index: self._weights(node, defaults[node["mesh"]], f"the node {node['name']!r}")
            for index, node in enumerate(self._nodes.nodes)
            if "mesh" in node and len(defaults[node["mesh"]])
        }

    def _weights(self, owner: Json, fallback: Floats, name: str) -> Floats:
        with tolerating(self._faults, f"the list of morph weights of {name}"):
            weights = np.array(owner.get("weights") or fallback, np.float64)
            if len(fallback) and not (
                weights.shape == fallback.shape and np.isfinite(weights).all()
            ):
                raise DamageError(f"it must be {len(fallback)} finite numbers")
            return weights[: len(fallback)]
        return fallback

    def _read_skins(self) -> list[tuple[int, Edge, FileSkin]]:
        entries = self._document.tree.get("skins") or []
        read: dict[int, FileSkin] = {}
        skinned = []
        for index, holders in self._nodes.holders.items():
            node = self._nodes.nodes[index]
            for edge in holders if "skin" in node else ():
                part = self._parts[edge["geometry"]]
                if "faces" not in part:
                    continue
                is_listed = node["skin"] in range(len(entries))
                name = label("skin", entries, int(node["skin"])) if is_listed else "the skin"
                with tolerating(self._faults, f"{name} of the node {node['name']!r}"):
                    source = entry(entries, node["skin"], "skin")
                    if node["skin"] not in read:
                        read[node["skin"]] = skins.read_skin(
                            source, self._nodes.world, self._document
                        )
                    skins.require_fit(read[node["skin"]], part["metadata"].get(DEFORMATION))
                    skinned.append((index, edge, read[node["skin"]]))
        return skinned

    def _place(self, index: int, edge: Edge, skin: FileSkin, is_movable: bool) -> str:
        """Make trimesh show a skinned mesh where its joints put it. Returns its node's name."""
        part = self._parts[edge["geometry"]]
        wanted = skins.world_from_mesh(skin, part["metadata"][DEFORMATION], self._nodes.world)
        reach = np.abs(part["vertices"]).max()
        return self._nodes.move_mesh(index, edge, wanted, reach, is_movable)
