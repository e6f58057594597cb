"""Which reader a file needs, going by its name, and whether its first bytes agree."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Callable
from functools import partial

import trimesh
from trimesh.scene.scene import append_scenes

from ..core.errors import BadValueError
from . import archives, audit, cad, collada, gltf, obj, off, ply, stl, text, threemf, xyz
from .folders import ArchiveFolder
from .load_context import LoadContext
from .model_file import ModelFile

Reader = Callable[[ModelFile], trimesh.Scene]

_MODELS: dict[str, Reader] = {
    ".glb": gltf.read,
    ".gltf": gltf.read,
    ".obj": obj.read,
    ".ply": ply.read,
    ".stl": stl.read,
    ".off": off.read,
    ".xyz": xyz.read,
    ".dae": collada.read,
    ".3mf": threemf.read,
    ".dxf": cad.read_dxf,
    ".xaml": cad.read_xaml,
    ".3dxml": cad.read_3dxml,
}
_UNREADABLE_MODELS = (".fbx", ".blend", ".3ds", ".usd", ".usda", ".usdc", ".usdz", ".step", ".stp")
# What a file that begins so is, and the endings that it may have.
_SIGNATURES = {
    r"glTF": ("binary glTF", ".glb .gltf"),
    r"\s*\{": ("JSON, perhaps glTF", ".gltf .glb"),
    r"(?i)\s*ply\s": ("PLY", ".ply"),
    r"(?is)\s*solid\b.*\bfacet\s": ("STL", ".stl"),
    r"\s*C?N?OFF\s": ("OFF", ".off"),
    r"(?s)\s*<.*<?COLLADA\b": ("COLLADA", ".dae"),
    r"PK\x03\x04": ("a zip archive", ".zip .zae .3mf .3dxml"),
    r"\x1f\x8b": ("compressed with gzip", ".tar.gz .tgz"),
    r"Kaydara FBX|; FBX": ("FBX, which cannot be read", ""),
    r"\x89PNG|\xff\xd8\xff|GIF8": ("an image", ""),
    r"(?i)\s*<(!doctype html|html)": ("a web page, perhaps from a failed download", ""),
    r"version https://git-lfs": ("a Git LFS pointer: fetch the file with `git lfs pull`", ""),
    r"(?ms).*^v[ \t]+[-+.\d]+[ \t]+[-+.\d]+[ \t]": ("OBJ", ".obj"),
}


def _read_archive(
    unpack: Callable[[bytes, LoadContext], dict[str, bytes]], source: ModelFile
) -> trimesh.Scene:
    """Every model in an archive, in one scene. Archives inside it stay closed."""
    members = unpack(source.data, source.context)
    scenes = []
    for name, data in members.items():
        folder, file_name = posixpath.split(name)
        if file_name.startswith("._"):
            continue  # macOS adds such a twin for each file
        if not name.lower().endswith(tuple(_MODELS)):
            if name.lower().endswith((*_READERS, *_UNREADABLE_MODELS)):
                source.context.ignore(f"{text.readable(name)!r} in the archive")
            continue
        inside = ArchiveFolder(members, folder)
        try:
            member = ModelFile(text.readable(file_name), data, inside, source.context)
            scenes.append(read(member, text.readable(name)))
        except BadValueError as error:
            raise BadValueError(f"{text.readable(name)}: {error}") from error
    if not scenes:
        raise BadValueError("the archive holds no model")
    if len(scenes) == 1:
        return scenes[0]
    if any("KHR_lights_punctual" in scene.metadata.get("gltf_extensions", ()) for scene in scenes):
        source.context.ignore("lights, as the archive holds several models")
    return append_scenes(scenes)


_READERS: dict[str, Reader] = {
    **_MODELS,
    **dict.fromkeys((".zip", ".zae"), partial(_read_archive, archives.unpack_zip)),
    **dict.fromkeys((".tar.gz", ".tgz", ".tar.bz2"), partial(_read_archive, archives.unpack_tar)),
}


def is_readable(name: str) -> bool:
    """Whether a file's name is that of a model or an archive."""
    return name.lower().endswith(tuple(_READERS))


def ending_of(name: str) -> str:
    """The ending that says how the file is read, in lower case."""
    for ending in _READERS:
        if name.lower().endswith(ending):
            return ending
    raise BadValueError(f"its name should end in one of {', '.join(_READERS)}")


def read(source: ModelFile, label: str = "it") -> trimesh.Scene:
    """The scene in a model or an archive. `label` is what a warning calls the file."""
    ending = ending_of(source.name)
    if not source.data or source.data.isspace():
        raise BadValueError("the file is empty")
    content, endings = _identify(source.data)
    if content and ending not in endings:
        advice = f": rename it to end in {endings[0]}" if endings else ""
        raise BadValueError(f"its name ends in {ending}, but it is {content}{advice}")
    if ending not in _MODELS:
        return _READERS[ending](source)
    context, before = source.context, source.context.drawn_triangles
    scene = _MODELS[ending](source)
    audit.compare(scene, context.drawn_triangles - before, label, context)
    return scene


def _identify(data: bytes) -> tuple[str | None, list[str]]:
    if stl.binary_length(data) == len(data):  # its header may begin with anything
        return "binary STL", [".stl"]
    start = data[:2048].removeprefix(b"\xef\xbb\xbf").decode("latin_1")
    for pattern, (content, endings) in _SIGNATURES.items():
        if re.match(pattern, start):
            return content, endings.split()
    return None, []
