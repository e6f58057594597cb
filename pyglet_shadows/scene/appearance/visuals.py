"""A geometry's visuals, translated to a Material and arrays."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from trimesh import PointCloud, Trimesh
from trimesh.visual import TextureVisuals
from trimesh.visual.color import to_rgba
from trimesh.visual.material import MultiMaterial

from ...core.errors import ShadowsWarning
from ...objects.material import TEXTURE_SLOTS, Material
from .attributes import (
    Singles,
    checked_uv,
    colors_under_material,
    decode_colors,
    require_rows,
    tangents_of,
)
from .material_colors import PLAIN_GREY, WHITE, linear_rgba, matte, srgb_color
from .translation import merge_members, translate


@dataclass
class Appearance:
    """A geometry's material, and what varies across it.

    The colours are linear RGB with straight alpha, and multiply `material.color`. At most one
    of the two arrays is set. A path has one row of `face_colors` for each entity.
    """

    material: Material
    vertex_colors: Singles | None = None
    face_colors: Singles | None = None
    uv: Singles | None = None  # v = 0 is the image's bottom row
    uv2: Singles | None = None
    tangents: Singles | None = None  # as in glTF; only if the material has a normal texture


def appearance_of(geometry: Any) -> Appearance:
    """Translate the visuals of a Trimesh, a PointCloud or a path, which is left as it is."""
    if not isinstance(geometry, (Trimesh, PointCloud)):
        return _of_path(geometry)
    visual: Any = geometry.visual
    if isinstance(visual, TextureVisuals):
        return _of_material(geometry, visual)
    kind = None if visual is None else visual.kind
    if kind == "face" and isinstance(geometry, Trimesh):
        appearance = _of_bytes(visual.face_colors, "face", len(geometry.faces))
    elif kind == "vertex":
        appearance = _of_bytes(visual.vertex_colors, "vertex", len(geometry.vertices))
    else:
        appearance = Appearance(matte(PLAIN_GREY))
    if isinstance(geometry, Trimesh):  # ColorVisuals has no place for uv, so the loader uses this
        appearance.uv = checked_uv(geometry.vertex_attributes.get("uv"), geometry)
    return appearance


def _of_path(path: Any) -> Appearance:
    given = [entity.color for entity in path.entities]
    if all(color is None for color in given):
        return Appearance(matte(PLAIN_GREY))
    rows = [to_rgba(np.array(PLAIN_GREY if color is None else color)) for color in given]
    return _of_bytes(np.array(rows), "face", len(rows))


def _of_bytes(colors: Any, per: str, count: int) -> Appearance:
    """A matte surface with sRGB bytes for each vertex or face."""
    rows = np.asarray(colors, np.uint8)
    if not rows.size:
        return Appearance(matte(PLAIN_GREY))
    data = rows.tobytes()
    if data == data[:4] * (len(data) // 4):
        first = data[:3] if data[3] == 255 else data[:4]
        return Appearance(matte(tuple(byte / 255 for byte in first)))
    require_rows(rows, count, f"{per} colours")
    return Appearance(matte(WHITE), **{f"{per}_colors": decode_colors(rows)})


def _of_material(mesh: Any, visual: TextureVisuals) -> Appearance:
    uv = checked_uv(visual.uv, mesh)
    vertex_colors, face_colors = colors_under_material(mesh, visual)
    unset_color = PLAIN_GREY if vertex_colors is None and face_colors is None else WHITE
    if isinstance(visual.material, MultiMaterial):
        material, by_face = merge_members(mesh, visual, uv, unset_color)
        if by_face is not None:
            vertex_colors, face_colors = None, by_face
    else:
        material = translate(visual.material, mesh, uv, unset_color)
    uv2 = checked_uv(visual.vertex_attributes.data.get("uv2"), mesh)
    _drop_unplaced_textures(material, (uv, uv2))
    tangents = tangents_of(mesh, visual) if material.normal_texture else None
    colors = _fold(vertex_colors, material), _fold(face_colors, material)
    return Appearance(material, *colors, uv, uv2, tangents)


def _drop_unplaced_textures(material: Material, uv_sets: tuple[Singles | None, ...]) -> None:
    for slot in TEXTURE_SLOTS:
        texture = getattr(material, slot)
        if texture and uv_sets[texture.uv_set] is None:
            message = "a mesh has a texture but no uv to place it"
            warnings.warn(message, ShadowsWarning, stacklevel=2)
            setattr(material, slot, None)
            if slot == "emissive_texture":
                material.emissive = 0.0


def _fold(colors: Singles | None, material: Material) -> Singles | None:
    """Move colours that are all the same into the material, and return any others."""
    if colors is None or not len(colors):
        return None
    if (colors != colors[0]).any():
        return colors
    product = linear_rgba(material) * colors[0]
    vars(material)["color"] = srgb_color(product[:3], product[3] if material.use_alpha else 1.0)
    return None
