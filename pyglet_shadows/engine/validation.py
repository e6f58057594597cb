"""The checks of what a RenderGraph is given."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

import trimesh

from ..core import checks
from ..core.errors import BadTypeError, BadValueError
from ..geometry.boxes import Boxes
from ..gpu.device import Device
from ..host.added_batch import BatchOptions
from ..host.uniform_names import check_uniforms
from ..loading import load_scene
from ..objects.camera import Camera
from ..objects.emitters import check_light_count
from ..objects.game_cameras import MatrixCamera, WindowCamera
from ..objects.lights import Light
from ..pipeline.base import Pass, check_lights

AnyCamera = Camera | WindowCamera | MatrixCamera
SceneLike = trimesh.Scene | trimesh.parent.Geometry | str | os.PathLike[str] | None


def check_scene(name: str, value: Any) -> trimesh.Scene:
    if isinstance(value, trimesh.Scene):
        return value
    if isinstance(value, (str, os.PathLike)):
        return load_scene(value)
    if value is None or isinstance(value, trimesh.parent.Geometry):
        return trimesh.Scene(value)
    raise BadTypeError(f"{name} must be a trimesh Scene, a Trimesh or a path, not {value!r:.80}")


def check_camera(name: str, value: Any) -> AnyCamera:
    if not isinstance(value, (Camera, WindowCamera, MatrixCamera)):
        raise BadTypeError(
            f"{name} must be a Camera, a WindowCamera or a MatrixCamera, not {value!r:.80}"
        )
    return value


def check_light_list(name: str, value: Any) -> list[Light]:
    lights = check_lights(name, value)
    check_light_count(lights)
    return lights


def check_passes(passes: Any, device: Device) -> list[Pass]:
    if not isinstance(passes, Iterable):
        raise BadTypeError(f"passes must be a list of passes, not {passes!r:.80}")
    checked = [checks.instance_of(Pass)("each of passes", step) for step in passes]
    for index, step in enumerate(checked):
        if any(step is other for other in checked[:index]):
            raise BadValueError(f"this {type(step).__name__} is in the graph already")
        step.check(device)
    return checked


def check_batch_options(
    uniforms: Any, bounds: Any, draw: Any = None, set_camera: Any = None, **flags: Any
) -> BatchOptions:
    if set_camera is not None and not callable(set_camera):
        raise BadTypeError(
            f"set_camera must be a function(view, projection), not {set_camera!r:.80}"
        )
    return BatchOptions(
        checks.optional(check_uniforms)("uniforms", uniforms),
        draw,
        set_camera,
        None if bounds is None else Boxes.between(*checks.box("bounds", bounds)),
        **{name: checks.flag(name, value) for name, value in flags.items()},
    )
