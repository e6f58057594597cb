"""From a reader's results to a checked trimesh.Scene.

A part is one geometry in the form that trimesh's own readers return: the keyword arguments of a
Trimesh, a PointCloud or a Path3D.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import trimesh
from numpy.typing import NDArray
from trimesh.path.entities import Line
from trimesh.util import unique_name

from ..core.errors import BadValueError
from .load_context import LoadContext

Part = dict[str, Any]


def color_bytes(raw: NDArray[Any]) -> NDArray[np.uint8]:
    """RGBA bytes from rows of RGB or RGBA in 0..1, 0..255 or 0..65535. NaN is full."""
    values = np.nan_to_num(raw.astype(np.float64))
    peak = values.max(initial=0)
    if raw.dtype.kind == "f" and peak <= 1.001:
        values *= 255
    elif raw.dtype.itemsize > 1 and peak > 255:
        values /= 257
    rgba = np.full((len(raw), 4), 255, np.uint8)
    rgba[:, : raw.shape[1]] = np.where(np.isnan(raw), 255, values.clip(0, 255).round())
    if not rgba[:, 3].any():  # an alpha that the writer never filled in
        rgba[:, 3] = 255
    return rgba


def lines(vertices: NDArray[Any], segments: NDArray[Any], colors: NDArray[Any] | None) -> Part:
    """A path from pairs of vertex indices, with RGBA bytes for each pair or for none."""
    require_indices(segments, len(vertices), "a line")
    breaks = segments[1:, 0] != segments[:-1, 1]
    if colors is not None:
        breaks |= (colors[1:] != colors[:-1]).any(axis=1)
    starts = np.flatnonzero(np.append(True, breaks))
    used, renumbered = np.unique(segments, return_inverse=True)
    chains = np.split(renumbered.reshape(-1, 2), starts[1:])
    entities = [
        Line(np.append(chain[:, 0], chain[-1, 1]), color=None if colors is None else colors[start])
        for chain, start in zip(chains, starts, strict=True)
    ]
    return {"vertices": vertices[used], "entities": entities, "process": False}


def require_indices(indices: NDArray[Any], count: int, user: str) -> None:
    if indices.size and not 0 <= indices.min() <= indices.max() < count:
        wrong = indices.min() if indices.min() < 0 else indices.max()
        raise BadValueError(f"{user} uses vertex index {wrong}, but there are {count:,} vertices")


def distinct_corners(cells: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """One vertex for each distinct corner, for formats that index each attribute on its own.

    Args:
        cells: For each triangle, for each corner, a row of indices.

    Returns:
        The distinct rows, sorted, and the faces as indices into them.
    """
    corners = cells.reshape(-1, cells.shape[-1])
    keys = np.zeros(len(corners), np.int64)
    for column in corners.T:
        low = int(column.min())
        span = int(column.max()) - low + 1
        if span == 1:
            continue
        if (int(keys.max()) + 1) * span >= 2**63:
            keys, column = (np.unique(each, return_inverse=True)[1] for each in (keys, column))
            low, span = 0, len(column)
        keys = keys * span + (column - low)
    if keys.max() < len(keys):  # mostly so where only positions are indexed: no need to sort
        faces = (np.cumsum(np.bincount(keys) > 0) - 1).take(keys)
    else:
        faces = np.unique(keys, return_inverse=True)[1]
    chosen = np.empty(faces.max() + 1, np.int64)
    chosen[faces] = np.arange(len(faces))
    return corners.take(chosen, 0), faces.reshape(-1, 3)


class SceneBuilder:
    """A flat scene in the making. Its parts and nodes get names that are unique."""

    def __init__(self) -> None:
        self._names: dict[Hashable, str] = {}
        self._parts: dict[str, Part] = {}
        self._edges: dict[str, dict[str, Any]] = {"world": {}}  # the root has that name
        self._last_part_names: dict[str, str] = {}
        self._last_node_names: dict[str, str] = {}

    def __len__(self) -> int:
        return len(self._parts)

    def add(self, key: Hashable, name: str, part: Part) -> None:
        """Add a part, which `place` then knows by `key`."""
        name = self._names[key] = _unused_name(name, self._parts, self._last_part_names)
        self._parts[name] = part

    def place(self, key: Hashable, name: str, matrix: NDArray[np.float64]) -> None:
        """Add a node that draws a part."""
        name = _unused_name(name, self._edges, self._last_node_names)
        self._edges[name] = {"frame_to": name, "geometry": self._names[key], "matrix": matrix}

    def add_placed(self, name: str, part: Part, matrix: NDArray[np.float64] | None = None) -> None:
        """Add a part, and one node of the same name that draws it."""
        key = object()
        self.add(key, name, part)
        self.place(key, self._names[key], np.eye(4) if matrix is None else matrix)

    def scene(self, context: LoadContext) -> trimesh.Scene:
        return assemble({"geometry": self._parts, "graph": [*self._edges.values()][1:]}, context)


def _unused_name(name: str, taken: dict[str, Any], last_given: dict[str, str]) -> str:
    """Counting on from the name that was last given keeps many uses of one name linear."""
    last_given[name] = unique_name(last_given.get(name, name), taken)
    return last_given[name]


def scene_of(parts: dict[str, Part], context: LoadContext) -> trimesh.Scene:
    """A scene with one node for each part."""
    builder = SceneBuilder()
    for name, part in parts.items():
        builder.add_placed(name, part)
    return builder.scene(context)


def assemble(loaded: dict[str, Any], context: LoadContext) -> trimesh.Scene:
    """A scene from its parts, under "geometry", and its edges, under "graph"."""
    context.advance(0.8, "building the scene")
    for name, part in loaded["geometry"].items():
        _check(name, part, context)
    for edge in loaded["graph"]:
        if not np.isfinite(edge.get("matrix", 0)).all():
            raise BadValueError(f"the transform of node {edge['frame_to']!r} holds NaN or infinity")
    return trimesh.load_scene(loaded)


def _check(name: str, part: Part, context: LoadContext) -> None:
    if np.shape(part["vertices"])[1:] != (3,):
        raise BadValueError(f"the vertices of {name!r} do not have three coordinates")
    is_finite = np.isfinite(part["vertices"]).all(axis=1)
    if not is_finite.all():
        if "faces" in part or "entities" in part or not is_finite.any():
            raise BadValueError(f"vertex {is_finite.argmin()} of {name!r} holds NaN or infinity")
        # Depth cameras write NaN where they saw nothing.
        context.warn(f"{(~is_finite).sum():,} points hold NaN or infinity and are left out")
        for key in ("vertices", "vertex_colors"):
            if part.get(key) is not None:
                part[key] = part[key][is_finite]
    if "faces" not in part:
        return
    require_indices(part["faces"], len(is_finite), f"a face of {name!r}")
    part.pop("face_normals", None)  # often wrong, and the winding says the same
    if part.get("vertex_normals") is not None:
        part["vertex_normals"] = _unit_normals(part)
    # trimesh merges vertices whatever their colours, on a fixed grid of 64-bit integers.
    fits_grid = 1e-4 < np.abs(part["vertices"]).max(initial=0) < 1e10
    if part.get("vertex_colors") is not None or not fits_grid:
        part["process"] = False


def _unit_normals(part: Part) -> NDArray[np.float64] | None:
    """The file's normals, with those of the faces where it left a gap; None if all are gaps."""
    normals = np.nan_to_num(np.asarray(part["vertex_normals"], np.float64), posinf=0, neginf=0)
    is_gap = np.count_nonzero(normals, axis=1) == 0
    if is_gap.all():
        return None
    if is_gap.any():
        faces = part["faces"][is_gap[part["faces"]].any(axis=1)]
        crosses = trimesh.triangles.cross(np.asarray(part["vertices"], np.float64)[faces])
        sums = np.zeros_like(normals)
        np.add.at(sums, faces, crosses[:, None])
        normals[is_gap] = sums[is_gap]
        normals[~normals.any(axis=1)] = (0, 1, 0)  # on no face that has an area
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)
