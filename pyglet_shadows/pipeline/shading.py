"""The inputs of lighting.glsl: the lights, and the functions that passes hand to the eye pass."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..core import checks
from ..core.color import Color
from ..geometry.projections import Floats
from ..geometry.view import View
from ..gpu.cache import ResourceCache
from ..gpu.glsl import Defines, Snippet
from ..gpu.program import Uniforms
from ..objects.environment import Environment
from .environment_inputs import environment_defines, environment_uniforms
from .light_table import LightTable
from .tone_curves import ToneCurve

_check_role = checks.one_of("shadow", "map", "occlusion", "paint", "fog", "vertex")


class Shading:
    """The constants, uniforms and snippets that any shader which includes lighting.glsl needs."""

    def __init__(self, lights: LightTable, ambient: Color, view: View) -> None:
        self.snippets: tuple[Snippet, ...] = ()
        self.fog_color: Color | None = None  # linear: what the background defaults to
        self.fogs_background = False  # whether fog differs from one part of the sky to another
        self.lights_air = False  # whether shadows are looked up between surfaces too
        self.air_reach = math.inf  # and how far from the eye that is worth doing
        self.shows_sky = False  # whether an environment takes the background's place
        self.tone_curve: ToneCurve | None = None
        self.lights = lights
        self.map_sources: Sequence[Any] = ()  # what the shadow maps' lookups were made from
        self.sun_from_world: Floats | None = None  # where the only light is a sun with maps
        self._is_isotropic = True  # whether nothing but the lights knows the world's axes
        self.defines: dict[str, int | float] = {
            **lights.defines,
            "ORTHOGRAPHIC": view.is_orthographic,
        }
        self.uniforms: dict[str, Any] = {
            **lights.uniforms,
            "ambient": ambient,
            "eye_forward": view.forward,
            "eye_from_origin": view.origin - view.eye,
        }

    def final_uniforms(self) -> dict[str, Any]:
        """For drawing with: whatever was added to the table of lights is uploaded first."""
        if self.lights_air:
            self.lights.list_by_tile()
        if self.lights.is_stale:
            self.uniforms |= self.lights.send()
        return self.uniforms

    def along_sun(self) -> tuple[Defines, Uniforms]:
        """What makes mesh.vert hand over its vectors along the sun's axes, where that will do.

        Each pixel is then spared turning its own into the shadow map. Nothing that it runs may
        know the world's axes, as another light, an environment or a user's function does.
        """
        if (turn := self.sun_from_world) is None or not self._is_isotropic:
            return {}, {}
        forward = turn @ self.uniforms["eye_forward"]
        return {"ALONG_SUN": True}, {"sun_from_world": turn, "eye_forward": forward}

    def surround(self, environment: Environment, cache: ResourceCache) -> None:
        """Light the frame with an environment, in place of the ambient light."""
        self.shows_sky, self._is_isotropic = environment.visible, False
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
        self._is_isotropic = False
        self.add_isotropic(path, *roles, uniforms=uniforms, defines=defines)

    def add_isotropic(
        self,
        path: str | Path,
        *roles: str,
        uniforms: Uniforms | None = None,
        defines: Defines | None = None,
    ) -> None:
        """`add`, for functions whose answers stay the same `along_sun`."""
        prefix = f"p{len(self.snippets)}_"
        file = path if isinstance(path, Path) else Path(path)  # a new one would be hashed again
        self.snippets += tuple(Snippet(file, prefix, _check_role("role", r)) for r in roles)
        self.uniforms.update({prefix + name: value for name, value in (uniforms or {}).items()})
        self.defines.update({prefix + name: value for name, value in (defines or {}).items()})
