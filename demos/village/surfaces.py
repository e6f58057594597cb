"""Grey patterns that tile, to be multiplied with a mesh's own colours."""

from __future__ import annotations

from functools import cache

import numpy as np
from PIL import Image
from trimesh import Trimesh
from trimesh.visual import TextureVisuals
from trimesh.visual.material import SimpleMaterial

from ..common.shapes import X, Y, faceted, noise

_SIDE = 256


@cache
def _courses(rows: int, columns: int, joint: float, overlap: float) -> Image.Image:
    """Staggered blocks: stones with a wide `joint`, or shingles that `overlap` and so darken."""
    v, u = np.mgrid[:_SIDE, :_SIDE] / _SIDE
    wobble = noise(u * 64, v * 64, 3, 1) - 0.5
    row, down = np.divmod(v * rows + 0.6 * joint * wobble, 1)
    column, across = np.divmod(u * columns + 0.37 * (row % rows) + 0.6 * joint * wobble, 1)
    shades = np.random.default_rng(rows).uniform(0.78, 1, (rows, columns))
    inset = np.minimum(np.minimum(down, 1 - down), np.minimum(across, 1 - across) * rows / columns)
    grey = shades[row.astype(int) % rows, column.astype(int) % columns] * (1 - overlap * (1 - down))
    grey *= (0.55 + 0.45 * np.clip(inset / joint, 0, 1)) * (0.96 + 0.08 * wobble)
    return Image.fromarray((255 * grey).astype(np.uint8))


def stones() -> Image.Image:
    return _courses(12, 8, 0.16, 0.0)


def shingles() -> Image.Image:
    return _courses(8, 10, 0.06, 0.3)


def planks() -> Image.Image:
    return _courses(12, 2, 0.08, 0.0)


@cache
def grain() -> Image.Image:
    x, z = np.mgrid[:_SIDE, :_SIDE] / 4
    return Image.fromarray((200 + 55 * noise(x, z, seed=6, octaves=2)).astype(np.uint8))


def patterned(mesh: Trimesh, pattern: Image.Image, size: float = 2.5) -> Trimesh:
    """The painted mesh with flat faces, on each of which the pattern lies level."""
    flat = faceted(mesh)
    normals = mesh.face_normals.repeat(3, axis=0)
    across = np.where(np.abs(normals[:, 1:2]) > 0.99, X, np.cross(Y, normals))
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    axes = np.stack([across, np.cross(normals, across)], axis=1)
    flat.face_attributes["color"] = flat.visual.face_colors
    flat.visual = textured(np.einsum("vij,vj->vi", axes, flat.vertices) / size, pattern)
    return flat


def textured(uv: np.ndarray, image: Image.Image) -> TextureVisuals:
    return TextureVisuals(uv, SimpleMaterial(image, diffuse=(255, 255, 255), specular=(0, 0, 0)))
