"""STL, checked for its length first: trimesh takes a cut-off file for an empty one."""

from __future__ import annotations

import io
import re

import numpy as np
import trimesh
from numpy.typing import NDArray
from trimesh.exchange.stl import load_stl_ascii, load_stl_binary
from trimesh.util import unique_name

from ..core.errors import BadValueError
from . import parts, text
from .model_file import ModelFile
from .parts import Part

_HEADER_BYTES = 84
_TRIANGLE_BYTES = 50
_SOLID = re.compile(r"(?im)^[ \t]*(end ?)?solid\b(.*)")


def binary_length(data: bytes) -> int:
    """How long the file should be, if it is a binary STL."""
    return _HEADER_BYTES + _TRIANGLE_BYTES * int.from_bytes(data[80:_HEADER_BYTES], "little")


def read(source: ModelFile) -> trimesh.Scene:
    # Many a binary header begins with "solid" too, but a count of triangles holds a zero byte.
    start = text.decode(source.data[:1024])
    is_text = binary_length(source.data) != len(source.data) and "\0" not in start
    found = _read_text(source) if is_text else _read_binary(source)
    return parts.scene_of(found, source.context)


def _read_binary(source: ModelFile) -> dict[str, Part]:
    length = binary_length(source.data)
    count = (length - _HEADER_BYTES) // _TRIANGLE_BYTES
    if len(source.data) < length:
        raise BadValueError(
            f"it is cut off, or no STL file: {count:,} triangles need {length:,} bytes, "
            f"and it has {len(source.data):,}"
        )
    if len(source.data) >= length + _TRIANGLE_BYTES and source.data[length:].strip(b"\0"):
        raise BadValueError(f"its header counts {count:,} triangles, but more data follows them")
    source.context.reserve(triangles=count)
    if not count:
        return {}
    mesh = load_stl_binary(io.BytesIO(source.data[:length]))
    if default := re.search(rb"(?s)COLOR=(...)", source.data[:80]):
        mesh["face_colors"] = _face_colors(mesh["face_attributes"]["stl"], default[1])
    return {source.name: mesh}


def _face_colors(attributes: NDArray[np.uint16], default: bytes) -> NDArray[np.uint8]:
    """Materialise's colours: five bits a channel, or the header's where the top bit is set."""
    channels = attributes[:, None] >> np.array([0, 5, 10]) & 31
    uses_default = (attributes >= 0x8000) | (not attributes.any())
    return parts.color_bytes(
        np.where(uses_default[:, None], np.array([*default]) / 255, channels / 31)
    )


def _read_text(source: ModelFile) -> dict[str, Part]:
    content = text.decode(source.data)
    marks = list(_SOLID.finditer(content))
    if not marks or marks[0][1]:
        raise BadValueError('it is not binary STL, and does not begin with "solid"')
    found: dict[str, Part] = {}
    for opening, closing in zip(marks, [*marks[1:], None], strict=True):
        if closing is None and not opening[1]:
            raise BadValueError('it is cut off: "endsolid" is missing')
        body = content[opening.end() : closing and closing.start()].lower()
        corners = re.findall(r"vertex\s+(\S+\s+\S+\s+\S+)", body)
        if len(corners) != 3 * body.count("endloop"):
            raise BadValueError("a facet does not have three vertices")
        source.context.reserve(triangles=len(corners) // 3)
        if corners:
            name = text.readable(opening[2].strip()) or source.name
            found[unique_name(name, found)] = _load(corners)
    return found


def _load(corners: list[str]) -> Part:
    """Only the vertices are handed over: trimesh takes a word in a name for a keyword."""
    rows = "".join(f"vertex {' '.join(corner.split())}\n" for corner in corners)
    try:
        mesh = load_stl_ascii(io.BytesIO(f"solid\n{rows}endsolid".encode("ascii", "replace")))
    except ValueError:
        wrong = next(row for row in corners if not all(map(text.is_number, row.split())))
        raise BadValueError(f"the vertex {wrong[:60]!r} should be numbers such as 1.5") from None
    return {"vertices": mesh["vertices"], "faces": mesh["faces"]}
