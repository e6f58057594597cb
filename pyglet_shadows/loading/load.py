"""The way in: checks the arguments, and turns whatever goes wrong into one clear error."""

from __future__ import annotations

import os
import warnings
from pathlib import Path

import trimesh
from trimesh.parent import LoadSource

from ..core import checks
from ..core.errors import (
    BadTypeError,
    BadValueError,
    MissingExtraError,
    MissingFileError,
    ShadowsWarning,
)
from ..scene.file_lights import check_file_lights
from . import formats
from .folders import DiskFolder, read_file
from .load_context import LoadContext, Progress
from .model_file import ModelFile


def load_scene(
    path: str | os.PathLike[str], *, allow_outside: bool = False, progress: Progress | None = None
) -> trimesh.Scene:
    """Load a model as trimesh does, with what trimesh drops or misreads put back.

    Whatever the file holds that cannot be drawn is named in a ShadowsWarning.

    Args:
        path: A model file, or an archive that holds one. No URL is followed.
        allow_outside: Whether the model may name textures, materials and buffers that lie
            outside its own folder.
        progress: Called with the fraction done, 0..1, and a few words on the present step.

    Raises:
        MissingFileError: There is no such file.
        BadValueError: The file is empty, cut off, mislabelled, malformed or past a limit.
        MissingExtraError: The format needs a package that is not installed.
    """
    checks.flag("load_scene: allow_outside", allow_outside)
    if progress is not None and not callable(progress):
        raise BadTypeError(f"load_scene: progress must be a function, not {progress!r:.80}")
    file = _existing_file(path)
    context = LoadContext(progress)
    context.advance(0.0, f"reading {file.name}")
    try:
        ending = formats.ending_of(file.name)
        source = ModelFile(
            file.name, read_file(file), DiskFolder(file.parent, allow_outside), context
        )
        context.advance(0.1, f"parsing {file.name}")
        scene = formats.read(source)
        check_file_lights(scene)
    except Exception as error:
        if error is context.progress_error or isinstance(error, MissingExtraError):
            raise
        raise BadValueError(f"cannot load {file}: {_cause(error)}") from error

    origin = LoadSource(file_type=ending[1:], file_path=str(file.absolute()))
    for loaded in (scene, *scene.geometry.values()):
        loaded._source = origin
    for message in context.warnings():
        warnings.warn(f"{file.name}: {message}", ShadowsWarning, stacklevel=2)
    context.advance(1.0, "done")
    return scene


def _existing_file(path: object) -> Path:
    if not isinstance(path, (str, os.PathLike)):
        raise BadTypeError(f"load_scene: path must be a str or a Path, not {path!r:.80}")
    name = os.path.expanduser(os.fsdecode(path))
    if os.path.isfile(name):
        return Path(name)
    if "://" in name:
        raise BadValueError(f"{name} is a URL, and none is followed: download the file first")
    if os.path.isdir(name):
        raise BadValueError(f"{name} is a folder: name a model file in it")
    raise MissingFileError(f"there is no file {name}")


def _cause(error: Exception) -> str:
    """One line. A parser fails on a broken file in more ways than can be listed."""
    if isinstance(error, (BadValueError, BadTypeError)):
        return str(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    detail = " ".join(str(error).split())[:200]
    return f"it is cut off or malformed ({type(error).__name__}: {detail})"
