"""glTF's primitives: every mode and every way to store a vertex, as triangles, lines or points."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from trimesh.exchange.gltf.extensions import draco_decode
from trimesh.util import triangle_strips_to_faces

from ...core.color import srgb_from_linear
from ...core.errors import BadValueError
from ...scene.file_materials import GltfVisuals
from .. import optional, parts
from ..parts import Part
from .document import Document, Json
from .material_reader import MaterialReader

POINTS, LINES, LINE_LOOP, LINE_STRIP, TRIANGLES, TRIANGLE_STRIP, TRIANGLE_FAN = range(7)
_DRACO = "KHR_draco_mesh_compression"


def count_triangles(primitive: Json, document: Document) -> int:
    mode = primitive.get("mode", TRIANGLES)
    if mode not in range(7):
        raise BadValueError(f"a primitive has the unknown mode {mode!r}")
    count = _count_corners(primitive, document)
    return 0 if mode < TRIANGLES else count // 3 if mode == TRIANGLES else max(count - 2, 0)


def _count_corners(primitive: Json, document: Document) -> int:
    if "POSITION" not in primitive["attributes"]:
        return 0
    index = primitive.get("indices", primitive["attributes"]["POSITION"])
    return document.item("accessors", index)["count"]


def _is_drawn(primitive: Json, document: Document) -> bool:
    mode = primitive.get("mode", TRIANGLES)
    needed = 1 if mode == POINTS else 2 if mode < TRIANGLES else 3
    return _count_corners(primitive, document) >= needed


def simplify(document: Document) -> list[Json]:
    """Replace each primitive with a plain one. Returns the originals, in trimesh's order."""
    originals = []
    for mesh in document.tree.get("meshes", []):
        drawn = [primitive for primitive in mesh["primitives"] if _is_drawn(primitive, document)]
        if len(drawn) < len(mesh["primitives"]):
            document.source.context.ignore("primitives that lack positions or have too few corners")
        mesh["primitives"] = [_plain(primitive, document) for primitive in drawn]
        originals += drawn
    for node in document.tree.get("nodes", []):
        if "mesh" in node and not document.item("meshes", node["mesh"])["primitives"]:
            del node["mesh"]  # trimesh would drop the node, and cut off its children
    return originals


def _plain(primitive: Json, document: Document) -> Json:
    attributes = primitive["attributes"]
    count = document.item("accessors", attributes["POSITION"])["count"]
    corners = _count_corners(primitive, document)
    mode = primitive.get("mode", TRIANGLES)
    document.source.context.reserve(vertices=count if mode >= TRIANGLES else max(count, corners))
    if _DRACO in primitive.get("extensions", {}):
        _decompress(primitive, document)
    kept = [name for name in attributes if name in ("POSITION", "NORMAL")]
    plain: Json = {"attributes": {name: document.as_floats(attributes[name]) for name in kept}}
    if mode < TRIANGLES:
        return plain | {"mode": POINTS}  # trimesh joins all lines into one: `complete` adds them
    plain["attributes"] |= {name: index for name, index in attributes.items() if name[0] == "_"}
    return plain | {"indices": document.add(_triangles(primitive, document).reshape(-1, 1))}


def _decompress(primitive: Json, document: Document) -> None:
    if "bufferView" in document.item("accessors", primitive["attributes"]["POSITION"]):
        return  # the file has an uncompressed copy
    optional.require("DracoPy", f"the Draco compression in {document.source.name}")
    data = primitive["extensions"][_DRACO]
    views = {data["bufferView"]: bytes(document.view(data["bufferView"]))}
    arguments: Any = {"data": data, "primitive": primitive, "views": views}
    # Called directly: as a hook, its failure would be logged and the mesh left as zeros.
    draco_decode(arguments | {"accessors": document.decompressed})
    if primitive["attributes"]["POSITION"] not in document.decompressed:
        raise BadValueError("a Draco mesh holds no positions")
    if primitive.get("mode") == TRIANGLE_STRIP:
        primitive["mode"] = TRIANGLES  # which is what the decoder gives


def _corners(primitive: Json, document: Document) -> NDArray[np.int64]:
    if "indices" in primitive:
        return document.values(primitive["indices"]).ravel().astype(np.int64)
    return np.arange(len(document.values(primitive["attributes"]["POSITION"])))


