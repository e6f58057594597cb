"""Trees 1 high, whose leaves are cards with holes."""

from __future__ import annotations

from functools import cache

import numpy as np
from PIL import Image, ImageDraw
from trimesh import Trimesh
from trimesh.visual import TextureVisuals
from trimesh.visual.material import PBRMaterial

from ..common.shapes import Y, ball, joined, rgb, rod

_SIDE = 128
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
_MIDDLE, _RADII = 0.64 * Y, np.array([0.27, 0.3, 0.27])


@cache
def _sprig() -> Image.Image:
    """Grey leaves on nothing."""
    image, random = Image.new("RGBA", (_SIDE, _SIDE)), np.random.default_rng(2)
    outline = np.array([-1, -0.4 + 0.45j, 0.3 + 0.4j, 1, 0.3 - 0.4j, -0.4 - 0.45j])
    for _ in range(110):
        way = np.exp(2j * np.pi * random.random())
        middle = (0.5 + 0.5j + way * 0.42 * random.random() ** 0.6) * _SIDE
        points = middle + outline * 8 * way * np.exp(1j * random.normal(0, 0.7))
        grey = int(random.uniform(175, 255))
        ImageDraw.Draw(image).polygon([(p.real, p.imag) for p in points], (grey, grey, grey, 255))
    return image


def crown(color: str, cards: int) -> Trimesh:
    """Fewer cards are larger ones. Their normals point outward, so it is lit as one round thing."""
    random = np.random.default_rng(cards)
    turns = np.arange(cards)
    height = 1 - 2 * (turns + 0.5) / cards
    around = np.sqrt(1 - height**2) * np.exp(2.39996j * turns)
    outward = np.stack([around.real, height, around.imag], axis=1)
    across = np.cross(outward, random.normal(size=(cards, 3)))
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    axes = np.stack([across, np.cross(outward + random.normal(0, 0.25, (cards, 3)), across)], 1)
    centers = outward * _RADII * random.uniform(0.65, 1, (cards, 1))
    offsets = (centers[:, None] + _CORNERS @ axes * 0.95 / cards**0.5).reshape(-1, 3)
    normals = offsets + 0.12 * Y
    mesh = Trimesh(
        _MIDDLE + offsets,
        (4 * turns[:, None, None] + [(0, 1, 2), (0, 2, 3)]).reshape(-1, 3),
        vertex_normals=normals / np.linalg.norm(normals, axis=1, keepdims=True),
        process=False,
    )
    leaves = PBRMaterial(
        baseColorTexture=_sprig(),
        baseColorFactor=[*(rgb(color) / 255) ** 2.2, 1.0],
        metallicFactor=0,
        alphaMode="MASK",
        doubleSided=True,
    )
    mesh.visual = TextureVisuals(np.tile(_CORNERS / 2 + 0.5, (cards, 1)), leaves)
    return mesh


def far_crown(color: str) -> Trimesh:
    mesh = ball(1.2 * _RADII, _MIDDLE, color, 1)
    mesh.visual.face_colors = (0.8 * rgb(color)).astype(np.uint8)
    return mesh


def trunk() -> Trimesh:
    tips = [(0.16, 0.62, 0.05), (-0.1, 0.66, 0.13), (-0.06, 0.6, -0.16)]
    limbs = [rod((0, 0.32, 0), tip, 0.012, "#5a4332", 4) for tip in tips]
    return joined(rod(-0.05 * Y, 0.6 * Y, 0.026, "#5a4332", 6), *limbs)
