"""The <visual_scene>, flattened as trimesh does: each use of a primitive is a mesh and a node."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import numpy as np
import trimesh
from numpy.typing import NDArray
from trimesh.transformations import rotation_matrix, translation_matrix
from trimesh.util import unique_name
from trimesh.visual import TextureVisuals

from ...core.color import srgb_from_linear
from ...geometry.normals import normalized
from .. import audit, parts
from ..graph_size import DeclaredNode, measure_hierarchy
from ..model_file import ModelFile
from ..parts import Part
from .common_profile import Effect, read_material
from .elements import Elements, exactly, name_of, numbers
from .geometries import Primitive, primitives_of

Matrix = NDArray[np.float64]

_IGNORED = {
    "animation": "animations",
    "skin": "skins",
    "morph": "morph targets",
    "instance_light": "lights",
    "skew": "skew transforms",
}
_INSTANCES = ("instance_geometry", "instance_controller")


def read(source: ModelFile) -> trimesh.Scene:
    elements = Elements(source)
    for tag, feature in _IGNORED.items():
        if elements.root.find(f".//{tag}") is not None:
            source.context.ignore(feature)
    return _Reader(elements).scene()


class _Reader:
    def __init__(self, elements: Elements) -> None:
        self._elements = elements
        self._context = elements.source.context
        self._materials = elements.root.findall("library_materials/material")
        self._effects: dict[Element, Effect | None] = {}
        self._primitives: dict[Element, list[Primitive]] = {}  # by geometry
        self._has_plain_faces = False
        meters = elements.root.find("asset/unit[@meter]")
        unit = 1.0 if meters is None else float(meters.attrib["meter"].replace(",", ".") or 1)
        self._units = "meters" if math.isclose(unit, 1) else f"{unit} * meters"

    def scene(self) -> trimesh.Scene:
        root = self._visual_scene()
        declared = self._hierarchy(root)
        triangles, nodes = measure_hierarchy(declared, root)
        read_once = sum(_count_triangles(each) for each in self._primitives.values())
        self._context.reserve(triangles=triangles - read_once, drawn=triangles, nodes=nodes)
        placed = list(_placed(root, declared))
        joints = {
            name: matrix
            for attribute in ("name", "id", "sid")
            for node, matrix in placed
            if (name := node.get(attribute))
        }
        uses = []
        for instance, matrix in placed:
            if instance.tag not in _INSTANCES:
                continue
            geometry, skin = self._geometry(instance)
            if skin is not None:
                matrix = self._bind_pose(skin, matrix, joints)
            if geometry is not None:
                uses += [(primitive, instance, matrix) for primitive in self._primitives[geometry]]
        # Surfaces are named first, so that they have the names that trimesh gives them.
        uses.sort(key=lambda use: use[0].is_lines)
        builder = parts.SceneBuilder()
        names: set[str] = set()
        counts: dict[Any, int] = {}
        for primitive, instance, matrix in uses:
            names.add(name := unique_name(primitive.name, names, counts))
            part = self._part(primitive, *self._binding(primitive, instance))
            builder.add_placed(name, part, matrix)

        geometries = self._elements.root.iterfind("library_geometries/geometry")
        unused = [name_of(entry) for entry in geometries if entry not in self._primitives]
        audit.unused_meshes(unused, self._context)
        if self._has_plain_faces:
            unused = [name_of(entry) for entry in self._materials if entry not in self._effects]
            audit.unused_materials(unused, self._context)
        return builder.scene(self._context)

    def _visual_scene(self) -> Element:
        """The one that the file names, or its first, or else one that shows every geometry."""
        root = self._elements.root
        named = root.find("scene/instance_visual_scene")
        scene = None if named is None else self._elements.follow("visual_scene", named.get("url"))
        if scene is None:
            scene = root.find("library_visual_scenes/visual_scene")
        if scene is None:
            scene = Element("visual_scene")
            for geometry in root.iterfind("library_geometries/geometry[@id]"):
                SubElement(scene, "instance_geometry", url=geometry.attrib["id"])
        return scene

    def _hierarchy(self, root: Element) -> dict[Any, DeclaredNode]:
        """The nodes and instances under `root`, each once, however often it is used."""
        declared: dict[Any, DeclaredNode] = {}
        stack = [root]
        while stack:
            element = stack.pop()
            if element in declared:
                continue
            entry = declared[element] = DeclaredNode(name=name_of(element))
            if element.tag in _INSTANCES:
                primitives = self._primitives_in(element)
                entry.nodes = max(len(primitives), 1)
                entry.triangles = _count_triangles(primitives)
            for child in element:
                if child.tag == "node" or child.tag in _INSTANCES:
                    entry.children.append(child)
                elif child.tag == "instance_node":
                    node = self._elements.follow("node", child.get("url"))
                    entry.children += [] if node is None else [node]
            stack += entry.children
        return declared

    def _primitives_in(self, instance: Element) -> list[Primitive]:
        geometry, _ = self._geometry(instance)
        if geometry is None:
            return []
        if geometry not in self._primitives:
            self._primitives[geometry] = primitives_of(geometry, self._elements)
        return self._primitives[geometry]

    def _geometry(self, instance: Element) -> tuple[Element | None, Element | None]:
        """The geometry that an instance draws, and the skin round it."""
        url, skin = instance.get("url"), None
        if instance.tag == "instance_controller":
            for tag in ("skin", "morph"):  # a skin may wrap a morph
                controller = self._elements.find("controller", url)
                if controller is not None and (deformer := controller.find(tag)) is not None:
                    url, skin = deformer.get("source"), deformer if tag == "skin" else skin
        return self._elements.follow("geometry", url), skin

    def _bind_pose(self, skin: Element, placed: Matrix, joints: dict[str, Matrix]) -> Matrix:
        """A skinned mesh goes with its skeleton, not with its node: here, with the first joint."""
        shape = skin.find("bind_shape_matrix")
        bind_shape = np.eye(4) if shape is None else exactly(16, shape).reshape(4, 4)
        arrays = {
            entry.get("semantic"): next((a for a in source if a.tag.endswith("_array")), None)
            for entry in skin.iterfind("joints/input")
            if (source := self._elements.find("source", entry.get("source"))) is not None
        }
        names, inverses = arrays.get("JOINT"), numbers(arrays.get("INV_BIND_MATRIX"))
        first = "" if names is None else next(iter((names.text or "").split()), "")
        if first in joints and len(inverses) >= 16:
            placed = joints[first] @ inverses[:16].reshape(4, 4)
        return placed @ bind_shape

    def _binding(self, primitive: Primitive, instance: Element) -> tuple[Effect | None, str | None]:
        """The effect that an instance binds to a primitive, and the set of uv that it needs."""
        bindings = instance.findall("bind_material/technique_common/instance_material")
        binding = next((b for b in bindings if b.get("symbol") == primitive.symbol), None)
        material = None
        if binding is None and primitive.symbol:  # some exporters write the material's own id
            material = self._elements.find("material", primitive.symbol)
        if binding is None and material is None and len(bindings) == 1:
            geometry, _ = self._geometry(instance)
            siblings = [] if geometry is None else self._primitives[geometry]
            if all(other.symbol != bindings[0].get("symbol") for other in siblings):
                binding = bindings[0]  # it can be meant for nothing else
        if binding is not None:
            material = self._elements.follow("material", binding.get("target"))
        elif material is None:
            self._has_plain_faces |= not primitive.is_lines
            if primitive.symbol and (bindings or self._materials):
                symbol = f"{primitive.symbol!r} in {primitive.name!r}"
                self._context.warn(f"no material is bound to the symbol {symbol}")
            elif bindings and not primitive.is_lines:
                self._context.warn(f"some faces of {primitive.name!r} name none of its materials")
        if material is None:
            return None, None
        if material not in self._effects:
            self._effects[material] = read_material(material, self._elements)
        effect = self._effects[material]
        inputs = [] if binding is None else binding.iterfind("bind_vertex_input")
        sets = {entry.get("semantic"): entry.get("input_set") for entry in inputs}
        return effect, sets.get(effect.texcoord) if effect else None

    def _part(self, primitive: Primitive, effect: Effect | None, uv_set: str | None) -> Part:
        if primitive.is_lines:
            color = None
            if effect:
                linear = effect.material.baseColorFactor[:3] / 255 + effect.material.emissiveFactor
                color = parts.color_bytes(srgb_from_linear(linear.clip(0, 1))[None])[0]
            part = primitive.lines(color)
        else:
            part, uv = primitive.mesh(uv_set)
            if effect:
                part["visual"] = TextureVisuals(uv, effect.material)
        return part | {"metadata": {"units": self._units}}


def _count_triangles(primitives: list[Primitive]) -> int:
    return sum(len(primitive.cells) for primitive in primitives if not primitive.is_lines)


def _placed(root: Element, declared: dict[Any, DeclaredNode]) -> Iterator[tuple[Element, Matrix]]:
    """Every use of a node or an instance, in the file's order, with its world matrix."""
    local = {element: _local_matrix(element) for element in declared}
    stack = [(root, np.eye(4))]
    while stack:
        element, matrix = stack.pop()
        yield element, matrix
        stack += [(child, matrix @ local[child]) for child in reversed(declared[element].children)]


def _local_matrix(node: Element) -> Matrix:
    matrix = np.eye(4)
    for step in node:
        if step.tag == "matrix":
            matrix = matrix @ exactly(16, step).reshape(4, 4)
        elif step.tag == "translate":
            matrix = matrix @ translation_matrix(exactly(3, step))
        elif step.tag == "scale":
            matrix = matrix @ np.diag([*exactly(3, step), 1])
        elif step.tag == "rotate":
            *axis, degrees = exactly(4, step)
            if any(axis):
                matrix = matrix @ rotation_matrix(math.radians(degrees), axis)
        elif step.tag == "lookat":
            eye, target, up = exactly(9, step).reshape(3, 3)
            back = normalized(eye - target)
            right = normalized(np.cross(up, back))
            frame = translation_matrix(eye)
            frame[:3, :3] = np.column_stack([right, np.cross(back, right), back])
            matrix = matrix @ frame
    return matrix
