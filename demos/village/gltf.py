"""Writes a skinned mesh and its clips as glTF. A real game has a modeller's file instead."""

from __future__ import annotations

import base64
import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from trimesh import Trimesh, unitize

from ..common.shapes import Floats, pose

_TYPES = {1: "SCALAR", 3: "VEC3", 4: "VEC4", 16: "MAT4"}
_COMPONENTS = {"float32": 5126, "uint32": 5125, "uint16": 5123}


class Joint(NamedTuple):
    parent: str | None
    at: ArrayLike  # in the model's space, at rest


class Clip(NamedTuple):
    times: Floats
    tracks: dict[tuple[str, str], Floats]  # by joint and glTF's name for the property


def write(
    path: Path, mesh: Trimesh, weights: Floats, joints: dict[str, Joint], clips: dict[str, Clip]
) -> None:
    """`weights` has a column for each joint. The first joint is the root."""
    file: dict[str, Any] = {"buffers": [], "bufferViews": [], "accessors": []}

    def add(values: ArrayLike, kind: str = "float32") -> int:
        rows, index = np.asarray(values, kind), len(file["accessors"])
        rows = rows.reshape(len(rows), -1)
        uri = "data:application/octet-stream;base64," + base64.b64encode(rows.tobytes()).decode()
        file["buffers"].append({"uri": uri, "byteLength": rows.nbytes})
        file["bufferViews"].append({"buffer": index, "byteLength": rows.nbytes})
        layout = {"componentType": _COMPONENTS[kind], "type": _TYPES[rows.shape[1]]}
        bounds = {"min": rows.min(axis=0).tolist(), "max": rows.max(axis=0).tolist()}
        file["accessors"].append({"bufferView": index, "count": len(rows), **layout, **bounds})
        return index

    names = list(joints)
    nodes: list[dict[str, Any]] = []
    for name, (parent, at) in joints.items():
        offset = np.subtract(at, joints[parent].at if parent else 0, dtype=float)
        nodes.append({"name": name, "translation": offset.tolist()})
        if parent:
            nodes[names.index(parent)].setdefault("children", []).append(len(nodes) - 1)

    normals, colors = np.zeros((2, *mesh.vertices.shape))
    np.add.at(normals, mesh.faces, mesh.triangles_cross[:, None])
    colors[mesh.faces] = (mesh.visual.face_colors[:, None, :3] / 255) ** 2.2
    strongest = np.argsort(-weights, axis=1)[:, :4]
    attributes = {
        "POSITION": add(mesh.vertices),
        "NORMAL": add(unitize(normals)),
        "COLOR_0": add(colors),
        "JOINTS_0": add(strongest, "uint16"),
        "WEIGHTS_0": add(np.take_along_axis(weights, strongest, axis=1)),
    }
    primitive = {"attributes": attributes, "indices": add(mesh.faces.ravel(), "uint32")}
    binds = [pose(np.negative(joint.at)).T for joint in joints.values()]
    file |= {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0, len(nodes)]}],
        "nodes": [*nodes, {"name": "body", "mesh": 0, "skin": 0}],
        "meshes": [{"primitives": [{**primitive, "material": 0}]}],
        "materials": [{"pbrMetallicRoughness": {"metallicFactor": 0}}],
        "skins": [{"joints": list(range(len(names))), "inverseBindMatrices": add(binds)}],
        "animations": [],
    }
    for name, (times, tracks) in clips.items():
        keys = add(times)
        samplers = [{"input": keys, "output": add(values)} for values in tracks.values()]
        channels = [
            {"sampler": index, "target": {"node": names.index(joint), "path": target}}
            for index, (joint, target) in enumerate(tracks)
        ]
        file["animations"].append({"name": name, "samplers": samplers, "channels": channels})
    path.write_text(json.dumps(file), "utf-8")
