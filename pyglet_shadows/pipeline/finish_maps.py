"""A finish's two maps in one image, since texture units are few."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..objects.texture import Texture


def packed_pixels(metallic_roughness: Texture, occlusion: Texture) -> NDArray[np.uint8]:
    """The red of the second and the green and blue of the first, at the larger of their sizes."""
    images = [Image.fromarray(each._pixels()[..., :3]) for each in (metallic_roughness, occlusion)]
    width, height = np.max([image.size for image in images], axis=0).tolist()
    is_smooth = occlusion.filter == "linear"
    resampling = Image.Resampling.BILINEAR if is_smooth else Image.Resampling.NEAREST
    first, second = (image.resize((width, height), resampling).split() for image in images)
    return np.asarray(Image.merge("RGB", (second[0], *first[1:])).convert("RGBA"))
