"""The inputs of lighting.glsl: the lights, and the functions that passes hand to the eye pass."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..core import checks
from ..core.color import Color, linear_rgb
from ..geometry.view import View
from ..gpu.cache import ResourceCache
from ..gpu.device import Device
from ..gpu.glsl import Defines, Snippet
from ..gpu.program import Uniforms
from ..gpu.textures import LINEAR, GpuTexture
from ..objects.environment import Environment
from ..objects.lights import Emitter
from ..objects.texture import Texture
from .environment_inputs import environment_defines, environment_uniforms
from .tone_curves import ToneCurve

_SLIDE_SIDE = 1024
_check_role = checks.one_of("shadow", "map", "occlusion", "paint", "fog", "vertex")


def light_mask(indices: Iterable[int]) -> int:
    """A set of emitters as a shader constant, for `among` in lighting.glsl."""
    return sum(1 << index for index in indices)


class Shading:
    """The constants, uniforms and snippets that any shader which includes lighting.glsl needs."""

    def __init__(
        self, emitters: Sequence[Emitter], ambient: Color, view: View, cache: ResourceCache
    ) -> None:
        self.snippets: tuple[Snippet, ...] = ()
        self.fog_color: Color | None = None  # linear: what the background defaults to
        self.fogs_background = False  # whether fog differs from one part of the sky to another
        self.lights_air = False  # whether shadows are looked up between surfaces too
        self.shows_sky = False  # whether an environment takes the background's place
        self.tone_curve: ToneCurve | None = None
        numbered = list(enumerate(emitters))
        self.defines: dict[str, int | float] = {
            "LIGHT_COUNT": len(emitters),
            "LAMPS": light_mask(i for i, emitter in numbered if not emitter.is_sun),
            "CONES": light_mask(i for i, emitter in numbered if emitter.cone),
            "PROJECTORS": light_mask(i for i, emitter in numbered if emitter.texture),
            "ORTHOGRAPHIC": view.is_orthographic,
        }
        self.uniforms: dict[str, Any] = {
            "ambient": ambient,
            "eye_forward": view.forward,
            "eye_from_origin": view.origin - view.eye,
            "light_place": [e.place[:3] - view.eye * e.place[3] for e in emitters],
            "light_color": [_radiance(emitter) for emitter in emitters],
            "light_attenuation": [emitter.attenuation for emitter in emitters],
            "light_back": [emitter.frame[2] for emitter in emitters],
            "light_cone": [_cone_ramp(emitter) for emitter in emitters],
        }
        if not emitters:  # a driver need not see that a loop of no turns reads nothing
            self.uniforms |= {name: np.zeros(6) for name in self.uniforms if "light_" in name}
        if slides := tuple(emitter.texture for emitter in emitters if emitter.texture):
            self.uniforms["light_slides"] = cache.keep("slides", _stack_slides, slides)
            self.uniforms["slide_from_light"] = [_slide_matrix(emitter) for emitter in emitters]
            self.uniforms["light_slide"] = np.cumsum([bool(e.texture) for e in emitters]) - 1

    def surround(self, environment: Environment, cache: ResourceCache) -> None:
        """Light the frame with an environment, in place of the ambient light."""
        self.shows_sky = environment.visible
        self.defines |= environment_defines(environment)
        self.uniforms |= environment_uniforms(environment, cache)

    def add(
        self,
        path: str | Path,
        *roles: str,
        uniforms: Uniforms | None = None,
        defines: Defines | None = None,
    ) -> None:
        """Have the eye pass call a GLSL file's functions. lighting.glsl describes the roles.

        The names of its uniforms and constants must start with own_ or OWN_.
        """
        prefix = f"p{len(self.snippets)}_"
        file = path if isinstance(path, Path) else Path(path)  # a new one would be hashed again
        self.snippets += tuple(Snippet(file, prefix, _check_role("role", r)) for r in roles)
        self.uniforms.update({prefix + name: value for name, value in (uniforms or {}).items()})
        self.defines.update({prefix + name: value for name, value in (defines or {}).items()})


def _radiance(emitter: Emitter) -> list[float]:
    strength = emitter.light.intensity * emitter.share
    return [channel * strength for channel in linear_rgb(emitter.light.color)]


def _cone_ramp(emitter: Emitter) -> tuple[float, float]:
    """(a, b) such that a·chord + b goes from 1 to 0 across the rim.

    The chord between the axis and a ray stays exact in narrow cones, where the cosine does not.
    """
    inner, outer = (2 * math.sin(angle / 2) for angle in emitter.cone or (0.0, math.pi))
    width = max(outer - inner, outer * 1e-5)
    return -1 / width, outer / width


def _slide_matrix(emitter: Emitter) -> np.ndarray:
    """From a ray that leaves the lamp to homogeneous coordinates in its image."""
    if not (emitter.texture and emitter.cone):
        return np.eye(3)
    scale = 0.5 / math.tan(emitter.cone[1])
    return np.array([[scale, 0, -0.5], [0, scale, -0.5], [0, 0, -1]]) @ emitter.frame


def _stack_slides(device: Device, slides: tuple[Texture, ...]) -> GpuTexture:
    """All spots' images in one array, since texture units are few."""
    side = _SLIDE_SIDE
    layers = [slide._resized(side)._pixels() for slide in slides]
    stack = GpuTexture(
        device, "srgb8_alpha8", (side, side), LINEAR._replace(mipmaps=True), len(layers)
    )
    stack.write(np.stack(layers))
    return stack
