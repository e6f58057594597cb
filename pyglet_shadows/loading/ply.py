"""PLY. trimesh decodes the tables, and their columns are given their meaning here."""

from __future__ import annotations

import io
import re
import struct
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import trimesh
from numpy.typing import NDArray
from trimesh.exchange.ply import load_ply
from trimesh.visual import TextureVisuals

from ..core.errors import BadValueError
from . import parts, text, triangulation
from .load_context import LoadContext
from .model_file import ModelFile
from .parts import Part

_END_OF_HEADER = re.compile(rb"(?im)(?:^|\r)[ \t]*end_header[ \t]*(\r\n|\r|\n|\Z)")
_CODES = {"char": "b", "uchar": "B", "short": "h", "ushort": "H", "int": "i", "uint": "I"}
_CODES |= {"int8": "b", "uint8": "B", "int16": "h", "uint16": "H", "int32": "i", "uint32": "I"}
_CODES |= {"int64": "q", "uint64": "Q", "float16": "e", "float": "f", "float32": "f"}
_CODES |= {"double": "d", "float64": "d"}
_COLOR_NAMES = (
    ("red", "green", "blue", "alpha"),
    ("diffuse_red", "diffuse_green", "diffuse_blue", "diffuse_alpha"),
    ("r", "g", "b", "a"),
)
_UV_NAMES = (("s", "t"), ("u", "v"), ("texture_u", "texture_v"), ("texture_s", "texture_t"))


class _Property(NamedTuple):
    type: str
    count_type: str | None  # set for a list


