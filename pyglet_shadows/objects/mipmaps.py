"""Mipmaps for images with alpha, which the plain averages of a driver would spoil.

The colour under empty texels, often black, would seep into the rest; and the mean alpha of sparse
leaves falls under any cutoff. Images here are RGBA bytes in sRGB, and a chain starts at full size.
"""

from __future__ import annotations

from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..core.color import linear_from_srgb, srgb_from_linear

Bytes = NDArray[np.uint8]
Singles = NDArray[np.float32]

_ALPHAS: Singles = np.linspace(0, 1, 256, dtype=np.float32)
_LINEAR_FROM_BYTE = linear_from_srgb(_ALPHAS).astype(np.float32)
_BYTE_FROM_LINEAR = np.rint(255 * srgb_from_linear(np.arange(2**14) / (2**14 - 1))).astype(np.uint8)
_OUTWEIGHS = 16  # a texel takes its neighbours' colour if one of them counts so many times more

# How much a texel's colour counts, for each value of its alpha.
WEIGHTS = {
    "blended": _ALPHAS,
    "cut out": _ALPHAS**4,  # faint texels are holes
    "tinting": np.sign(_ALPHAS),  # faint texels colour what is behind them
}


def color_chain(pixels: Bytes, weighting: str) -> list[Bytes]:
    """Each level's RGB: weighted means in linear light, spread into the empty texels."""
    *channels, alpha = np.ascontiguousarray(pixels.transpose(2, 0, 1))
    weights = WEIGHTS[weighting].take(alpha)
    planes = [weights, *(weights * _LINEAR_FROM_BYTE.take(channel) for channel in channels)]
    levels = list(zip(*map(_halvings, planes), strict=True))
    overall = _mean_color([plane[0, 0] for plane in levels[-1]])
    chain = [np.dstack(channels), *map(_mean_color, levels[1:])]
    for colors, sums in zip(chain, levels, strict=True):
        for channel, value in enumerate(overall):
            np.copyto(colors[..., channel], value, where=sums[0] == 0)
        _bleed(colors, sums)
    return chain


def alpha_chain(alpha: Bytes, cutoff: float | None, is_smooth: bool) -> list[Bytes]:
    """Each level's alpha. With a cutoff, all but the first hold the share that passes it."""
    shares = _ALPHAS[alpha] if cutoff is None else _passing(alpha, 255 * cutoff, is_smooth)
    means = _halvings(shares)[1:]
    return [alpha, *(np.rint(255 * mean.clip(0, 1)).astype(np.uint8) for mean in means)]


def _passing(alpha: Bytes, cutoff: float, is_smooth: bool) -> Singles:
    """The area that passes, by texel. A smooth filter moves an edge off the texels' border."""
    passes = alpha >= cutoff
    areas = passes.astype(np.float32)
    for down, across in ((0, 1), (1, 0)) if is_smooth else ():
        height, width = alpha.shape[0] - down, alpha.shape[1] - across
        y, x = np.divmod(np.flatnonzero(passes[:height, :width] != passes[down:, across:]), width)
        first, second = alpha[y, x].astype(np.float32), alpha[y + down, x + across]
        gain = (np.maximum(first, second) - cutoff) / np.abs(first - second) - 0.5
        is_second = (gain > 0) == passes[y, x]  # a gain goes to the texel that fails
        areas[y + down * is_second, x + across * is_second] += gain
    return areas


def _halvings(plane: Singles) -> list[Singles]:
    """The plane, and its means at each of the sizes that GL gives to mipmaps."""
    images = [Image.fromarray(plane)]
    while images[-1].size != (1, 1):
        width, height = images[-1].size
        half = max(width // 2, 1), max(height // 2, 1)
        # A box would give some texels of an odd side three parents, and others two.
        is_odd = (width | height) & 1
        last = images[-1]
        images.append(last.resize(half, Image.Resampling.BILINEAR) if is_odd else last.reduce(2))
    return [plane, *map(np.asarray, images[1:])]


def _mean_color(sums: Any) -> Bytes:
    """From the sum of the weights, and the weighted sums of red, green and blue."""
    scale = (len(_BYTE_FROM_LINEAR) - 1) / np.maximum(sums[0], np.float32(1e-20))
    steps = [(channel * scale + 0.5).astype(np.uint16) for channel in sums[1:]]
    return _BYTE_FROM_LINEAR.take(np.stack(steps, axis=-1), mode="clip")


def _bleed(colors: Bytes, sums: tuple[Singles, ...]) -> None:
    """Give texels beside far heavier ones the mean around them: the filter will mix them in."""
    heaviest = sums[0]
    for axis in (0, 1):
        beside = np.maximum(np.roll(heaviest, 1, axis), np.roll(heaviest, -1, axis))
        heaviest = np.maximum(heaviest, beside)
    height, width = heaviest.shape
    y, x = np.divmod(np.flatnonzero(heaviest > _OUTWEIGHS * sums[0]), width)
    around = np.array(
        [(y + dy) % height * width + (x + dx) % width for dy, dx in product((-1, 0, 1), repeat=2)]
    )
    colors[y, x] = _mean_color([plane.take(around).sum(axis=0) for plane in sums])
