"""Wavefront OBJ, rewritten as the tidy triangles with absolute indices that trimesh reads."""

from __future__ import annotations

import io
import re
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import trimesh
from numpy.typing import NDArray
from trimesh.exchange.obj import load_obj
from trimesh.util import unique_name
from trimesh.visual import TextureVisuals

from ..core.errors import BadValueError
from . import parts, text, triangulation
from .job import Job
from .mtl import Library
from .parts import Part
from .source import Source

_LISTS = {"v": "vertex", "vt": "texture coordinate", "vn": "normal"}
_FREE_FORM = {"curv", "curv2", "surf"}
_LINES_BETWEEN_REPORTS = 100_000


@dataclass
class _Faces:
    """Faces that share a material, and whose corners index the same lists."""

    corners: list[str] = field(default_factory=list)
    sizes: list[int] = field(default_factory=list)


class _Statements:
    """An OBJ file's lines, sorted by what they are."""

    def __init__(self, content: str, job: Job) -> None:
        self.lists: dict[str, list[str]] = {keyword: [] for keyword in _LISTS}
        self.faces: dict[tuple[str | None, tuple[str, ...]], _Faces] = defaultdict(_Faces)
        self.segments: dict[str | None, list[tuple[int, int]]] = defaultdict(list)
        self.points: list[int] = []
        self.libraries: list[str] = []
        self.first_object: str | None = None
        self._material: str | None = None
        self._has_colors = False
        self._job = job

        rows = re.sub(r"(?m)^[ \t]*#.*", "", content)
        lines = re.sub(r"\\[ \t]*\n", " ", rows).rstrip().split("\n")
        for number, line in enumerate(lines, 1):
            if not number % _LINES_BETWEEN_REPORTS:
                job.advance(0.1 + 0.3 * number / len(lines), "reading faces")
            try:
                self._add(line, is_last=number == len(lines))
            except ValueError as error:
                shown = text.readable(line.strip())[:60]
                raise BadValueError(f"line {number}, {shown!r}: {error}") from None
        if self._has_colors:  # trimesh would drop every colour if one vertex had none
            self.lists["v"] = [
                row if row.count(" ") > 3 else row + " nan nan nan" for row in self.lists["v"]
            ]

    def _add(self, line: str, is_last: bool) -> None:
        words = line.partition("#")[0].split()
        keyword = words.pop(0).lower() if words else ""
        if keyword in _LISTS:
            self._add_numbers(keyword, words)
        elif keyword == "f" and len(words) >= 3:
            self._add_face(words)
        elif keyword == "f" and is_last:
            raise ValueError("the face is cut off")
        elif keyword == "f":
            self._job.ignore("faces with under three corners")
        elif keyword in ("l", "p"):
            indices = [int(self._absolute(word).partition("/")[0]) - 1 for word in words]
            if keyword == "p":
                self.points += indices
            elif len(indices) > 1:
                self.segments[self._material] += pairwise(indices)
        elif keyword in ("usemtl", "mtllib", "o"):
            name = line.strip()[len(keyword) :].strip()  # "#" is part of many a name
            if keyword == "usemtl":
                self._material = name
            elif keyword == "mtllib":
                self.libraries.append(name)
            else:
                self.first_object = self.first_object or name
        elif keyword in _FREE_FORM:
            self._job.ignore("free-form curves and surfaces")

    def _add_numbers(self, keyword: str, words: list[str]) -> None:
        if keyword == "vt" and words:
            words = [*words, "0"][:2]
        elif len(words) < 3:
            raise ValueError(f"the {_LISTS[keyword]} is cut off")
        elif keyword == "v" and len(words) >= 6:
            words, self._has_colors = words[:6], True
        else:
            words = words[:3]
        self.lists[keyword].append(f"{keyword} {' '.join(words)}")

    def _add_face(self, corners: list[str]) -> None:
        joined = " ".join(corners) + " "
        if "-" in joined or "/ " in joined:
            corners = [self._absolute(corner) for corner in corners]
            joined = " ".join(corners)
        slashes, gaps = corners[0].count("/"), corners[0].count("//")
        if (joined.count("/"), joined.count("//")) != (slashes * len(corners), gaps * len(corners)):
            raise ValueError("the face is cut off, or its corners differ in form")
        faces = self.faces[self._material, ("v", "vn") if gaps else (*_LISTS,)[: slashes + 1]]
        faces.corners += corners
        faces.sizes.append(len(corners))

    def _absolute(self, corner: str) -> str:
        """A negative index counts back from this line, not from the end of the file."""
        indices = corner.rstrip("/").split("/")
        return "/".join(
            str(len(rows) + 1 + int(index)) if index.startswith("-") else index
            for index, rows in zip(indices, self.lists.values(), strict=False)
        )


