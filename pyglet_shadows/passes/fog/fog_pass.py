"""Fog, as a function that the eye pass calls for every surface."""

from __future__ import annotations

import math
from pathlib import Path

from numpy.typing import ArrayLike

from ...core import checks
from ...core import color as colors
from ...core.checks import Setting
from ...core.color import ColorLike
from ...core.errors import BadValueError
from ...geometry.projections import unit
from ...pipeline.base import Pass
from ...pipeline.frame import Frame

FOG = Path(__file__).with_name("fog.glsl")
_MODES = ("linear", "exp", "exp2", "gaussian")


class FogPass(Pass):
    """C = f·C_in + (1 − f)·C_fog, where f falls with the distance z from the eye.

    Args:
        mode: f is (end − z)/(end − start) for "linear", exp(−density·z) for "exp",
            exp(−(density·z)²) for "exp2" and exp(−density·z²) for "gaussian".
        color: Also the background's, unless the graph has one of its own.
        hint: "nicest" computes f for each pixel, "fastest" for each vertex; or "dont_care".
        distance: "radial", which does not change as the camera turns, or "depth".
        height_falloff: Above 0, the fog thins by a factor e for each 1/height_falloff of
            height, and z is the length of the ray weighted by that.
        base_height: The height at which the fog is as dense as it would be with no falloff.
        up: The way in which height is measured.
        shafts: Light the fog itself, with the shadows of a ShadowMapPass.
        shaft_steps: How many points along each ray a light is looked up at; fewer for a lamp
            whose range holds little of the ray.
    """

    writes = ("shading",)
    order = -1  # shadow maps must know whether the air receives

    mode = Setting(checks.one_of(*_MODES))
    color = Setting(colors.color)
    density = Setting(checks.number(0))
    hint = Setting(checks.one_of("nicest", "fastest", "dont_care"))
    distance = Setting(checks.one_of("radial", "depth"))
    height_falloff = Setting(checks.number(0))
    base_height = Setting(checks.number())
    up = Setting(checks.direction)
    shafts = Setting(checks.flag)
    shaft_steps = Setting(checks.integer(1, 1024))

    def __init__(
        self,
        mode: str = "exp",
        *,
        color: ColorLike = (0.7, 0.75, 0.8),
        density: float = 0.02,
        start: float = 0.0,
        end: float | None = None,
        hint: str = "nicest",
        distance: str = "radial",
        height_falloff: float = 0.0,
        base_height: float = 0.0,
        up: ArrayLike = (0.0, 1.0, 0.0),
        shafts: bool = False,
        shaft_steps: int = 32,
    ) -> None:
        self.mode, self.color, self.density = mode, color, density
        self._start = checks.number()("FogPass.start", start)
        self.end = self._start + 100.0 if end is None else end
        self.hint, self.distance = hint, distance
        self.height_falloff, self.base_height, self.up = height_falloff, base_height, up
        self.shafts, self.shaft_steps = shafts, shaft_steps
        self._check_order()

    @property
    def start(self) -> float:
        """Where linear fog begins."""
        return self._start

    @start.setter
    def start(self, value: float) -> None:
        self._start = _apart("start", value, self._end)

    @property
    def end(self) -> float:
        """Where linear fog hides everything. By default 100 past `start`."""
        return self._end

    @end.setter
    def end(self, value: float) -> None:
        self._end = _apart("end", value, self._start)

    def _check_order(self) -> None:
        """Not on assignment, so that the two can be moved in either order."""
        if self.end < self.start:
            raise BadValueError(
                f"FogPass.end ({self.end:g}) must be greater than FogPass.start ({self.start:g})"
            )

    def run(self, frame: Frame) -> None:
        self._check_order()
        shading, up = frame.shading, unit(checks.direction("FogPass.up", self.up))
        per_vertex = self.hint == "fastest" and not self.shafts
        shading.fog_color = colors.linear_rgb(self.color)
        shading.fogs_background |= self.shafts or self.height_falloff > 0
        if shading.shows_sky and not self.height_falloff:
            shading.defines["SKY_OVER_FOG"] = True
        shading.defines["DITHERS"] = True
        height = float(up @ frame.view.eye) - self.base_height
        add = shading.add if self.shafts or self.height_falloff else shading.add_isotropic
        add(
            FOG,
            *(("fog", "vertex") if per_vertex else ("fog",)),
            defines={
                **{f"OWN_{mode.upper()}": mode == self.mode for mode in _MODES},
                "OWN_PER_VERTEX": per_vertex,
                "OWN_RADIAL": self.distance == "radial",
                "OWN_BY_HEIGHT": self.height_falloff > 0,
                "OWN_SHAFTS": self.shafts,
                "OWN_SHAFT_STEPS": self.shaft_steps if self.shafts else 0,
            },
            uniforms={
                "own_color": shading.fog_color,
                "own_density": self.density,
                "own_ramp": (-1 / (self.end - self.start), self.end / (self.end - self.start)),
                "own_thinning": [*up, height],
                "own_falloff": self.height_falloff,
                **(self._light_air(frame, height) if self.shafts else {}),
            },
        )

    def _light_air(self, frame: Frame, height: float) -> dict[str, float]:
        """Ask for shadows in the air. Returns the uniforms of shafts.glsl."""
        density, shading = max(self.density, 1e-30), frame.shading
        # Up to where the fog hides at an even rate, and where it has hidden all but 1/250.
        spacing, hidden = {
            "linear": (self.end - min(self.start, 0.0),) * 2,
            "exp": (0.25 / density, 5.5 / density),
            "exp2": (1 / density, 2.35 / density),
            "gaussian": (density**-0.5, 2.35 * density**-0.5),
        }[self.mode]
        reach = _scene_reach(frame)
        if self.height_falloff:
            spacing *= math.exp(min(max(self.height_falloff * height, -20), 20))
        elif hidden > 0:
            reach = min(reach, hidden)
        shading.air_reach = max(shading.air_reach, reach) if shading.lights_air else reach
        shading.lights_air = True
        return {"own_reach": reach, "own_spacing": min(spacing, 1e15)}


def _apart(name: str, value: float, other: float) -> float:
    checked = checks.number()(f"FogPass.{name}", value)
    if checked == other:
        raise BadValueError(f"FogPass.start and FogPass.end must differ, but both are {other:g}")
    return checked


def _scene_reach(frame: Frame) -> float:
    """How far from the eye the scene goes."""
    boxes, far = frame.instances.boxes.take(frame.instances.shown), frame.view.depth_range[1]
    if not boxes.size or frame.batches:
        return far
    low, high = boxes.bounds()
    return float(max(abs(high - frame.view.eye).max(), abs(low - frame.view.eye).max())) * 3**0.5
