"""Any of trimesh's materials as one Material."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from trimesh.visual.material import PBRMaterial, SimpleMaterial

from ...core.color import linear_from_srgb
from ...core.errors import BadTypeError, BadValueError, ShadowsWarning
from ...objects.material import Material
from .attributes import Singles
from .material_colors import WHITE, linear_rgba, matte
from .material_images import mean_texel
from .pbr_material import from_pbr
from .simple_material import from_simple


def translate(
    source: Any, mesh: Any, uv: Singles | None, unset_color: tuple[float, ...]
) -> Material:
    if isinstance(source, PBRMaterial):
        return from_pbr(source, mesh, uv)
    if isinstance(source, SimpleMaterial):
        return from_simple(source, unset_color)
    if source is None:
        return matte(unset_color)
    raise BadTypeError(f"visual.material must be one of trimesh's materials, not {source!r:.80}")


def merge_members(
    mesh: Any, visual: Any, uv: Singles | None, unset_color: tuple[float, ...]
) -> tuple[Material, Singles | None]:
    """A MultiMaterial as its most used member, with every member's colour on its own faces."""
    members = visual.material.materials
    if not members:
        return matte(unset_color), None
    if visual.face_materials is None or not len(visual.face_materials):
        return translate(members[0], mesh, uv, unset_color), None
    choice = np.asarray(visual.face_materials, np.int64).ravel()
    if len(choice) != len(mesh.faces) or choice.min() < 0 or choice.max() >= len(members):
        raise BadValueError(f"face_materials must give each face one of {len(members)} materials")
    used, slot, counts = np.unique(choice, return_inverse=True, return_counts=True)
    parts = [translate(members[index], mesh, uv, unset_color) for index in used]
    main = parts[int(counts.argmax())]
    if len(parts) == 1:
        return main, None
    palette = np.array([linear_rgba(part) for part in parts], np.float32)
    palette[:, 3] *= [part.opacity for part in parts]
    if len({part.texture and part.texture._key for part in parts}) > 1 or uv is None:
        for row, part in zip(palette, parts, strict=True):
            if part.texture:
                message = "the textures of a MultiMaterial are drawn as their mean colours"
                warnings.warn(f"{message}: split the mesh", ShadowsWarning, stacklevel=2)
                row[:3] *= linear_from_srgb(mean_texel(part.texture, mesh, None))
        main.texture = None
    main.color, main.opacity = WHITE, 1.0
    main.use_alpha = any(part.use_alpha for part in parts)
    return main, palette[slot]
