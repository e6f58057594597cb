"""Wavefront OBJ: a mesh for each material, as trimesh makes them, with lines and points."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import trimesh
from numpy.typing import NDArray
from trimesh.visual import TextureVisuals

from ..core.errors import BadValueError
from . import audit, parts, text, triangulation
from .load_context import LoadContext
from .model_file import ModelFile
from .mtl import MaterialLibrary
from .obj_statements import LISTS, Elements, Statements
from .parts import Part


def read(source: ModelFile) -> trimesh.Scene:
    context = source.context
    statements = Statements(text.decode(source.data), context)
    table = statements.lists["v"]
    if not len(table):
        raise BadValueError("it has no vertices: is it an OBJ file?")
    _check_damaged_rows(statements, context)
    triangles = int(np.maximum(statements.faces.sizes - 2, 0).sum())
    context.reserve(triangles=triangles, vertices=len(table))
    cloud = {"vertices": table[:, :3].copy()}
    if not np.isnan(table[:, 3]).all():
        cloud["vertex_colors"] = parts.color_bytes(table[:, 3:])
    library = MaterialLibrary(statements.libraries, source)
    builder = parts.SceneBuilder()

    def add(part: Part, name: str | None = None) -> None:
        builder.add_placed(text.readable(name or statements.first_object or source.name), part)

    meshes = list(_meshes(statements, cloud, context))
    has_several = len({name for name, _, _ in meshes}) > 1
    for name, mesh, uv in meshes:
        material = library.get(name)
        if material is not None or uv is not None:
            mesh["visual"] = TextureVisuals(uv, material)
        add(mesh, name if has_several else None)
    for number, segments in _grouped(*_segments(statements.lines)):
        material = library.get(statements.materials[number])
        colors = None if material is None else np.tile(material.diffuse, (len(segments), 1))
        add(parts.lines(cloud["vertices"], segments, colors))
    if len(points := statements.points.corners[:, 0] - 1):
        parts.require_indices(points, len(table), "a point")
        add({key: rows[points] for key, rows in cloud.items()})
    if not builder:
        if len(statements.lists["vt"]):
            context.warn("it has texture coordinates but no faces: it may be cut off")
        add(cloud)
    if any(library.get(name) is None for name, _, _ in meshes):
        audit.unused_materials(library.unused(), context)
    return builder.scene(context)


def _check_damaged_rows(statements: Statements, context: LoadContext) -> None:
    """A vertex, uv or normal that is not numbers can be done without if nothing uses it."""
    if not any(statements.damaged.values()):
        return
    elements = statements.faces, statements.lines, statements.points
    corners = np.concatenate([each.corners for each in elements])
    for damaged, column in zip(statements.damaged.values(), corners.T, strict=True):
        rows = np.array([*damaged], np.int64)
        is_cloud = not len(corners)
        for row in (rows if is_cloud else rows[np.isin(rows + 1, column)])[:1]:
            raise BadValueError(f"{damaged[row]} should hold numbers such as 1.5")
        if damaged:
            more = f", like {len(rows) - 1:,} more" if len(rows) > 1 else ""
            context.warn(f"{damaged[rows[0]]} is not numbers, and nothing uses it{more}")


def _meshes(
    statements: Statements, cloud: Part, context: LoadContext
) -> Iterator[tuple[str | None, Part, NDArray[np.float64] | None]]:
    """A material's name, a mesh and its uv, for each set of faces that index the same lists."""
    corners, sizes, materials = statements.faces
    if not len(corners):
        return
    for (keyword, what), column in zip(LISTS.items(), corners.T, strict=True):
        count, least = len(statements.lists[keyword]), int(keyword == "v")
        if not count:  # some exporters index a list that they never write
            column[:] = 0
        elif not least <= column.min() <= column.max() <= count:
            wrong = column.min() if column.min() < least else column.max()
            raise BadValueError(f"a face uses {what} {wrong}, but there are {count:,}")
    firsts = corners.take(np.cumsum(sizes) - sizes, 0, mode="clip")
    keys = 4 * materials + 2 * (firsts[:, 1] > 0) + (firsts[:, 2] > 0)
    positions = cloud["vertices"].take(corners[:, 0] - 1, 0)
    triangles, owner = triangulation.triangulate(positions, sizes, context)
    if not corners[:, 1:].any():
        corners = corners[:, :1].copy()

    for key, group in _grouped(keys.take(owner), triangles):
        distinct, faces = parts.distinct_corners(corners.take(group, 0))
        indices = distinct.T - 1
        mesh = {name: rows.take(indices[0], 0) for name, rows in cloud.items()} | {"faces": faces}
        if key & 1:
            mesh["vertex_normals"] = statements.lists["vn"].take(indices[2], 0)
        uv = statements.lists["vt"].take(indices[1], 0) if key & 2 else None
        yield statements.materials[key // 4], mesh, uv


def _segments(lines: Elements) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The material and the two vertices of each segment."""
    owner = np.repeat(np.arange(len(lines.sizes)), lines.sizes)
    first = np.flatnonzero(owner[:-1] == owner[1:])
    return lines.materials[owner[first]], lines.corners[first[:, None] + (0, 1), 0] - 1


def _grouped(
    keys: NDArray[np.int64], rows: NDArray[np.int64]
) -> Iterator[tuple[int, NDArray[np.int64]]]:
    """Each key with its rows, in the order in which the file first uses them."""
    if not len(keys):
        return
    order = np.argsort(keys, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
    for group in sorted(groups, key=lambda group: group[0]):
        yield int(keys[group[0]]), rows if len(groups) == 1 else rows[group]
