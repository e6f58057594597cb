"""trimesh's SimpleMaterial, with the statements of an MTL file, as a Material."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from trimesh.visual.color import DEFAULT_COLOR, to_rgba
from trimesh.visual.material import SimpleMaterial

from ...core.color import linear_from_srgb
from ...objects.material import Material
from .material_colors import WHITE, light_level
from .material_images import texture_in


def from_simple(source: SimpleMaterial, unset_color: tuple[float, ...]) -> Material:
    statements = {name.lower(): value for name, value in source.kwargs.items()}
    sampling = getattr(source, "sampling", {})
    texture = texture_in(source, "image", sampling)
    emissive_texture = texture_in(source, "emissive_image", sampling)

    # trimesh fills every colour that was left out with a dark grey, and exports it too.
    diffuse = _rgba(source.diffuse)
    color = tuple((diffuse[: 3 if diffuse[3] == 255 else 4] / 255).tolist())
    if (diffuse == DEFAULT_COLOR).all() and (texture or "kd" not in statements):
        color = WHITE if texture else unset_color

    model = _number(statements, "illum", 2)
    shininess = getattr(source, "_glossiness", 32.0)
    specular = _rgba(source.specular)
    has_highlight = model >= 2 and ("ks" in statements or (specular != DEFAULT_COLOR).any())
    # Exporters pair Ks 1 with Ns 0 for a matte surface, which Phong would flood with white.
    strength = min(max(shininess / 16, 0.0), 1.0) if has_highlight else 0.0
    is_glossy = strength > 0 and specular[:3].any()
    roughness = (0.5 / shininess) ** 0.25 if is_glossy else 1.0  # for a highlight as wide

    # Some exporters write Tr for opacity. They give themselves away with Tr 1: invisible.
    transparency = _number(statements, "tr", 0)
    opacity = _number(statements, "d", 1 - transparency if transparency < 1 else 1)
    ior = _number(statements, "ni", 0)
    glow = np.resize(_numbers(statements, "ke") or [1.0 if emissive_texture else 0.0], 3)
    return Material(
        color,
        opacity=min(max(opacity, 0.0), 1.0),
        transparency="refractive" if model in (6, 7) and opacity < 1 else "interpolated",
        ior=ior if ior > 0 else 1.5,
        specular=light_level(linear_from_srgb(specular[:3] / 255) * strength),
        shininess=max(shininess, 1.0),
        metallic=min(max(_number(statements, "pm", 0), 0.0), 1.0),
        roughness=min(max(_number(statements, "pr", roughness), 0.0), 1.0),
        emissive=light_level(linear_from_srgb(np.clip(glow, 0, 1))),
        texture=texture,
        emissive_texture=emissive_texture,
        normal_texture=texture_in(source, "normal_image", sampling),
    )


def _rgba(color: Any) -> NDArray[np.uint8]:
    """SimpleMaterial converts a colour when it is made, but not when one is assigned."""
    return to_rgba(None if color is None else np.array(color))


def _numbers(statements: dict[str, Any], keyword: str) -> list[float]:
    """The numbers in an MTL statement, which trimesh keeps as words."""
    found = []
    for word in np.ravel(statements.get(keyword, ())):
        try:
            found.append(float(word))
        except (TypeError, ValueError):
            continue  # an option such as -halo
    return [value for value in found if np.isfinite(value)]


def _number(statements: dict[str, Any], keyword: str, default: float) -> float:
    return next(iter(_numbers(statements, keyword)), default)
