"""COLLADA. trimesh copies a mesh for every use of it, so the copies are counted first."""

from __future__ import annotations

import io
from typing import Any
from xml.etree import ElementTree

import trimesh
from trimesh.exchange.dae import load_collada

from ..core.errors import BadValueError
from . import extras, parts, xml_outline
from .expansion import Branch, reserve_hierarchy
from .job import Job
from .resolver import ImageResolver
from .source import Source

_IGNORED = {
    "animation": "animations",
    "skin": "skins",
    "morph": "morph targets",
    "instance_light": "lights",
    "lines": "lines",
    "linestrips": "lines",
}
_CONTAINERS = ("visual_scene", "node", "geometry")
_SURFACES = ("triangles", "polylist", "polygons", "trifans", "tristrips")


def read(source: Source) -> trimesh.Scene:
    extras.require("collada", "pycollada", f"reading {source.name}")
    xml_outline.scan(source.data)
    root = ElementTree.fromstring(source.data.lstrip(b" \t\r\n"))
    _use_rest_shapes(root)
    _fold_transparency(root)
    data = ElementTree.tostring(root, "utf-8")
    outline = _Outline(source.job)
    xml_outline.scan(data, outline.start, outline.end)
    if not outline.branches[None].children:
        raise BadValueError("it has no visual scene: is it a COLLADA file?")
    outline.reserve()

    with ImageResolver(source) as resolver:
        loaded = load_collada(io.BytesIO(data), resolver=resolver)
    if outline.has_surfaces and not loaded["geometry"]:
        raise BadValueError("none of its meshes can be read")
    for mesh in loaded["geometry"].values():
        if mesh["visual"] is not None:
            mesh["visual"].material.doubleSided = None  # the file does not say
    return parts.assemble(loaded, source.job)


def _use_rest_shapes(root: ElementTree.Element) -> None:
    """Point each use of a skin or a morph at its mesh: trimesh would draw nothing for it."""
    bases = {
        f"#{controller.get('id')}": deformer.attrib["source"]
        for controller in root.iterfind(".//{*}controller")
        for deformer in controller
        if "source" in deformer.attrib
    }
    for instance in root.iterfind(".//{*}instance_controller"):
        url = instance.get("url", "")
        url = bases.get(url, url)
        instance.set("url", bases.get(url, url))  # a skin may wrap a morph
        instance.tag = instance.tag.replace("instance_controller", "instance_geometry")


def _fold_transparency(root: ElementTree.Element) -> None:
    """Move each effect's opacity into the alpha of <transparent>, where alone trimesh looks."""
    for shader in root.iterfind(".//{*}profile_COMMON/{*}technique/*"):
        transparent = shader.find("{*}transparent")
        color = shader.find("{*}transparent/{*}color")
        if transparent is None or color is None:
            continue
        *rgb, alpha = [*map(float, (color.text or "0 0 0").split()), 1.0][:4]
        mode = transparent.get("opaque", "A_ONE")
        amount = sum(rgb) / 3 if mode.startswith("RGB") else alpha
        amount *= float(shader.findtext("{*}transparency/{*}float") or 1)
        opacity = 1 - amount if mode.endswith("ZERO") else amount
        # Exporters that have the factor the wrong way round would make everything invisible.
        color.text = f"1 1 1 {opacity or 1.0}"


class _Outline:
    """The graph of a file's nodes and meshes, gathered tag by tag."""

    def __init__(self, job: Job) -> None:
        self.branches: dict[Any, Branch] = {None: Branch(nodes=0)}
        self.has_surfaces = False
        self._open: list[Branch] = []
        self._job = job

    def start(self, tag: str, attributes: xml_outline.Attributes) -> None:
        target = attributes.get("url", "").removeprefix("#")
        if tag in _IGNORED:
            self._job.ignore(_IGNORED[tag])
        elif tag in _CONTAINERS:
            name = attributes.get("id")
            key = len(self.branches) if name in self.branches else name
            if self._open:
                self._open[-1].children.append(key)
            self._open.append(self.branches.setdefault(key, Branch()))
        elif tag == "instance_visual_scene":
            self.branches[None].children.append(target)
        elif tag in ("instance_node", "instance_geometry") and self._open:
            self._open[-1].children.append(target)
        elif tag in _SURFACES and self._open:
            self._open[-1].triangles += int(attributes.get("count", 0))

    def end(self, tag: str) -> None:
        if tag in _CONTAINERS:
            self._open.pop()

    def reserve(self) -> None:
        used = {child for branch in self.branches.values() for child in branch.children}
        self.has_surfaces = any(self.branches[key].triangles for key in used & self.branches.keys())
        for name in sorted(used - self.branches.keys()):
            self._job.warn(f"{name!r} is used but is not in the file")
            self.branches[name] = Branch()
        reserve_hierarchy(self.branches, None, self._job)
