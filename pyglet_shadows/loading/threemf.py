"""3MF: a zip of XML parts, whose objects may be built from one another, across parts too."""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import trimesh
from numpy.typing import NDArray
from trimesh.util import unique_name

from ..core.errors import BadValueError
from . import archives, audit, parts, text, xml_text
from .graph_size import DeclaredNode, reserve_hierarchy
from .load_context import LoadContext
from .model_file import ModelFile
from .parts import Part
from .xml_text import Attributes

_IGNORED = {
    "texture2d": "3MF textures",
    "texture2dgroup": "3MF textures",
    "compositematerials": "3MF composite materials",
    "multiproperties": "3MF layered properties",
    "beamlattice": "beam lattices",
    "slicestack": "slices",
    "booleanshape": "boolean shapes",
    "displacementmesh": "displacement meshes",
}
_USUAL_ROOT = "3d/3dmodel.model"
_NO_COLOR = (204, 204, 204, 255)  # the grey of a mesh that has none

_Key = tuple[str, str]  # a part's name, and an id within it


class _Use(NamedTuple):
    """A build item or a component."""

    key: _Key
    matrix: NDArray[np.float64]
    part_number: str | None


class _Placement(NamedTuple):
    use: _Use
    matrix: NDArray[np.float64]  # to the world
    parent: _Key | None


@dataclass
class _Object:
    attributes: Attributes
    vertices: array[float] = field(default_factory=lambda: array("d"))
    faces: array[int] = field(default_factory=lambda: array("q"))
    colors: dict[int, list[tuple[int, ...]]] = field(default_factory=dict)  # a face's, by corner
    uses: list[_Use] = field(default_factory=list)


