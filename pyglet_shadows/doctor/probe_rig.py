"""The smallest glTF file that has a skin, a morph target and a clip."""

from __future__ import annotations

import base64
import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import trimesh
from numpy.typing import ArrayLike

from ..loading import load_scene

_TYPES = {1: "SCALAR", 3: "VEC3", 4: "VEC4"}
_COMPONENTS = {"f4": 5126, "u2": 5123}


def animated(mesh: trimesh.Trimesh, shift: ArrayLike) -> trimesh.Scene:
    """At rest the mesh is half its size. A second into the clip it is whole, and shifted."""
    file: dict[str, Any] = {"buffers": [], "bufferViews": [], "accessors": []}

    def add(values: ArrayLike, kind: str = "f4") -> int:
        rows, index = np.asarray(values, kind), len(file["buffers"])
        uri = "data:application/octet-stream;base64," + base64.b64encode(rows.tobytes()).decode()
        file["buffers"].append({"uri": uri, "byteLength": rows.nbytes})
        file["bufferViews"].append({"buffer": index, "byteLength": rows.nbytes})
        layout = {"componentType": _COMPONENTS[kind], "type": _TYPES[rows[0].size]}
        file["accessors"].append({"bufferView": index, "count": len(rows), **layout})
        return index

    corners = mesh.triangles.reshape(-1, 3)
    half, times = add(corners / 2), add([0, 1])
    attributes = {
        "POSITION": half,
        "JOINTS_0": add(np.zeros((len(corners), 4)), "u2"),
        "WEIGHTS_0": add([(1, 0, 0, 0)] * len(corners)),
    }
    samplers = [
        {"input": times, "output": add(np.array([(0, 0, 0), shift]))},
        {"input": times, "output": times},
    ]
    channels = [
        {"sampler": node, "target": {"node": node, "path": path}}
        for node, path in enumerate(("translation", "weights"))
    ]
    file |= {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0, 1]}],
        "nodes": [{"name": "joint"}, {"mesh": 0, "skin": 0}],
        "skins": [{"joints": [0]}],
        "meshes": [{"primitives": [{"attributes": attributes, "targets": [{"POSITION": half}]}]}],
        "animations": [{"samplers": samplers, "channels": channels}],
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "probe.gltf")
        path.write_text(json.dumps(file), "utf-8")
        return load_scene(path)
