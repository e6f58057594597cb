"""The lights that users place, and the point emitters that they come down to."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks
from ..core import color as colors
from ..core.checks import Setting
from ..core.color import ColorLike
from ..core.errors import BadValueError
from ..geometry.projections import Floats, frame_facing
from ..geometry.sampling import disc_points, square_points
from .texture import Texture
from .texture import texture as check_texture


@dataclass(frozen=True, eq=False)
class Emitter:
    """One i of the illumination equation. An area light has several, any other light one."""

    light: Light
    # (x, y, z, 1) for a lamp; for the sun, the unit vector towards it and 0.
    place: Floats
    # Rows: right, up and back. The light shines along −back.
    frame: Floats = field(default_factory=lambda: np.eye(3))
    share: float = 1.0  # of the light's intensity
    size: float = 0.0  # a lamp's radius, or the tangent of the sun's
    cone: tuple[float, float] | None = None  # half angles in radians: full light, no light
    attenuation: tuple[float, ...] = (1.0, 0.0, 0.0)
    texture: Texture | None = None
    range: float = math.inf

    @property
    def is_sun(self) -> bool:
        return not self.place[3]


def _attenuation(name: str, value: Any) -> tuple[float, ...]:
    terms = checks.numbers(name, value, (3,))
    if terms.min() < 0 or not terms.any():
        raise BadValueError(f"{name} must have no negative term and not be all zero: {value!r}")
    return tuple(terms.tolist())


def _area_size(name: str, value: Any) -> tuple[float, ...]:
    sides = np.broadcast_to(checks.numbers(name, value, (), (2,)), 2)
    if sides.min() <= 0:
        raise BadValueError(f"{name} must be above 0, not {value!r}")
    return tuple(sides.tolist())


class Light(checks.Settings):
    """What all lights have. Every argument is also an attribute, live from the next frame."""

    color = Setting(colors.color)
    intensity = Setting(checks.number(0))
    casts_shadows = Setting(checks.flag)

    # How often it was assigned to, so that a frame need not read every lamp's settings.
    _recolored = _reshaped = 0

    def __init__(self, color: ColorLike, intensity: float, casts_shadows: bool) -> None:
        self.color = color
        self.intensity = intensity
        self.casts_shadows = casts_shadows

    def __setattr__(self, name: str, value: object) -> None:
        super().__setattr__(name, value)
        if isinstance(getattr(type(self), name, None), Setting):
            counter = "_recolored" if name in vars(Light) else "_reshaped"
            vars(self)[counter] = getattr(self, counter) + 1

    def _emitters(self) -> list[Emitter]:
        raise NotImplementedError


class DirectionalLight(Light):
    """The sun.

    Args:
        direction: The way the light travels.
        angular_radius: In degrees; above 0 it softens shadows. The real sun has 0.27.
    """

    direction = Setting(checks.direction)
    angular_radius = Setting(checks.number(0, 45))

    def __init__(
        self,
        direction: ArrayLike,
        *,
        color: ColorLike = (1.0, 1.0, 1.0),
        intensity: float = 1.0,
        casts_shadows: bool = True,
        angular_radius: float = 0.0,
    ) -> None:
        self.direction = direction
        self.angular_radius = angular_radius
        super().__init__(color, intensity, casts_shadows)

    def _emitters(self) -> list[Emitter]:
        frame = frame_facing(checks.direction("DirectionalLight.direction", self.direction))
        size = math.tan(math.radians(self.angular_radius))
        return [Emitter(self, np.array([*frame[2].tolist(), 0.0]), frame, size=size)]


class _Lamp(Light):
    """A light that stands somewhere."""

    position = Setting(checks.point)
    attenuation = Setting(_attenuation)
    range = Setting(checks.optional(checks.number(above=0, below=checks.LARGEST)))

    def _emitter(self, offset: Floats | float = 0.0, **shape: Any) -> Emitter:
        # Checked again, because the array may have been edited in place.
        position = checks.point(f"{type(self).__name__}.position", self.position)
        place, reach = np.append(position + offset, 1.0), self.range or math.inf
        return Emitter(self, place, attenuation=self.attenuation, range=reach, **shape)


class PointLight(_Lamp):
    """A bulb, which shines in all directions.

    Args:
        attenuation: (constant, linear, quadratic): the light is divided by c + l·d + q·d².
        radius: In world units; above 0 it softens shadows.
        range: Where its light ends: it is multiplied by 1 − (d / range)⁴, as glTF advises.
            A lamp that has one costs nothing beyond it.
    """

    radius = Setting(checks.number(0))

    def __init__(
        self,
        position: ArrayLike,
        *,
        color: ColorLike = (1.0, 1.0, 1.0),
        intensity: float = 1.0,
        casts_shadows: bool = True,
        attenuation: ArrayLike = (1.0, 0.0, 0.0),
        radius: float = 0.0,
        range: float | None = None,
    ) -> None:
        self.position = position
        self.attenuation, self.range = attenuation, range
        self.radius = radius
        super().__init__(color, intensity, casts_shadows)

    def _emitters(self) -> list[Emitter]:
        return [self._emitter(size=self.radius)]


class SpotLight(_Lamp):
    """A lamp that shines into a cone. It takes a PointLight's arguments too.

    Args:
        direction: The way the light travels along the cone's axis.
        angle: The cone's half angle, in degrees.
        blend: The share of `angle` over which the rim fades out.
        texture: An image to project. It spans the square around the cone, whose angle must
            then be under 90.
        up: Where the top of that image points.
    """

    direction = Setting(checks.direction)
    angle = Setting(checks.number(most=180, above=0))
    blend = Setting(checks.number(0, 1))
    radius = Setting(checks.number(0))
    texture = Setting(checks.optional(check_texture))
    up = Setting(checks.direction)

    def __init__(
        self,
        position: ArrayLike,
        direction: ArrayLike,
        angle: float = 30.0,
        *,
        color: ColorLike = (1.0, 1.0, 1.0),
        intensity: float = 1.0,
        casts_shadows: bool = True,
        attenuation: ArrayLike = (1.0, 0.0, 0.0),
        radius: float = 0.0,
        range: float | None = None,
        blend: float = 0.15,
        texture: Any = None,
        up: ArrayLike = (0.0, 1.0, 0.0),
    ) -> None:
        self.position, self.direction, self.up = position, direction, up
        self.angle, self.blend = angle, blend
        self.attenuation, self.range = attenuation, range
        self.radius = radius
        self.texture = texture
        super().__init__(color, intensity, casts_shadows)
        self._emitters()

    def _emitters(self) -> list[Emitter]:
        if self.texture is not None and self.angle >= 90:
            raise BadValueError(f"SpotLight.angle must be under 90 with a texture: {self.angle:g}")
        outer = math.radians(self.angle)
        emitter = self._emitter(
            frame=frame_facing(checks.direction("SpotLight.direction", self.direction), self.up),
            size=self.radius,
            cone=(outer * (1 - self.blend), outer),
            texture=self.texture,
        )
        return [emitter]


class AreaLight(_Lamp):
    """A glowing panel that shines to one side, approximated by point samples.

    Args:
        position: The panel's centre.
        direction: The way that it faces.
        size: Its width and height, or one number for both, in world units.
        shape: "rectangle", or "disc" for the ellipse inside that rectangle.
        samples: How many points share the intensity. Each costs as much as a lamp.
        up: Where its height points.
    """

    direction = Setting(checks.direction)
    size = Setting(_area_size)
    shape = Setting(checks.one_of("rectangle", "disc"))
    samples = Setting(checks.integer(1, 32))
    up = Setting(checks.direction)

    def __init__(
        self,
        position: ArrayLike,
        direction: ArrayLike,
        size: float | tuple[float, float] = 1.0,
        *,
        shape: str = "rectangle",
        samples: int = 8,
        color: ColorLike = (1.0, 1.0, 1.0),
        intensity: float = 1.0,
        casts_shadows: bool = True,
        attenuation: ArrayLike = (1.0, 0.0, 0.0),
        range: float | None = None,
        up: ArrayLike = (0.0, 1.0, 0.0),
    ) -> None:
        self.position, self.direction, self.up = position, direction, up
        self.size, self.shape, self.samples = size, shape, samples
        self.attenuation, self.range = attenuation, range
        super().__init__(color, intensity, casts_shadows)

    def _emitters(self) -> list[Emitter]:
        frame = frame_facing(checks.direction("AreaLight.direction", self.direction), self.up)
        points = (disc_points if self.shape == "disc" else square_points)(self.samples)
        offsets = (points * self.size / 2) @ frame[:2]
        return [
            self._emitter(
                offset,
                frame=frame,
                share=1 / self.samples,
                size=max(self.size) / self.samples,  # blurs each sample's edge into the next
                cone=(math.radians(75), math.radians(90)),
            )
            for offset in offsets
        ]
