"""3MF: a zip of XML parts, whose objects may be built from one another."""

from __future__ import annotations

import io
from typing import Any

import trimesh

from ..core.errors import BadValueError
from . import archives, extras, parts, xml_outline
from .expansion import Branch, reserve_hierarchy
from .job import Job
from .source import Source

_IGNORED = {
    "basematerials": "3MF colours",
    "colorgroup": "3MF colours",
    "texture2d": "3MF textures",
    "beamlattice": "beam lattices",
}


def read(source: Source) -> trimesh.Scene:
    for package in ("lxml", "networkx"):
        extras.require(package, package, f"reading {source.name}")
    from trimesh.exchange.threemf import load_3MF

    members = archives.unpack_zip(source.data, source.job)
    models = {name: data for name, data in members.items() if name.lower().endswith(".model")}
    if not models:
        raise BadValueError("the archive holds no .model part: is it a 3MF file?")
    branches: dict[Any, Branch] = {None: Branch(nodes=0)}
    for name, data in models.items():
        _outline(name.lower(), data, branches, source.job)
    reserve_hierarchy(branches, None, source.job)
    if not branches[None].children:
        return trimesh.Scene()
    return parts.assemble(load_3MF(io.BytesIO(archives.pack_zip(members))), source.job)


def _outline(part: str, data: bytes, branches: dict[Any, Branch], job: Job) -> None:
    """Add a part's objects to `branches`, and what it builds to the root, None."""
    current = Branch()

    def start(tag: str, attributes: xml_outline.Attributes) -> None:
        nonlocal current
        if tag == "triangle":
            current.triangles += 1
        elif tag == "object":
            current = branches[f"{part}#{attributes['id']}"] = Branch()
        elif tag in ("component", "item"):
            paths = (value for name, value in attributes.items() if name.endswith(":path"))
            key = f"{next(paths, part).strip('/').lower()}#{attributes['objectid']}"
            (current if tag == "component" else branches[None]).children.append(key)
        elif tag in _IGNORED:
            job.ignore(_IGNORED[tag])

    xml_outline.scan(data, start)