def _triangles(primitive: Json, document: Document) -> NDArray[np.int64]:
    corners = _corners(primitive, document)
    mode = primitive.get("mode", TRIANGLES)
    if mode == TRIANGLE_STRIP:
        return triangle_strips_to_faces([corners])
    if mode == TRIANGLE_FAN:
        return np.column_stack([np.full(len(corners) - 2, corners[0]), corners[1:-1], corners[2:]])
    if len(corners) % 3:
        document.source.context.warn("a mesh ends in the middle of a triangle, which is left out")
    return corners[: len(corners) // 3 * 3].reshape(-1, 3)


def _segments(corners: NDArray[np.int64], mode: int) -> NDArray[np.int64]:
    if mode == LINES:
        return corners[: len(corners) // 2 * 2].reshape(-1, 2)
    loop = np.column_stack([corners, np.roll(corners, -1)])
    return loop if mode == LINE_LOOP else loop[:-1]


def complete(part: Part, primitive: Json, document: Document, materials: MaterialReader) -> Part:
    """Add the colours, uv, material and lines to what trimesh made of a plain primitive."""
    # To `appearance_of`, this key means a material that trimesh loaded unaided.
    part["metadata"].pop("from_gltf_primitive", None)
    vertices, material = part["vertices"], primitive.get("material")

    def attribute(name: str) -> NDArray[Any] | None:
        if name not in primitive["attributes"]:
            return None
        rows = document.values(primitive["attributes"][name])
        if len(rows) != len(vertices):
            raise BadValueError(f"a mesh has {len(vertices):,} vertices but {len(rows):,} {name}")
        is_integer_color = name == "COLOR_0" and rows.dtype.kind == "u"  # lacks "normalized"
        return rows / np.iinfo(rows.dtype).max if is_integer_color else rows.astype(np.float64)

    attribute("NORMAL")  # trimesh has read them, but would drop too few without a word
    colors = attribute("COLOR_0")
    mode = primitive.get("mode", TRIANGLES)
    if mode < TRIANGLES:
        corners = _corners(primitive, document)
        parts.require_indices(corners, len(vertices), "a point or a line")
        srgb = _srgb_bytes(colors, len(vertices), material, document, materials)
        if mode == POINTS:
            chosen = None if srgb is None else srgb[corners]
            return part | {"vertices": vertices[corners], "vertex_colors": chosen}
        segments = _segments(corners, mode)
        return part | parts.lines(
            vertices, segments, None if srgb is None else srgb[segments[:, 0]]
        )

    if "NORMAL" not in primitive["attributes"]:
        part["metadata"]["flat_shading"] = True
    uv_sets = [0] if material is None else materials.uv_sets(material)
    uv, *second_uv = (_upward(attribute(f"TEXCOORD_{number}")) for number in uv_sets)
    if material is None:
        part["vertex_colors"] = _srgb_bytes(colors, len(vertices), None, document, materials)
        if uv is not None:
            part.setdefault("vertex_attributes", {})["uv"] = uv
        return part
    visual = part["visual"] = GltfVisuals(uv, materials.get(material))
    if colors is not None:
        visual.vertex_attributes["color"] = colors.astype(np.float32)
    if second_uv and second_uv[0] is not None:
        visual.vertex_attributes["uv2"] = second_uv[0]
    elif second_uv:
        document.source.context.warn(f"a mesh lacks TEXCOORD_{uv_sets[1]}, which a texture uses")
    has_use_for_tangents = "NORMAL" in primitive["attributes"] and visual.material.normalTexture
    if has_use_for_tangents and (tangents := attribute("TANGENT")) is not None:
        visual.set_tangents(tangents, vertices)
    return part


def _upward(uv: NDArray[Any] | None) -> NDArray[Any] | None:
    if uv is not None:
        uv[:, 1] = 1 - uv[:, 1]
    return uv


def _srgb_bytes(
    colors: NDArray[Any] | None,
    count: int,
    material: int | None,
    document: Document,
    materials: MaterialReader,
) -> NDArray[np.uint8] | None:
    """COLOR_0 times the base colour, for geometry that has no material in trimesh."""
    if colors is None and material is None:
        return None
    rgba = np.ones((count, 4))
    if colors is not None:
        rgba[:, : colors.shape[1]] = np.nan_to_num(colors).clip(0, 1)
    # trimesh exports its sRGB colours and their alpha as they are, and they should come back so.
    if material is None and "trimesh" in str(document.tree["asset"].get("generator")):
        return (rgba * 255).round().astype(np.uint8)
    entry = {} if material is None else document.item("materials", material)
    rgba *= 1 if material is None else materials.plain_color(material)
    rgba[:, :3] = srgb_from_linear(rgba[:, :3])
    if entry.get("alphaMode", "OPAQUE") == "OPAQUE":
        rgba[:, 3] = 1
    return (rgba.clip(0, 1) * 255).round().astype(np.uint8)