@dataclass
class _Element:
    """One table of the file."""

    name: str
    count: int
    properties: dict[str, _Property] = field(default_factory=dict)
    data: Any = None  # as trimesh gives it: a structured array or a dict of arrays

    def columns(self, *names: str) -> NDArray[Any] | None:
        if not all(name in self.properties for name in names):
            return None
        return np.column_stack([np.ravel(self.data[name]) for name in names])

    def lists(self, name: str) -> tuple[NDArray[Any], NDArray[np.int64]]:
        """A list property's values, end to end, and how many belong to each row."""
        rows = self.data[name]
        if rows.dtype == object:
            return np.concatenate(rows), np.array([len(row) for row in rows])
        values = np.ravel(rows["f1"] if rows.dtype.names else rows)
        return values, np.full(self.count, len(values) // self.count)

    def colors(self) -> NDArray[np.uint8] | None:
        for names in _COLOR_NAMES:
            for present in (names, names[:3]):
                if (raw := self.columns(*present)) is not None:
                    return parts.color_bytes(raw)
        return None


def read(source: ModelFile) -> trimesh.Scene:
    data = source.data
    if text.wide_encoding(data):
        data = text.decode(data).encode()
    end = _END_OF_HEADER.search(data)
    if end is None:
        raise BadValueError("it has no end_header: it is cut off, or no PLY file")
    # A binary body may well begin with the byte of a line feed.
    header = data[: end.start()]
    body_start = end.end() - (end[1] == b"\r\n" and b"\n" not in header)
    encoding, elements, textures = _read_header(text.decode(header))
    counts = {element.name: element.count for element in elements}
    source.context.reserve(triangles=counts.get("face", 0), vertices=counts.get("vertex", 0))
    if "vertex" not in counts:
        return trimesh.Scene()
    _decode_tables(encoding, elements, data[body_start:], source.context)
    tables = {element.name: element for element in elements}
    return parts.scene_of(_parts_of(tables, textures, source), source.context)


def _read_header(header: str) -> tuple[str, list[_Element], list[str]]:
    encoding = ""
    elements: list[_Element] = []
    textures = []
    for line in header.split("\n"):
        match line.lower().split():
            case ["format", "ascii" | "binary_little_endian" | "binary_big_endian" as name, *_]:
                encoding = name
            case ["element", name, count] if count.isdigit():
                elements.append(_Element(name, int(count)))
            case ["property", kind, name] if elements and kind in _CODES:
                elements[-1].properties[name] = _Property(kind, None)
            case ["property", "list", size, kind, name] if elements and {size, kind} <= {*_CODES}:
                elements[-1].properties[name] = _Property(kind, size)
            case ["comment", "texturefile", _, *_]:
                textures.append(line.split(None, 2)[2].strip())
            case ["format" | "element" | "property", *_]:
                raise BadValueError(f"the header line {text.readable(line)[:60]!r} is not valid")
    if not encoding:
        raise BadValueError("its header names no format")
    return encoding, [element for element in elements if element.count], textures


def _decode_tables(
    encoding: str, elements: list[_Element], body: bytes, context: LoadContext
) -> None:
    """Fill in each element's `data`."""
    if encoding == "ascii":
        rows = [row for row in text.decode(body).split("\n") if row.strip()]
    else:
        order = ">" if "big" in encoding else "<"
        if _has_even_rows(elements, body, order):
            _load(encoding, elements, body)
            return
        rows = _rows_as_text(elements, body, order)
    _require_rows(elements, rows)
    surplus = rows[sum(element.count for element in elements) :]
    if count := sum(text.is_number(row.split()[0]) for row in surplus):
        context.warn(f"{count:,} rows follow those that its header counts, and are left out")
    _load("ascii", elements, "\n".join(rows).encode("ascii", "replace"))


def _load(encoding: str, elements: list[_Element], body: bytes) -> None:
    header = ["ply", f"format {encoding} 1.0"]
    for number, element in enumerate(elements):
        header.append(f"element table{number} {element.count}")  # so trimesh only decodes it
        for name, (kind, count_type) in element.properties.items():
            if encoding == "ascii" and _CODES[kind] == "f":
                kind = "double"  # a survey's coordinates need every digit that was written
            header.append(f"property {f'list {count_type} ' if count_type else ''}{kind} {name}")
    stream = io.BytesIO("\n".join([*header, "end_header\n"]).encode("utf-8", "replace") + body)
    tables = load_ply(stream, skip_materials=True)["metadata"]["_ply_raw"]
    for element, table in zip(elements, tables.values(), strict=True):
        element.data = table["data"]


def _has_even_rows(elements: list[_Element], body: bytes, order: str) -> bool:
    """Whether every row is laid out as its table's first one, which trimesh takes for granted."""
    start = 0
    for element in elements:
        size = 0
        counters = []
        for kind, count_type in element.properties.values():
            length = 1
            if count_type:
                counters.append((start + size, order + _CODES[count_type]))
                (length,) = _unpack(counters[-1][1], body, start + size, element)
                size += struct.calcsize(counters[-1][1])
            size += length * struct.calcsize(order + _CODES[kind])
        start += size * element.count
        if start > len(body) and not counters:
            raise _cut_off(element)
        if start > len(body):
            return False
        for offset, code in counters:
            lengths = np.ndarray((element.count,), code, body, offset, (size,))
            if lengths[0] < 2 or (lengths != lengths[0]).any():
                return False
    return start == len(body)


def _rows_as_text(elements: list[_Element], body: bytes, order: str) -> list[str]:
    """A binary body as ASCII, in which trimesh does read polygons of mixed sizes."""
    rows = []
    at = 0
    for element in elements:
        for _ in range(element.count):
            values: list[float] = []
            for kind, count_type in element.properties.values():
                length = 1
                if count_type:
                    (length,) = _unpack(order + _CODES[count_type], body, at, element)
                    at += struct.calcsize(order + _CODES[count_type])
                    values.append(length)
                layout = f"{order}{length}{_CODES[kind]}"
                values += _unpack(layout, body, at, element)
                at += struct.calcsize(layout)
            if not values:
                raise BadValueError(f"its {element.name} table has no properties")
            rows.append(" ".join(map(str, values)))
    return rows


def _unpack(layout: str, body: bytes, offset: int, element: _Element) -> tuple[Any, ...]:
    try:
        return struct.unpack_from(layout, body, offset)
    except struct.error:
        raise _cut_off(element) from None


def _require_rows(elements: list[_Element], rows: list[str]) -> None:
    """trimesh reads whatever rows there are, without a word about those that are not."""
    start = 0
    for element in elements:
        if start + element.count > len(rows):
            raise _cut_off(element)
        for row in rows[start : start + element.count]:
            if not _is_whole(row.split(), element):
                shown = text.readable(row)[:60]
                raise BadValueError(f"the {element.name} {shown!r} is cut off or malformed")
        start += element.count


def _is_whole(words: list[str], element: _Element) -> bool:
    at = 0
    for _, count_type in element.properties.values():
        if count_type:
            if at >= len(words) or not words[at].isdigit():
                return False
            at += int(words[at])
        at += 1
    return at <= len(words)


def _cut_off(element: _Element) -> BadValueError:
    return BadValueError(f"it is cut off: its {element.count:,} {element.name} rows do not fit")


def _parts_of(
    tables: dict[str, _Element], textures: list[str], source: ModelFile
) -> dict[str, Part]:
    vertex = tables["vertex"]
    positions = vertex.columns("x", "y", "z")
    if positions is None:
        raise BadValueError("its vertices lack x, y or z")
    cloud: Part = {"vertices": positions.astype(np.float64), "vertex_colors": vertex.colors()}
    for name, table in tables.items():
        has_lists = any(entry.count_type for entry in table.properties.values())  # as faces have
        if name == "material" or (has_lists and name not in ("vertex", "face")):
            source.context.ignore(f"the {text.readable(name)} table")

    found = {}
    if "face" in tables:
        found[source.name] = _mesh(cloud, vertex, tables["face"], textures, source)
    segments = tables["edge"].columns("vertex1", "vertex2") if "edge" in tables else None
    if segments is not None:
        parts.require_indices(segments, vertex.count, "an edge")
        colors = tables["edge"].colors()
        if colors is None and cloud["vertex_colors"] is not None:
            colors = cloud["vertex_colors"][segments[:, 0]]
        name = f"{source.name} edges" if found else source.name
        found[name] = parts.lines(cloud["vertices"], segments, colors)
    return found or {source.name: cloud}


def _mesh(
    cloud: Part, vertex: _Element, face: _Element, textures: list[str], source: ModelFile
) -> Part:
    names = [name for name in ("vertex_indices", "vertex_index") if name in face.properties]
    if not names:
        raise BadValueError("its faces lack vertex_indices")
    indices, sizes = face.lists(names[0])
    indices = indices.astype(np.int64)
    parts.require_indices(indices, vertex.count, "a face")
    source.context.reserve(triangles=len(indices) - 3 * face.count)  # one a face is counted already
    triangles, owner = triangulation.triangulate(cloud["vertices"][indices], sizes, source.context)

    per_vertex = cloud | {"vertex_normals": vertex.columns("nx", "ny", "nz")}
    uv = next((found for pair in _UV_NAMES if (found := vertex.columns(*pair)) is not None), None)
    if "texcoord" in face.properties and len(values := face.lists("texcoord")[0]):
        if len(values) != 2 * len(indices):
            raise BadValueError("its faces do not have two texcoord values for each corner")
        # Corners that differ in uv need vertices of their own; trimesh merges the rest again.
        per_vertex = {key: rows[indices] for key, rows in per_vertex.items() if rows is not None}
        uv, indices = values.reshape(-1, 2), np.arange(len(indices))
    mesh = per_vertex | {"faces": indices[triangles]}

    # MeshLab writes both kinds of colour, and fills the unused kind with one value.
    by_vertex, by_face = cloud["vertex_colors"], face.colors()
    if by_face is not None and (by_vertex is None or _prefers_faces(by_vertex, by_face)):
        mesh.update(vertex_colors=None, face_colors=by_face[owner])
    if len(textures) > 1:
        source.context.ignore("all textures but the first")
    image = source.image(textures[0]) if textures and uv is not None else None
    if image is not None:
        mesh["visual"] = TextureVisuals(uv, image=image)
    elif uv is not None and by_vertex is None and by_face is None:
        mesh["visual"] = TextureVisuals(uv)
    elif uv is not None:
        mesh.update(vertex_attributes={"uv": uv}, process=False)
    return mesh


def _prefers_faces(by_vertex: NDArray[np.uint8], by_face: NDArray[np.uint8]) -> bool:
    return bool((by_vertex == by_vertex[0]).all() and (by_face != 255).any())
