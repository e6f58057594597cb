"""The arrays that trimesh keeps for each vertex or face, checked and made linear."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from trimesh.visual.color import to_rgba

from ...core.color import linear_from_srgb
from ...core.errors import BadValueError
from ..file_materials import GltfVisuals

Singles = NDArray[np.float32]

_LINEAR_FROM_BYTE = linear_from_srgb(np.arange(256) / 255).astype(np.float32)


def require_rows(array: NDArray[Any], count: int, what: str) -> None:
    if array.ndim != 2 or len(array) != count:
        raise BadValueError(f"a mesh needs {count:,} rows of {what}, but has {array.shape}")


def checked_uv(uv: Any, mesh: Any) -> Singles | None:
    if uv is None or not len(uv):
        return None
    rows = np.asarray(uv)
    require_rows(rows, len(mesh.vertices), "uv")
    return np.nan_to_num(rows[:, :2].astype(np.float32), posinf=0, neginf=0)


def tangents_of(mesh: Any, visual: Any) -> Singles | None:
    tangents = visual.vertex_attributes.data.get("tangent")
    if tangents is None or not len(tangents):
        return None
    if isinstance(visual, GltfVisuals) and visual.has_stale_tangents(mesh.vertices):
        return None
    rows = np.asarray(tangents, np.float32)
    if rows.shape != (len(mesh.vertices), 4):
        wanted = f"{len(mesh.vertices):,} tangents of 4 numbers"
        raise BadValueError(f"a mesh needs {wanted}, but has {rows.shape}")
    return np.nan_to_num(rows, posinf=0, neginf=0)


def decode_colors(srgb_bytes: NDArray[np.uint8]) -> Singles:
    linear = _LINEAR_FROM_BYTE[srgb_bytes]
    linear[:, 3] = srgb_bytes[:, 3] / np.float32(255)
    return linear


def colors_under_material(mesh: Any, visual: Any) -> tuple[Singles | None, Singles | None]:
    """trimesh keeps glTF's linear colours on the visual, and other files' sRGB on the mesh."""
    if "color" in visual.vertex_attributes:
        raw = np.asarray(visual.vertex_attributes["color"])
        require_rows(raw, len(mesh.vertices), "vertex colours")
        full = 1 if raw.dtype.kind == "f" else 65535 if raw.dtype == np.uint16 else 255
        colors = np.ones((len(raw), 4), np.float32)
        colors[:, : raw.shape[1]] = np.clip(np.nan_to_num(raw / full), 0, 1)
        return colors, None
    if "color" in getattr(mesh, "vertex_attributes", ()):
        rows = to_rgba(np.array(mesh.vertex_attributes["color"]))
        require_rows(rows, len(mesh.vertices), "vertex colours")
        return decode_colors(rows), None
    if "color" in getattr(mesh, "face_attributes", ()):
        rows = to_rgba(np.array(mesh.face_attributes["color"]))
        require_rows(rows, len(mesh.faces), "face colours")
        return None, decode_colors(rows)
    return None, None
