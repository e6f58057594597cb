"""Puts a glTF file's skins, morph weights and clips together as the rig of a trimesh scene."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from trimesh.util import unique_name

from ...animation.keyframes import Clip, Keyframes, Track
from ...animation.rig import DEFORMATION, PROPERTIES, Morph, Rig, RigNode, Skin
from ...geometry.projections import Floats
from . import skins
from .clips import Channels, read_clips
from .damage import DamageError, entry, label, tolerating
from .deformations import add_deformation
from .document import Document, Json
from .skins import FileSkin

_BASE = "world"  # trimesh's name for the root
_UNMOVED = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}

Edge = dict[str, Any]


class RigReader:
    """Make it before trimesh reads the document, and call `read` on what trimesh made of it."""

    def __init__(self, document: Document, primitives: list[Json]) -> None:
        self._document, self._primitives, tree = document, primitives, document.tree
        self._nodes: list[Json] = tree.get("nodes", [])
        self._faults: list[str] = []
        self._has_rig = bool(tree.get("skins") or tree.get("animations")) or any(
            primitive.get("targets") for primitive in primitives
        )
        if self._has_rig:
            self._parents = {
                child: index
                for index, node in enumerate(self._nodes)
                for child in node.get("children", [])
            }
            self._fix_names()
            self._show_joints()

    def read(self, loaded: dict[str, Any]) -> dict[str, RigNode]:
        """Add to the meshes how they deform, and return the nodes that take part, by name."""
        if not self._has_rig:
            return {}
        self._parts, self._edges = loaded["geometry"], loaded["graph"]
        self._walk()
        weights = self._read_morphs()
        skinned = self._read_skins()
        counts = {node: len(values) for node, values in weights.items()}
        clips = read_clips(self._document, counts, self._faults)
        for fault in self._faults:
            self._document.source.context.warn(fault)

        moved = [node for clip in clips.values() for node, path in clip if path != "weights"]
        joints = [joint for _, _, skin in skinned for joint in skin.joints]
        movable = dict.fromkeys(node for node in (*joints, *moved) if node in self._world)
        skin_of = {
            self._place(node, edge, skin, node in movable): skin for node, edge, skin in skinned
        }
        weights = {node: values for node, values in weights.items() if node in self._world}
        return self._assemble(list(movable), skin_of, weights, clips)

    def _fix_names(self) -> None:
        """Give the nodes the distinct names that trimesh would, so that they can be found."""
        taken: set[str] = set()
        counts: dict[Any, int] = {}
        for node in self._nodes:
            node["name"] = unique_name(str(node["name"]), taken, counts=counts)
            taken.add(node["name"])
        for node in self._nodes:
            if node["name"] == _BASE:
                node["name"] = unique_name(_BASE, taken)

    def _show_joints(self) -> None:
        """Some exporters leave a skeleton out of the scene, and trimesh drops a camera's node."""
        roots = self._document.item("scenes", self._document.tree["scene"])["nodes"]
        tops = {}
        for top in set(range(len(self._nodes))) - self._parents.keys() - set(roots):
            family = [top]
            for index in family:
                family += self._nodes[index].get("children", [])
                if len(family) > len(self._nodes) or "mesh" in self._nodes[index]:
                    break
            else:
                tops.update(dict.fromkeys(family, top))
        for skin in self._document.tree.get("skins", []):
            with tolerating([], "a skin"):  # its damage is reported when it is read
                for joint in skin["joints"]:
                    entry(self._nodes, joint, "node").pop("camera", None)
                    if joint in tops and tops[joint] not in roots:
                        roots.append(tops[joint])

    def _walk(self) -> None:
        """Find the nodes' places, and the edges that hold their meshes. Parents come first."""
        indices = {node["name"]: index for index, node in enumerate(self._nodes)}
        self._world: dict[int, Floats] = {}
        self._holders: dict[int, list[Edge]] = defaultdict(list)
        self._world_by_name: dict[str, Any] = {_BASE: np.eye(4)}
        for edge in self._edges:
            name, above = edge["frame_to"], edge["frame_from"]
            matrix = self._world_by_name[name] = self._world_by_name[above] @ edge["matrix"]
            if name in indices:
                self._world[indices[name]] = matrix
            if "geometry" in edge:  # each of several primitives has a child of its own
                self._holders[indices[name if name in indices else above]].append(edge)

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
            for index, node in enumerate(self._nodes)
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
        entries = self._document.tree.get("skins", [])
        read: dict[int, FileSkin] = {}
        skinned = []
        for index, holders in self._holders.items():
            node = self._nodes[index]
            for edge in holders if "skin" in node else ():
                part = self._parts[edge["geometry"]]
                if "faces" not in part:
                    continue
                is_listed = node["skin"] in range(len(entries))
                name = label("skin", entries, int(node["skin"])) if is_listed else "the skin"
                with tolerating(self._faults, f"{name} of the node {node['name']!r}"):
                    source = entry(entries, node["skin"], "skin")
                    if node["skin"] not in read:
                        read[node["skin"]] = skins.read_skin(source, self._world, self._document)
                    skins.require_fit(read[node["skin"]], part["metadata"].get(DEFORMATION))
                    skinned.append((index, edge, read[node["skin"]]))
        return skinned

    def _place(self, index: int, edge: Edge, skin: FileSkin, is_movable: bool) -> str:
        """Make trimesh show a skinned mesh where its joints put it. Returns its node's name."""
        deformation = self._parts[edge["geometry"]]["metadata"][DEFORMATION]
        wanted = skins.world_from_mesh(skin, deformation, self._world)
        node, error = self._nodes[index], np.abs(wanted - self._world[index])[:3]
        scale = np.abs(wanted[:3, :3]).max()
        size = scale * np.abs(self._parts[edge["geometry"]]["vertices"]).max()
        if error[:, :3].max() <= 1e-5 * scale and error[:, 3].max() <= 1e-5 * size:
            return edge["frame_to"]
        if edge["frame_to"] == node["name"] and (is_movable or node.get("children")):
            # The node's transform still counts for others, so the mesh moves to a new child.
            name = unique_name(node["name"], self._world_by_name)
            self._world_by_name[name] = wanted
            edge = {"frame_from": node["name"], "frame_to": name, "geometry": edge.pop("geometry")}
            self._edges.append(edge)
            self._holders[index] = [edge]
        if np.linalg.matrix_rank(self._world_by_name[edge["frame_from"]][:3, :3]) < 3:
            edge["frame_from"] = _BASE
        edge["matrix"] = np.linalg.solve(self._world_by_name[edge["frame_from"]], wanted)
        return edge["frame_to"]

    def _assemble(
        self,
        movable: list[int],
        skin_of: dict[str, FileSkin],
        weights: dict[int, Floats],
        clips: dict[str, Channels],
    ) -> dict[str, RigNode]:
        rows = {(node, path): 0 for node in movable for path in PROPERTIES}
        rest = [_padded(self._nodes[node].get(path, _UNMOVED[path])) for node, path in rows]
        rows = {key: row for row, key in enumerate(rows)}
        morph_of, used = {}, len(rows)
        for node, values in weights.items():
            rows[node, "weights"] = used
            holders = [edge["frame_to"] for edge in self._holders[node]]
            morph = Morph(4 * used, len(values))
            morph_of.update(dict.fromkeys([self._nodes[node]["name"], *holders], morph))
            rest.append(_padded(values))
            used += len(rest[-1]) // 4

        names = dict.fromkeys([*(self._nodes[n]["name"] for n in movable), *skin_of, *morph_of])
        if not names and clips:  # they can still be listed and played
            names = dict.fromkeys(self._nodes[index]["name"] for index in list(self._world)[:1])
        numbers = {name: number for number, name in enumerate(names)}
        made: dict[int, Skin] = {}
        for skin in skin_of.values():
            if id(skin) not in made:
                joints = np.array([numbers[self._nodes[joint]["name"]] for joint in skin.joints])
                parents = skins.joint_parents(skin.joints, self._parents)
                made[id(skin)] = Skin(joints, parents, skin.joint_from_mesh)
        rig = Rig(
            len(numbers),
            len(movable),
            {numbers[name]: made[id(skin)] for name, skin in skin_of.items()},
            {numbers[name]: morph for name, morph in morph_of.items()},
            np.concatenate([np.empty(0), *rest]).reshape(-1, 4),
            Keyframes([_clip(name, channels, rows) for name, channels in clips.items()]),
        )
        return {name: RigNode(rig, number) for name, number in numbers.items()}


def _padded(values: Any) -> Floats:
    """With zeros after the last axis's values, up to a multiple of four."""
    values = np.asarray(values, np.float64)
    width = values.shape[-1]
    result = np.zeros((*values.shape[:-1], width + -width % 4))
    result[..., :width] = values
    return result


def _clip(name: str, channels: Channels, rows: dict[tuple[int, str], int]) -> Clip:
    duration = max((float(channel.times[-1]) for channel in channels.values()), default=0.0)
    return Clip(name, max(duration, 0.0), list(_tracks(channels, rows)))


def _tracks(channels: Channels, rows: dict[tuple[int, str], int]) -> Iterator[Track]:
    for (node, path), (times, values, interpolation) in channels.items():
        if (node, path) not in rows:
            continue  # the node is in another scene
        padded = _padded(values)
        for row, column in enumerate(range(0, padded.shape[1], 4), rows[node, path]):
            yield Track(
                row, times, padded[:, column : column + 4], interpolation, path == "rotation"
            )
