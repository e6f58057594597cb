"""What the formats with separate opacity and bump maps do to their images."""

from __future__ import annotations

import numpy as np
from PIL import Image


def alpha_of(image: Image.Image) -> Image.Image | None:
    """The alpha channel, unless it is all opaque."""
    if not image.has_transparency_data:
        return None
    alpha = image.convert("RGBA").getchannel("A")
    return None if alpha.getextrema() == (255, 255) else alpha


def with_alpha(color: Image.Image | None, alpha: Image.Image) -> Image.Image:
    """The colour map, or white, with that alpha channel, at the larger of their sizes."""
    merged = Image.new("RGB", alpha.size, "white") if color is None else color.convert("RGB")
    merged = merged.resize((max(merged.width, alpha.width), max(merged.height, alpha.height)))
    merged.putalpha(alpha.resize(merged.size))
    return merged


def holds_normals(image: Image.Image) -> bool:
    """A bump map holds heights in some files and normals in others. Normals are mostly blue."""
    texels = np.asarray(image.resize((16, 16), Image.Resampling.NEAREST).convert("RGB"))
    red, green, blue = texels.mean(axis=(0, 1))
    return bool(blue > max(red, green) + 40)
