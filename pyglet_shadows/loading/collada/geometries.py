"""A <geometry>'s primitives: every kind of polygon as triangles, and lines as segments."""

from __future__ import annotations

from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray
from trimesh.util import triangle_strips_to_faces

from ...core.errors import BadValueError
from .. import parts, triangulation
from ..parts import Part
from .elements import Elements, name_of, numbers

Integers = NDArray[np.int64]

_LINES = ("lines", "linestrips")
_SURFACES = ("triangles", "polylist", "polygons", "trifans", "tristrips")
_WIDTHS = {"POSITION": 3, "NORMAL": 3, "TEXCOORD": 2, "COLOR": 3}  # the fewest numbers in a row


class _Input(NamedTuple):
    semantic: str
    set: str | None
    offset: int  # the column of a corner's indices
    rows: NDArray[np.float64]


class Primitive:
    """Triangles or segments with one material symbol."""

    def __init__(self, element: Element, name: str, sources: _Sources) -> None:
        self.name = name
        self.symbol = element.get("material")
        self.is_lines = element.tag in _LINES
        self._context = sources.context
        self._inputs = sources.inputs_of(element)
        offsets = [int(entry.get("offset", 0)) for entry in element.iterfind("input")]
        self._stride = max(offsets, default=0) + 1
        # For each triangle or segment, for each of its corners, an index for each offset.
        self.cells = self._segments(element) if self.is_lines else self._triangles(element)
        self._context.reserve(triangles=0 if self.is_lines else len(self.cells), drawn=0)

    def mesh(self, uv_set: str | None) -> tuple[Part, NDArray[np.float64] | None]:
        """The triangles, and their uv from that set or else from the first."""
        wanted = [self._input(semantic, uv_set) for semantic in _WIDTHS]
        corners, faces = parts.distinct_corners(self.cells)
        positions, normals, uv, colors = (
            None if entry is None else self._values(entry, corners) for entry in wanted
        )
        mesh: Part = {"vertices": positions, "faces": faces, "vertex_normals": normals}
        if colors is not None:
            mesh["vertex_colors"] = parts.color_bytes(colors)
        return mesh, uv

    def lines(self, color: NDArray[np.uint8] | None) -> Part:
        position = self._position()
        colors = None if color is None else np.tile(color, (len(self.cells), 1))
        return parts.lines(position.rows, self.cells[..., position.offset], colors)

    def _input(self, semantic: str, uv_set: str | None = None) -> _Input | None:
        found = [entry for entry in self._inputs if entry.semantic == semantic]
        chosen = [entry for entry in found if semantic == "TEXCOORD" and entry.set == uv_set]
        return next(iter(chosen + found), None)

    def _position(self) -> _Input:
        position = self._input("POSITION")
        if position is None:
            raise BadValueError(f"the geometry {self.name!r} has faces but no positions")
        return position

    def _values(self, entry: _Input, corners: Integers) -> NDArray[np.float64]:
        indices = corners[:, entry.offset]
        if entry.semantic != "POSITION":
            indices = np.maximum(indices, 0)  # -1 is written for a corner that has none
        parts.require_indices(indices, len(entry.rows), f"the {entry.semantic} of {self.name!r}")
        return entry.rows[indices]

    def _corners(self, element: Element | None) -> Integers:
        indices = numbers(element, np.int64)
        if len(indices) % self._stride:
            raise BadValueError(f"a list of indices in {self.name!r} is cut off")
        return indices.reshape(-1, self._stride)

    def _joined(self, lists: list[Integers]) -> Integers:
        return np.concatenate([self._corners(None), *lists])

    def _grouped(self, corners: Integers, size: int, element: Element) -> Integers:
        self._compare_count(element, len(corners) // size)
        if len(corners) % size:
            raise BadValueError(f"a list of indices in {self.name!r} is cut off")
        return corners.reshape(-1, size, self._stride)

    def _compare_count(self, element: Element, count: int) -> None:
        declared = int(element.get("count") or 0)
        if count < declared:
            what = f"a <{element.tag}> of {self.name!r}"
            self._context.warn(f"{what} declares {declared:,} entries, but holds {count:,}")

    def _segments(self, element: Element) -> Integers:
        lists = [self._corners(entry) for entry in element.iterfind("p")]
        if element.tag == "lines":
            return self._grouped(self._joined(lists), 2, element)
        ends = self._joined([np.repeat(strip, 2, axis=0)[1:-1] for strip in lists])
        return ends.reshape(-1, 2, self._stride)

    def _triangles(self, element: Element) -> Integers:
        lists = [self._corners(entry) for entry in element.iterfind("p")]
        lists += map(self._bridged, element.iterfind("ph"))
        corners = self._joined(lists)
        if element.tag == "triangles":
            cells = self._grouped(corners, 3, element)
            if len(cells):
                self._position()
            return cells
        sizes = np.array([len(entry) for entry in lists], np.int64)
        if element.tag == "polylist":
            sizes = numbers(element.find("vcount"), np.int64)
            if sizes.sum() != len(corners) or sizes.min(initial=0) < 0:
                raise BadValueError(f"the <vcount> of {self.name!r} does not match its indices")
        self._compare_count(element, len(sizes))
        if not len(corners):
            return corners.reshape(0, 3, self._stride)
        positions = self._values(self._position(), corners)
        if element.tag == "tristrips":
            strips = np.split(np.arange(len(corners)), np.cumsum(sizes)[:-1])
            return corners[triangle_strips_to_faces(strips)]
        if element.tag == "trifans":
            return corners[triangulation.fans(sizes)[0]]
        return corners[triangulation.triangulate(positions, sizes, self._context)[0]]

    def _bridged(self, polygon: Element) -> Integers:
        """A polygon with holes, as one outline."""
        rings = [self._corners(ring) for ring in (polygon.find("p"), *polygon.iterfind("h"))]
        corners = self._joined(rings)
        positions = self._values(self._position(), corners)
        return corners[triangulation.bridge_holes(positions, list(map(len, rings)), self._context)]


def primitives_of(geometry: Element, elements: Elements) -> list[Primitive]:
    """Those that hold anything."""
    mesh = geometry.find("mesh")
    if mesh is None:
        elements.source.context.ignore("splines, convex hulls and other geometry that is no mesh")
        return []
    sources = _Sources(mesh, elements)
    entries = [entry for entry in mesh if entry.tag in _SURFACES + _LINES]
    primitives = [Primitive(entry, name_of(geometry), sources) for entry in entries]
    if not entries and numbers(mesh.find("source/float_array")).size:
        elements.source.context.warn(
            f"the geometry {name_of(geometry)!r} has vertices but no faces"
        )
    return [primitive for primitive in primitives if len(primitive.cells)]


class _Sources:
    """The tables of one <mesh>, each read once."""

    def __init__(self, mesh: Element, elements: Elements) -> None:
        self.context = elements.source.context
        self._mesh = mesh
        self._elements = elements
        self._own = {f"#{source.get('id')}": source for source in mesh.iterfind("source")}
        self._tables: dict[Element, NDArray[np.float64]] = {}

    def inputs_of(self, primitive: Element) -> list[_Input]:
        inputs = []
        for shared in primitive.iterfind("input"):
            is_vertex = shared.get("semantic") == "VERTEX"
            for entry in self._mesh.findall("vertices/input") if is_vertex else [shared]:
                semantic = entry.get("semantic", "")
                rows = self._rows(entry.get("source", ""), semantic)
                if rows is not None:
                    offset = int(shared.get("offset", 0))
                    inputs.append(_Input(semantic, entry.get("set"), offset, rows))
        return inputs

    def _rows(self, url: str, semantic: str) -> NDArray[Any] | None:
        if semantic not in _WIDTHS:
            return None
        source = self._own[url] if url in self._own else self._elements.follow("source", url)
        if source is None:
            return None
        if source not in self._tables:
            self._tables[source] = self._table(source, _WIDTHS[semantic])
        table = self._tables[source]
        if not len(table):
            return None
        if table.shape[1] < _WIDTHS[semantic]:
            self.context.warn(f"the source {name_of(source)!r} has too few numbers for {semantic}")
            return None
        return table[:, : 4 if semantic == "COLOR" else _WIDTHS[semantic]]

    def _table(self, source: Element, width: int) -> NDArray[np.float64]:
        accessor = source.find("technique_common/accessor")
        if accessor is None:
            accessor = Element("accessor")
        array = next((entry for entry in source if entry.tag.endswith("_array")), None)
        if array is None:
            array = self._elements.follow("float_array", accessor.get("source"))
        values = numbers(array)[int(accessor.get("offset", 0)) :]
        params = accessor.findall("param")
        stride = max(int(accessor.get("stride") or len(params) or width), 1)
        named = [column for column, param in enumerate(params[:stride]) if param.get("name")]
        columns = named if len(named) >= width else list(range(min(stride, 4)))
        starts = np.arange(0, len(values) - columns[-1], stride)
        return values[starts[:, None] + columns]
