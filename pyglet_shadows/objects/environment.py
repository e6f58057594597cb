"""Light from all round."""

from __future__ import annotations

import math
import os
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core import checks, limits
from ..core import color as colors
from ..core.checks import Setting
from ..core.color import ColorLike
from ..core.errors import BadValueError, MissingFileError
from ..geometry.projections import Floats, frame_facing, unit
from ..geometry.spherical import polar_angles
from . import radiance_hdr
from .panorama import Panorama
from .texture import texture as check_texture

_LINEAR_FROM_BYTE = colors.linear_from_srgb(np.arange(256) / 255).astype(np.float32)
_OPENEXR_SIGNATURE = b"v/1\x01"
_SKY_ROWS = 512


class Environment(checks.Settings):
    """Light from all round, in place of `ambient`. Every argument but `image` is live.

    Args:
        image: Equirectangular, with `up` in the top row and −Z in the middle: the path of an
            .hdr, a picture as a Texture takes it, or (h, w, 3) floats of linear radiance.
            Radiance 1 all round lights as `ambient=1` does.
        intensity: Multiplies the radiance.
        rotation: In degrees about `up`, anticlockwise as seen from above.
        visible: Whether it is drawn behind the scene, in place of the background.
        up: The way to the zenith.
    """

    intensity = Setting(checks.number(0, checks.LARGEST))
    rotation = Setting(checks.number())
    visible = Setting(checks.flag)
    up = Setting(checks.direction)

    def __init__(
        self,
        image: Any,
        *,
        intensity: float = 1.0,
        rotation: float = 0.0,
        visible: bool = True,
        up: ArrayLike = (0.0, 1.0, 0.0),
    ) -> None:
        self.intensity, self.rotation, self.visible, self.up = intensity, rotation, visible, up
        self._panorama = image if isinstance(image, Panorama) else Panorama(_radiance_of(image))

    @staticmethod
    def sky(
        zenith: float | ColorLike = "#93b0d8",
        horizon: float | ColorLike = "#dde2e6",
        ground: float | ColorLike = "#77716a",
        **settings: Any,
    ) -> Sky:
        """A sky of three colours, which are live attributes. `settings` are Environment's."""
        return Sky(zenith, horizon, ground, **settings)

    @property
    def image(self) -> NDArray[np.float32]:
        """A copy of the radiance, before `intensity`. For another image, make a new Environment."""
        return (self._panorama.sky @ self._radiance_from_texel().T).astype(np.float32)

    def _radiance_from_texel(self) -> Floats:
        return np.eye(3) * self._panorama.scale

    def _image_from_world(self) -> Floats:
        up = unit(checks.direction("Environment.up", self.up))
        # The rows are right, forward and up, where a Z-up world looks along +Y.
        right, forward, _ = frame_facing(-up, (0.0, 0.0, -1.0))
        cos, sin = math.cos(math.radians(self.rotation)), math.sin(math.radians(self.rotation))
        return np.array([cos * right + sin * forward, up, sin * right - cos * forward])


class Sky(Environment):
    """What `Environment.sky` returns.

    Blurring is linear. So all skies share one panorama, whose channels are the shares of the three
    colours, and a new colour is no more than a new uniform.
    """

    zenith = Setting(colors.level)
    horizon = Setting(colors.level)
    ground = Setting(colors.level)

    def __init__(
        self,
        zenith: float | ColorLike,
        horizon: float | ColorLike,
        ground: float | ColorLike,
        **settings: Any,
    ) -> None:
        self.zenith, self.horizon, self.ground = zenith, horizon, ground
        super().__init__(_sky_shares(), **settings)

    def _radiance_from_texel(self) -> Floats:
        columns = [colors.linear_rgb(each) for each in (self.zenith, self.horizon, self.ground)]
        return np.array(columns).T * self._panorama.scale


@cache
def _sky_shares() -> Panorama:
    height = np.cos(polar_angles(_SKY_ROWS))
    zenith = 1 - (1 - height.clip(0, 1)) ** 3
    dip = (-height / 0.2).clip(0, 1)
    ground = dip * dip * (3 - 2 * dip)
    return Panorama(np.column_stack([zenith, 1 - zenith - ground, ground])[:, None])


def _radiance_of(image: Any) -> NDArray[Any]:
    if isinstance(image, (str, os.PathLike)):
        name, radiance = os.fspath(image), _read_file(os.fspath(image))
    elif isinstance(image, np.ndarray) and image.dtype.kind == "f":
        name, radiance = "Environment.image", image
        if image.ndim != 3 or image.shape[2] not in (3, 4) or not image.size:
            raise BadValueError(f"{name} must have the shape (h, w, 3), not {image.shape}")
        _refuse_oversized(*image.shape[:2])
    else:
        return _decoded(image)
    radiance = radiance[..., :3]
    if not 0 <= float(radiance.min()) <= float(radiance.max()) < checks.LARGEST:
        raise BadValueError(f"{name} holds radiance that is negative, NaN or infinite")
    return radiance.astype(np.float32, copy=False)


def _read_file(path: str) -> NDArray[Any]:
    try:
        with open(path, "rb") as file:
            start = file.peek()
            if start.startswith(radiance_hdr.SIGNATURE):
                return radiance_hdr.read_hdr(file)
            if start.startswith(_OPENEXR_SIGNATURE):
                raise BadValueError("OpenEXR is not read: save it as .hdr, or pass an array")
            if path.lower().endswith(".hdr"):
                raise BadValueError("it does not start with #?RADIANCE")
    except FileNotFoundError:
        raise MissingFileError(f"there is no file {path}") from None
    except (OSError, BadValueError) as error:
        raise BadValueError(f"{path} cannot be read as an environment: {error}") from None
    return _decoded(path)


def _decoded(picture: Any) -> NDArray[np.float32]:
    texture = check_texture("Environment.image", picture)
    _refuse_oversized(*texture.image.size)
    return _LINEAR_FROM_BYTE[texture._pixels()[::-1, :, :3]]


def _refuse_oversized(*sides: int) -> None:
    limits.refuse_over(limits.ENVIRONMENT_PIXELS, math.prod(sides), "pixels in an environment")
