"""The images of trimesh's materials, as textures and as mean colours."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ...objects.texture import Texture
from .attributes import Singles

_PLACEHOLDER_TEXELS = bytes([100, 100, 100, 255] * 4)
_SAMPLE_WEIGHTS = np.random.default_rng(0).dirichlet((1, 1, 1), 256)  # barycentric


def texture_in(source: Any, slot: str, sampling: dict[str, Any]) -> Texture | None:
    image = getattr(source, slot, None)
    if image is None or _is_placeholder(image):
        return None
    return Texture(image, **sampling.get(slot, {}))


def _is_placeholder(image: Any) -> bool:
    """Whether this is the grey square that trimesh gives a mesh with uv and no image."""
    is_tiny = isinstance(image, Image.Image) and image.size == (2, 2)
    return is_tiny and image.tobytes() == _PLACEHOLDER_TEXELS


def mean_texel(texture: Texture, mesh: Any, uv: Singles | None) -> NDArray[np.float64]:
    """The mean RGB, as stored, of the part of an image that the mesh shows."""
    side = 64
    thumbnail = texture.image.resize((side, side), Image.Resampling.NEAREST)
    texels = Texture(thumbnail)._pixels()[..., :3]
    faces = np.asarray(getattr(mesh, "faces", ()))
    if uv is None or texture.uv_set or not len(faces):
        return texels.mean(axis=(0, 1)) / 255
    chosen = faces[np.arange(len(_SAMPLE_WEIGHTS)) * len(faces) // len(_SAMPLE_WEIGHTS)]
    points = np.einsum("sc,sci->si", _SAMPLE_WEIGHTS, uv.take(chosen, axis=0, mode="clip"))
    points = points @ texture.transform[:2, :2].T + texture.transform[:2, 2]
    column, row = np.minimum(points % 1 * side, side - 1).astype(int).T
    return texels[row, column].mean(axis=0) / 255