class _ModelPart:
    """One .model file, read tag by tag: a tree of its triangles would take far more memory."""

    def __init__(self, name: str, data: bytes, context: LoadContext) -> None:
        self.objects: dict[_Key, _Object] = {}
        self.build = _Object({})
        self.metadata = {"units": "millimeters"}
        self.unused_palettes: dict[str, None] = {}
        self._name = name
        self._context = context
        self._palettes: dict[str, list[tuple[int, ...]]] = {}
        self._palette: list[tuple[int, ...]] = []
        self._ignored_ids: set[str | None] = set()
        self._object = _Object({})
        self._open_metadata: str | None = None
        try:
            xml_text.scan(data, self._start, on_text=self._text)
        except KeyError as error:
            raise BadValueError(f"an element of {name} lacks the attribute {error}") from None

    def _start(self, tag: str, values: Attributes) -> None:
        self._open_metadata = None
        current = self._object
        if tag == "triangle":
            has_group = "pid" in values or "pid" in current.attributes
            if has_group and (colors := self._colors(current.attributes | values)):
                current.colors[len(current.faces) // 3] = colors
            current.faces.extend((int(values["v1"]), int(values["v2"]), int(values["v3"])))
        elif tag == "vertex":
            current.vertices.extend([float(values[axis].replace(",", ".")) for axis in "xyz"])
        elif tag == "object":
            if (self._name, values["id"]) in self.objects:
                self._context.warn(f"two objects have the id {values['id']}: the first is left out")
            self._object = self.objects[self._name, values["id"]] = _Object(values)
        elif tag in ("component", "item"):
            (current if tag == "component" else self.build).uses.append(self._use(values))
        elif tag in ("basematerials", "colorgroup"):
            self._palette = self._palettes[values["id"]] = []
            self.unused_palettes[values["id"]] = None
        elif tag in ("base", "color"):
            digits = (values.get("displaycolor") or values.get("color", "")).strip("# ")
            self._palette.append((*bytes.fromhex(digits), 255)[:4] if digits else _NO_COLOR)
        elif tag == "model":
            self.metadata["units"] = values.get("unit", self.metadata["units"])
        elif tag == "metadata" and not self.objects:
            self._open_metadata = values.get("name")
        elif tag in _IGNORED:
            self._context.ignore(_IGNORED[tag])
            self._ignored_ids.add(values.get("id"))

    def _text(self, content: str) -> None:
        if self._open_metadata and content.strip():
            self.metadata.setdefault(self._open_metadata, content)

    def _use(self, values: Attributes) -> _Use:
        paths = (path for name, path in values.items() if name.rpartition(":")[2] == "path")
        matrix = np.eye(4)
        if "transform" in values:
            numbers = text.numbers(values["transform"].replace(",", "."))
            if len(numbers) != 12:
                raise BadValueError(f"a transform has {len(numbers)} numbers, not 12")
            matrix[:3] = numbers.reshape(4, 3).T
        key = _part_name(next(paths, self._name)), values["objectid"]
        return _Use(key, matrix, values.get("partnumber"))

    def _colors(self, values: Attributes) -> list[tuple[int, ...]] | None:
        """The colours of a triangle's corners, from its own attributes over its object's."""
        palette = self._palettes.get(values["pid"])
        if palette is None:
            if values["pid"] not in self._ignored_ids:
                self._context.warn(
                    f"the colour group {values['pid']} is used but is not in the file"
                )
            return None
        self.unused_palettes.pop(values["pid"], None)
        first = values.get("p1") or values.get("pindex", "0")
        indices = [int(values.get(name) or first) for name in ("p1", "p2", "p3")]
        if not 0 <= min(indices) <= max(indices) < len(palette):
            self._context.warn(f"a triangle uses a colour that the group {values['pid']} lacks")
            return None
        return [palette[index] for index in indices]


def read(source: ModelFile) -> trimesh.Scene:
    context = source.context
    members = archives.unpack_zip(source.data, context)
    members = {_part_name(name): data for name, data in members.items()}
    root_name = _root_name(members)
    root = _ModelPart(root_name, members[root_name], context)
    objects: dict[Any, _Object] = {None: root.build, **root.objects}
    # The production extension lets the root part, and no other, use objects of other parts.
    wanted = [use.key[0] for entry in objects.values() for use in entry.uses]
    for name in dict.fromkeys([*wanted, *filter(lambda name: name.endswith(".model"), members)]):
        if name != root_name and name in members:
            objects |= _ModelPart(name, members[name], context).objects

    declared: dict[Any, DeclaredNode] = {}
    for key, entry in objects.items():
        label = "" if key is None else f"{key[0]}#{key[1]}"
        children = [use.key for use in entry.uses]
        declared[key] = DeclaredNode(children, len(entry.faces) // 3, nodes=bool(key), name=label)
        for part, number in (child for child in children if child not in objects):
            raise BadValueError(f"it uses object {number} of {part}, which does not exist")
    context.reserve(triangles=sum(node.triangles for node in declared.values()), drawn=0)
    reserve_hierarchy(declared, None, context)

    del objects[None]
    names = _object_names(objects)
    placed = list(_placed(root.build, objects))
    meshes = {key: names[key] for key, entry in objects.items() if entry.faces}
    builder = parts.SceneBuilder()
    for key, name in (meshes | _solidworks_names(meshes, placed, names)).items():
        builder.add(key, name, _mesh(objects[key]) | {"metadata": dict(root.metadata)})
    for use, matrix, _ in placed:
        builder.place(use.key, use.part_number or names[use.key], matrix)
    used = {use.key for use, _, _ in placed}
    audit.unused_meshes([name for key, name in meshes.items() if key not in used], context)
    if any(3 * len(objects[key].colors) < len(objects[key].faces) for key in used):
        audit.unused_materials([f"group {number}" for number in root.unused_palettes], context)
    for key, entry in objects.items():
        if entry.vertices and not entry.faces:
            context.warn(f"the object {names[key]!r} has vertices but no triangles")
    scene = builder.scene(context)
    scene.metadata.update(root.metadata)
    return scene


def _object_names(objects: dict[_Key, _Object]) -> dict[_Key, str]:
    """As trimesh names them: one with no name takes that of an earlier object that uses it."""
    names: dict[_Key, str] = {}
    inherited: dict[_Key, str] = {}
    taken: set[str] = set()
    counts: dict[Any, int] = {}
    for key, entry in objects.items():
        name = xml_text.readable_name(entry.attributes.get("name", inherited.get(key, key[1])))
        names[key] = unique_name(name, taken, counts)
        taken.add(names[key])
        for use in entry.uses:
            inherited.setdefault(use.key, entry.attributes.get("name", use.key[1]))
    return names


def _placed(build: _Object, objects: dict[_Key, _Object]) -> Iterator[_Placement]:
    """Every use of a mesh, in trimesh's order, which decides the number in each node's name."""

    def children(entry: _Object, matrix: NDArray[np.float64], key: _Key | None) -> list[_Placement]:
        by_object: dict[_Key, list[_Placement]] = {}
        for use in entry.uses:
            by_object.setdefault(use.key, []).append(_Placement(use, matrix @ use.matrix, key))
        grouped = [placement for group in by_object.values() for placement in group]
        return grouped[1:] + grouped[:1]  # the first is visited first, then the rest backwards

    stack = children(build, np.eye(4), None)
    while stack:
        use, matrix, _ = placement = stack.pop()
        if objects[use.key].faces:
            yield placement
        stack += children(objects[use.key], matrix, use.key)


def _solidworks_names(
    meshes: dict[_Key, str], placed: list[_Placement], names: dict[_Key, str]
) -> dict[_Key, str]:
    """SolidWorks calls every mesh a body. trimesh gives a part's only body the name of the part."""
    if not all("body" in name.lower() for name in meshes.values()):
        return {}
    bodies: dict[_Key, set[_Key]] = {}
    for use, _, parent in placed:
        if parent:
            bodies.setdefault(parent, set()).add(use.key)
    return {
        keys.pop(): names[part].partition("(")[0] for part, keys in bodies.items() if len(keys) == 1
    }


def _part_name(path: str) -> str:
    """Equal for the names of one part, which are URIs in any letter case."""
    return text.fold(xml_text.readable(path.replace("\\", "/").strip("/")))


def _root_name(members: dict[str, bytes]) -> str:
    named = []
    if "_rels/.rels" in members:
        for relationship in xml_text.parse(members["_rels/.rels"]):
            if relationship.get("Type", "").endswith("/3dmodel"):
                named.append(_part_name(relationship.get("Target", "")))
    for name in (*named, _USUAL_ROOT, *(name for name in members if name.endswith(".model"))):
        if name in members:
            return name
    raise BadValueError("the archive holds no .model part: is it a 3MF file?")


def _mesh(entry: _Object) -> Part:
    vertices = np.array(entry.vertices).reshape(-1, 3)
    faces = np.array(entry.faces).reshape(-1, 3)
    if not entry.colors:
        return {"vertices": vertices, "faces": faces}
    colors = np.tile(np.array(_NO_COLOR, np.uint8), (len(faces), 3, 1))
    colors[list(entry.colors)] = list(entry.colors.values())
    colors = parts.color_bytes(colors.reshape(-1, 4)).reshape(colors.shape)
    if (colors == colors[:, :1]).all():
        return {"vertices": vertices, "faces": faces, "face_colors": colors[:, 0]}
    parts.require_indices(faces, len(vertices), "a face")
    corners, faces = parts.distinct_corners(np.dstack([faces, colors]))
    colors = corners[:, 1:].astype(np.uint8)
    return {"vertices": vertices[corners[:, 0]], "faces": faces, "vertex_colors": colors}
