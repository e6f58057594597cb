"""Warnings for what a file declares but its scene lacks, whatever the format."""

from __future__ import annotations

import trimesh

from .load_context import LoadContext

_MOST_NAMES = 5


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
