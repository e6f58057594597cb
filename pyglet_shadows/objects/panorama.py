"""An image of the light from all round, blurred once for every roughness (Karis 2013)."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..geometry import spherical
from ..geometry.spherical import Array

# The levels are octahedral squares from left to right, at even steps of roughness from 0 to 1.
LEVELS = 8
LARGEST_SIDE, SMALLEST_SIDE = 512, 64
_SIDES = [max(LARGEST_SIDE >> level, SMALLEST_SIDE) for level in range(LEVELS)]

_SKY_SIDE = 4096
_PEAK = 2.0**15  # high in a half float's range, so that a sun fits and the night keeps its digits


class Panorama:
    """Radiance in units of `scale`.

    Attributes:
        sky: Equirectangular, and sharp.
        atlas: The levels. The last is blurred by the cosine, so it is the diffuse light too.
        patches: (n, 3) means over broad parts of the sphere.
        mean: Over all directions.
    """

    def __init__(self, radiance: Array) -> None:
        self.scale = float(radiance.max()) / _PEAK or 1.0
        self.sky = (spherical.halved_to(radiance, _SKY_SIDE) / np.float64(self.scale)).astype("f4")
        self.atlas = np.zeros((LARGEST_SIDE, sum(_SIDES), 3), np.float32)
        image, left = self.sky, 0
        for level, side in enumerate(_SIDES):
            if level:
                image = spherical.resampled(image, max(side // 2, SMALLEST_SIDE))
                seen = spherical.blurred(image, partial(_ggx_lobe, level / (LEVELS - 1)))
            else:
                seen = spherical.resampled(image, side) if len(image) > side else image
            self.atlas[:side, left : left + side] = spherical.octahedral(seen, side)
            left += side
        self.patches = spherical.resampled(image, 4).reshape(-1, 3)
        self.mean = spherical.resampled(image, 1).mean(axis=(0, 1))


def _ggx_lobe(roughness: float, cosine: Array) -> Array:
    """How much light from this far off the normal goes back along it, but for a factor."""
    halfway_squared = (1 + cosine) / 2
    return np.maximum(cosine, 0) / (1 + halfway_squared * (roughness**4 - 1)) ** 2
