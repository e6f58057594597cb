"""DXF, XAML and 3DXML, which trimesh reads unaided, held to the same limits and rules."""

from __future__ import annotations

import io

import numpy as np
import trimesh

from ..core.errors import BadValueError
from . import archives, optional, text, xml_text
from .load_context import LoadContext
from .model_file import ModelFile
from .resolver import ImageResolver

_DXF_READ = {
    *("LINE", "LWPOLYLINE", "POLYLINE", "VERTEX", "SEQEND", "ARC", "CIRCLE", "SPLINE", "TEXT"),
    *("INSERT", "BLOCK", "ENDBLK", "VIEWPORT", "SECTION", "ENDSEC", "EOF"),
}
_DXF_HEIGHTS = ("30", "31", "38")
_XAML_IGNORED = {"ImageBrush": "textures"} | dict.fromkeys(
    ("TranslateTransform3D", "RotateTransform3D", "ScaleTransform3D"), "transforms but matrices"
)


def read_dxf(source: ModelFile) -> trimesh.Scene:
    lines = text.decode(source.data).split("\n")
    if "EOF" not in map(str.strip, lines):
        raise BadValueError('it is cut off, or no ASCII DXF file: "EOF" is missing')
    _note_ignored_entities([line.strip() for line in lines], source.context)
    return _read(source, "dxf", "\n".join(map(text.readable, lines)).encode())


def _note_ignored_entities(lines: list[str], context: LoadContext) -> None:
    """trimesh reads a DXF file's curves, flat. The lines are pairs of a group code and a value."""
    section = previous = ""
    for code, value in zip(lines[::2], lines[1::2], strict=False):
        if previous == "SECTION":
            section = value
        elif section in ("ENTITIES", "BLOCKS"):
            if code == "0" and value not in _DXF_READ:
                context.ignore(f"{text.readable(value)} entities")
            elif code in _DXF_HEIGHTS and text.is_number(value) and float(value):
                context.ignore("heights above the plane z = 0")
        previous = value if code == "0" else ""


def read_xaml(source: ModelFile) -> trimesh.Scene:
    optional.require("lxml", f"reading {source.name}")

    def note_ignored(tag: str, _: xml_text.Attributes) -> None:
        if tag in _XAML_IGNORED:
            source.context.ignore(_XAML_IGNORED[tag])

    xml_text.scan(source.data, note_ignored)
    return _read(source, "xaml", source.data)


def read_3dxml(source: ModelFile) -> trimesh.Scene:
    for package in ("lxml", "networkx"):
        optional.require(package, f"reading {source.name}")
    return _read(
        source, "3dxml", archives.pack_zip(archives.unpack_zip(source.data, source.context))
    )


def _read(source: ModelFile, file_type: str, data: bytes) -> trimesh.Scene:
    with ImageResolver(source) as resolver:
        scene = trimesh.load_scene(io.BytesIO(data), file_type, resolver)
    if not any(len(geometry.vertices) for geometry in scene.geometry.values()):
        raise BadValueError("it holds no geometry that can be read")
    for name, geometry in scene.geometry.items():
        if not np.isfinite(geometry.vertices).all():
            raise BadValueError(f"a vertex of {name!r} holds NaN or infinity")
        uses = len(scene.graph.geometry_nodes.get(name, ()))
        triangles = len(getattr(geometry, "faces", ()))
        source.context.reserve(triangles=triangles, drawn=uses * triangles, nodes=uses)
    return scene
