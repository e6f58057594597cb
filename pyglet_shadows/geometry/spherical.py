"""Images of the whole sphere of directions: resampling, and blurring by a round kernel.

An equirectangular image is (height, width, 3), with +Y in its top row, −Z in its middle column,
and +X to the right of that. environment.glsl holds the inverse of each mapping here.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def polar_angles(height: int) -> Array:
    """From +Y to the middle of each row."""
    return (np.arange(height) + 0.5) * np.pi / height


def _row_edges(height: int) -> Array:
    """Rising, and spaced as the rows' solid angles are."""
    return -np.cos(np.linspace(0, np.pi, height + 1))


def _overlaps(new_edges: Array, old_edges: Array) -> Array:
    """For each new interval, the share of it that each old one covers."""
    covered = np.diff(np.clip(old_edges, new_edges[:-1, None], new_edges[1:, None]))
    return (covered / np.diff(new_edges)[:, None]).astype(np.float32)


def halved_to(image: Array, side: int) -> Array:
    """An image with neighbours averaged until neither side is longer than `side`."""
    while image.shape[0] > side:
        image = (image[:-1:2] + image[1::2]) / 2
    while image.shape[1] > side:
        image = (image[:, :-1:2] + image[:, 1::2]) / 2
    return image


def resampled(image: Array, height: int) -> Array:
    """An equirectangular image at 2·height × height, with its energy kept."""
    rows = _overlaps(_row_edges(height), _row_edges(len(image)))
    columns = _overlaps(np.linspace(0, 1, 2 * height + 1), np.linspace(0, 1, image.shape[1] + 1))
    return (rows @ np.moveaxis(image, 2, 0).copy() @ columns.T).transpose(1, 2, 0)


def blurred(image: Array, kernel: Callable[[Array], Array]) -> Array:
    """The mean round each texel, weighted by `kernel` of the cosine of the angle from it.

    Between any two rows this is a circular convolution, so the FFT gives the exact sum, with none
    of the speckles that sampling leaves round a sun. The height must be even.
    """
    height, width = image.shape[:2]
    polar = polar_angles(height)
    cos, sin = np.cos(polar), np.sin(polar)
    turns = np.cos(np.arange(width) * 2 * np.pi / width)
    spectrum = np.fft.rfft(image.astype(np.float64), axis=1)
    both_poles = np.concatenate([spectrum, spectrum[::-1]], axis=2).transpose(1, 0, 2).copy()
    result = np.empty_like(spectrum)
    for row in range(height // 2):  # its twin in the other half has the same weights
        cosines = cos[row] * cos[:, None] + sin[row] * sin[:, None] * turns
        weights = kernel(cosines) * sin[:, None]
        gains = np.fft.rfft(weights).real.T / weights.sum()
        sums = (gains[:, None] @ both_poles.view(np.float64))[:, 0].view(np.complex128)
        result[row], result[-1 - row] = sums[:, :3], sums[:, 3:]
    return np.maximum(np.fft.irfft(result, width, axis=1), 0)


def octahedral(image: Array, side: int) -> Array:
    """An equirectangular image, unfolded into a square (Cigolle et al. 2014): rows go with +Z.

    The outer texels lie on the folds themselves, so bilinear filtering needs no border.
    """
    x, z = np.meshgrid(*[np.linspace(-1, 1, side, dtype=np.float32)] * 2)
    y = 1 - np.abs(x) - np.abs(z)
    fold = np.maximum(-y, 0)
    x, z = x - np.copysign(fold, x), z - np.copysign(fold, z)
    return _bilinear(
        image, np.arctan2(x, -z) / (2 * np.pi) + 0.5, np.arctan2(np.hypot(x, z), y) / np.pi
    )


def _bilinear(image: Array, across: Array, down: Array) -> Array:
    height, width = image.shape[:2]
    texels = np.asarray(image, np.float32).reshape(-1, 3)
    row, lower = np.divmod(np.clip(down * height - 0.5, 0, height - 1), 1)
    column, right = np.divmod(across * width - 0.5, 1)
    row, column = row.astype(np.int32), column.astype(np.int32)
    result = np.zeros((*across.shape, 3), np.float32)
    for y, row_share in ((row, 1 - lower), (np.minimum(row + 1, height - 1), lower)):
        for x, share in ((column % width, 1 - right), ((column + 1) % width, right)):
            result += texels.take(y * width + x, axis=0) * (row_share * share)[..., None]
    return result
