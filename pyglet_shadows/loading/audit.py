"""Warnings for what a file declares but its scene lacks, whatever the format."""

from __future__ import annotations

from typing import Any

import numpy as np
import trimesh
from trimesh.visual import TextureVisuals

from .load_context import LoadContext

_MOST_NAMES = 5
_IMAGE_SLOTS = (
    *("image", "emissive_image", "normal_image"),
    *("baseColorTexture", "emissiveTexture", "normalTexture", "metallicRoughnessTexture"),
)


def compare(
    scene: trimesh.Scene, declared_triangles: int, label: str, context: LoadContext
) -> None:
    """Hold a finished scene against the count that its reader took from the file."""
    nodes = scene.graph.transforms.node_data.values()
    drawn = [scene.geometry[n["geometry"]] for n in nodes if n.get("geometry") in scene.geometry]
    triangles = sum(len(getattr(geometry, "faces", ())) for geometry in drawn)
    if triangles < declared_triangles:
        context.warn(
            f"{label} declares {declared_triangles:,} triangles, but {triangles:,} were read"
        )
    elif not any(len(geometry.vertices) for geometry in drawn):
        context.warn(f"{label} holds nothing to draw")
    elif all(map(_is_collapsed, drawn)):
        context.warn(f"{label} holds nothing to draw: each mesh has all its vertices in one place")
    if names := [name for name, geometry in scene.geometry.items() if _lacks_uv(geometry)]:
        context.warn(f"these meshes have a texture but no uv to place it: {_listed(names)}")


def _is_collapsed(geometry: Any) -> bool:
    vertices = np.asarray(geometry.vertices)
    return isinstance(geometry, trimesh.Trimesh) and bool((vertices == vertices[:1]).all())


def _lacks_uv(geometry: Any) -> bool:
    visual = getattr(geometry, "visual", None)
    if not isinstance(visual, TextureVisuals) or visual.uv is not None:
        return False
    return any(getattr(visual.material, slot, None) is not None for slot in _IMAGE_SLOTS)


def unused_meshes(names: list[str], context: LoadContext) -> None:
    if names:
        context.warn(f"meshes that its scene does not use are left out: {_listed(names)}")


def unused_materials(names: list[str], context: LoadContext) -> None:
    """For a file in which some faces have no material. In any other, a spare one is no loss."""
    if names:
        context.warn(f"some faces have no material, and these are on no face: {_listed(names)}")


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(map(repr, names[:_MOST_NAMES])) + more
