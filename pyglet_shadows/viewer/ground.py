"""A ground with no edge: a square that fades into the background."""

from __future__ import annotations

import numpy as np
import trimesh
from PIL import Image

from ..core.color import ColorLike, srgb_from_linear
from ..geometry.projections import Floats
from ..objects.material import Material

_COLOR = "#8d9bab"
_TEXELS = 256
_SOLID = 0.25  # the share of the radius that has not begun to fade


def ground_mesh() -> trimesh.Trimesh:
    """From −1 to 1 in the plane y = 0."""
    uv = np.array([[0, 0], [0, 1], [1, 1], [1, 0]], float)
    corners = np.insert(2 * uv - 1, 1, 0, axis=1)
    visual = trimesh.visual.TextureVisuals(uv)
    return trimesh.Trimesh(corners, [[0, 1, 2], [0, 2, 3]], visual=visual, process=False)


def ground_material(background: ColorLike) -> Material:
    """Outward it reflects less and emits more of the background, which needs no blending."""
    across = np.linspace(-1, 1, _TEXELS)
    ramp = np.clip((np.hypot(across, across[:, None]) - _SOLID) / (0.98 - _SOLID), 0, 1)
    presence = (1 - ramp * ramp * (3 - 2 * ramp)) ** 2
    return Material(
        _COLOR,
        texture=_image(presence),
        emissive=background,
        emissive_texture=_image(1 - presence),
        double_sided=False,  # so that a model can be seen from below
    )


def _image(linear: Floats) -> Image.Image:
    return Image.fromarray(np.rint(255 * srgb_from_linear(linear)).astype(np.uint8)).convert("RGB")
