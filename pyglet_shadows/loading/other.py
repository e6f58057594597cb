"""The formats that trimesh reads unaided, held to the same limits and rules."""

from __future__ import annotations

import io

import numpy as np
import trimesh

from ..core.errors import BadValueError
from . import archives, extras, text, xml_text
from .resolver import ImageResolver
from .source import Source


def read_dxf(source: Source) -> trimesh.Scene:
    lines = text.decode(source.data).split("\n")
    if "EOF" not in map(str.strip, lines):
        raise BadValueError('it is cut off, or no ASCII DXF file: "EOF" is missing')
    return _read(source, "dxf", "\n".join(map(text.readable, lines)).encode())


def read_xaml(source: Source) -> trimesh.Scene:
    extras.require("lxml", f"reading {source.name}")
    xml_text.scan(source.data)
    return _read(source, "xaml", source.data)


def read_3dxml(source: Source) -> trimesh.Scene:
    for package in ("lxml", "networkx"):
        extras.require(package, f"reading {source.name}")
    return _read(source, "3dxml", archives.pack_zip(archives.unpack_zip(source.data, source.job)))


def _read(source: Source, file_type: str, data: bytes) -> trimesh.Scene:
    with ImageResolver(source) as resolver:
        scene = trimesh.load_scene(io.BytesIO(data), file_type, resolver)
    if not any(len(geometry.vertices) for geometry in scene.geometry.values()):
        raise BadValueError("it holds no geometry that can be read")
    for name, geometry in scene.geometry.items():
        if not np.isfinite(geometry.vertices).all():
            raise BadValueError(f"a vertex of {name!r} holds NaN or infinity")
        uses = len(scene.graph.geometry_nodes.get(name, ()))
        source.job.reserve(triangles=uses * len(getattr(geometry, "faces", ())), nodes=uses)
    return scene