def read(source: Source) -> trimesh.Scene:
    statements = _Statements(text.decode(source.data), source.job)
    if not statements.lists["v"]:
        raise BadValueError("it has no vertices: is it an OBJ file?")
    triangles = sum(len(f.corners) - 2 * len(f.sizes) for f in statements.faces.values())
    source.job.reserve(triangles=triangles, vertices=len(statements.lists["v"]))
    library = Library(statements.libraries, source)

    source.job.advance(0.5, "reading vertices")
    cloud = _load(statements.lists["v"])
    found: dict[str, Part] = {}
    has_several = len({material for material, _ in statements.faces}) > 1

    def add(part: Part, name: str | None = None) -> None:
        if part.get("vertex_colors") is not None:
            part["vertex_colors"] = parts.color_bytes(part["vertex_colors"])
        name = text.readable(name or statements.first_object or source.name)
        found[unique_name(name, found)] = part

    for (name, _), mesh in zip(statements.faces, _meshes(statements, cloud), strict=True):
        if material := library.get(name):
            mesh["visual"] = TextureVisuals(mesh["visual"] and mesh["visual"].uv, material)
        add(mesh, name if has_several else None)
    for name, segments in statements.segments.items():
        material = library.get(name)
        colors = None if material is None else np.tile(material.diffuse, (len(segments), 1))
        add(parts.lines(cloud["vertices"], np.array(segments), colors))
    if statements.points:
        parts.require_indices(np.array(statements.points), len(cloud["vertices"]), "a point")
        add({key: rows[statements.points] for key, rows in cloud.items()})
    if not found:
        if statements.lists["vt"]:
            source.job.warn("it has texture coordinates but no faces: it may be cut off")
        add(cloud)
    return parts.scene_of(found, source.job)


def _meshes(statements: _Statements, cloud: Part) -> list[Part]:
    """One mesh for each entry of `statements.faces`."""
    if not statements.faces:
        return []
    rows = [row for rows in statements.lists.values() for row in rows]
    for number, ((_, form), faces) in enumerate(statements.faces.items()):
        indices = _indices(faces, form, statements.lists)
        triangles, _ = triangulation.triangulate(
            cloud["vertices"][indices[:, 0]], np.array(faces.sizes)
        )
        corners = np.array(faces.corners, object)[triangles]
        rows += [f"o {number}", *(f"f {a} {b} {c}" for a, b, c in corners.tolist())]
    meshes = _load(rows)["geometry"]
    return [meshes[str(number)] for number in range(len(statements.faces))]


def _indices(faces: _Faces, form: tuple[str, ...], lists: dict[str, list[str]]) -> NDArray[Any]:
    """A row of indices from 0 for each corner. trimesh would pass over those out of range."""
    words = " ".join(faces.corners).replace("/", " ").split()
    try:
        indices = np.array(words, np.int64).reshape(-1, len(form))
    except (ValueError, OverflowError) as error:
        raise BadValueError(f"a face has an index that is no whole number: {error}") from None
    for keyword, column in zip(form, indices.T, strict=True):
        count = len(lists[keyword])
        # Some exporters index a list that they never write. Only the vertices are needed.
        if (count or keyword == "v") and not 1 <= column.min() <= column.max() <= count:
            wrong = column.min() if column.min() < 1 else column.max()
            raise BadValueError(f"a face uses {_LISTS[keyword]} {wrong}, but there are {count:,}")
    return indices - 1


def _load(rows: list[str]) -> dict[str, Any]:
    stream = io.BytesIO("\n".join(rows).encode("ascii", "replace"))
    try:
        return load_obj(stream, skip_materials=True, split_objects=True)
    except ValueError:
        for row in rows:
            if row.startswith("v") and not all(map(text.is_number, row.split()[1:])):
                shown = text.readable(row)[:60]
                raise BadValueError(f"{shown!r} should hold numbers such as 1.5") from None
        raise
