"""Where a mesh with an emissive texture glows, which tells a lantern from a room with a sign."""

from __future__ import annotations

import numpy as np

from ..geometry.projections import Floats
from ..objects.texture import Texture
from .meshes import POSITION, UV, Mesh
from .rows import Flags, Indices

_POINTS = 8192
_DARK = 0.25  # of the brightest point
_LEAST_SHARE = 0.2  # of the surface within the glowing part's box
_STRAYS = 0.02  # the share of the glowing points that may lie past each side of that box
_MARGIN = 0.1  # of its sides


class GlowingPart:
    """The box around all that glows, found from points spread evenly over the surface."""

    def __init__(self, mesh: Mesh, texture: Texture) -> None:
        points, uv = _surface_points(mesh, texture.uv_set)
        glows = _is_bright(texture, uv)
        self._box: tuple[Floats, Floats] | None = None
        if glows.any():
            low, high = np.quantile(points[glows], (_STRAYS, 1 - _STRAYS), axis=0)
            low, high = low - _MARGIN * (high - low), high + _MARGIN * (high - low)
            if glows[((low <= points) & (points <= high)).all(axis=1)].mean() >= _LEAST_SHARE:
                self._box = low, high

    def holds(self, point: Floats) -> bool:
        """False too if the glow is only scattered over a surface that is mostly dark."""
        if self._box is None:
            return False
        low, high = self._box
        return bool(((low <= point) & (point <= high)).all())


def _surface_points(mesh: Mesh, uv_set: int) -> tuple[Floats, Floats]:
    """Their positions and their uv. A mesh gets the same ones every time."""
    uv = mesh.attributes["uv2"] if uv_set else mesh.vertices[:, UV]
    corners = np.hstack([mesh.vertices[:, POSITION], uv], dtype=float)[mesh.indices.reshape(-1, 3)]
    edges = corners[:, 1:, :3] - corners[:, :1, :3]
    ends = np.cumsum(np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1))
    faces = np.searchsorted(ends, (np.arange(_POINTS) + 0.5) / _POINTS * ends[-1])
    weights = np.random.default_rng(0).dirichlet(np.ones(3), _POINTS)
    points = np.einsum("nc,nca->na", weights, corners[faces])
    return points[:, :3], points[:, 3:]


def _is_bright(texture: Texture, uv: Floats) -> Flags:
    pixels = texture._pixels()
    placed = np.nan_to_num(uv @ texture.transform[:2, :2].T + texture.transform[:2, 2])
    columns, rows = map(_texel_indices, placed.T, texture.wrap, texture.image.size)
    brightness = pixels[rows, columns, :3].max(axis=1)
    return brightness > _DARK * brightness.max()


def _texel_indices(along: Floats, wrap: str, size: int) -> Indices:
    wrapped = {"repeat": along % 1, "mirror": 1 - np.abs(along % 2 - 1), "clamp": along}[wrap]
    return np.clip(wrapped * size, 0, size - 1).astype(np.int64)
