"""OFF, read as the ASCII PLY that it is but for its header: trimesh would drop its colours."""

from __future__ import annotations

import re

import trimesh

from ..core.errors import BadValueError
from . import ply, text
from .model_file import ModelFile

_HEADER = re.compile(r"\s*(?:ST)?C?(N?)OFF\s*(\d+)\s+(\d+)[^\n]*", re.IGNORECASE)
_CHANNELS = ("red", "green", "blue", "alpha")


def read(source: ModelFile) -> trimesh.Scene:
    content = re.sub(r"#.*", "", text.decode(source.data))
    found = _HEADER.match(content)
    if found is None:
        raise BadValueError("it does not begin with OFF and its counts")
    vertex_count, face_count = int(found[2]), int(found[3])
    rows = [row.split() for row in content[found.end() :].split("\n") if row.strip()]
    vertices, faces = rows[:vertex_count], rows[vertex_count:][:face_count]

    axes = ["x", "y", "z", *(["nx", "ny", "nz"] if found[1] else [])]
    header = ["ply", "format ascii 1.0", f"element vertex {vertex_count}"]
    header += [f"property double {axis}" for axis in axes]
    header += _color_properties([row[len(axes) :] for row in vertices], source)
    header += [f"element face {face_count}", "property list int int vertex_indices"]
    header += _color_properties(
        [row[int(row[0]) + 1 :] for row in faces if row[0].isdigit()], source
    )
    lines = [*header, "end_header", *map(" ".join, rows)]
    source.data = "\n".join(lines).encode("ascii", "replace")
    return ply.read(source)


def _color_properties(tails: list[list[str]], source: ModelFile) -> list[str]:
    """The properties for what follows the geometry in each row, if that is always a colour."""
    channels = min(map(len, tails), default=0)
    if channels not in (3, 4) and any(tails):
        source.context.ignore("further values that are not a colour on every row")
    return [f"property float {name}" for name in _CHANNELS[:channels]] if channels in (3, 4) else []
