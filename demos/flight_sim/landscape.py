"""The valley round the airfield, and what an airplane can hit in it."""

from __future__ import annotations

import numpy as np
import trimesh
from numpy.typing import ArrayLike
from trimesh import Trimesh

from ..common import shapes
from ..common.shapes import Floats, ball, joined, noise, painted, pose, ramp, rgb
from . import airfield

# The terrain's grid lines: close together in the valley, and far apart in the mountains.
_OUTER = 1200 + np.cumsum(np.linspace(110, 260, 20))
_LINES = np.concatenate([-_OUTER[::-1], np.arange(-1200, 1201, 100), _OUTER])
_LEVELS_FROM = (80, 280, 1400)  # metres from the eye
_CROPS = ["#7fa548", "#93b04e", "#6c9943", "#c9b85a", "#7fa548", "#a9b552"]
_SLOPES = {
    0: "#7fa548",
    70: "#5d8f42",
    170: "#44724a",
    290: "#5f7478",
    400: "#7d8594",
    470: "#ffffff",
}


class Landscape:
    """Adds the nodes "ground", "hills", "clouds" and those of all that stands on the ground.

    Attributes:
        levels: For the name of each kind of tree, the coarser meshes that stand in for it.
    """

    def __init__(self, scene: trimesh.Scene) -> None:
        random = np.random.default_rng(4)
        self._points = _relief()
        buildings = airfield.buildings()
        meshes = {
            "ground": airfield.ground(),
            "hills": _hills(self._points, random),
            "clouds": _clouds(random),
            "markers": airfield.edge_markers(),
            "buildings": joined(*buildings),
        }
        for name, mesh in meshes.items():
            scene.add_geometry(mesh, name, name)

        feet = self._woods(random)
        heights = random.uniform(9, 17, len(feet))
        poses = [pose(at, 997 * size, scale=size) for at, size in zip(feet, heights, strict=True)]
        kinds = _fir("#2f5d3f"), _oak("#4f8a38"), _fir("#3b6e42"), _oak("#7d9c35")
        self.levels = {}
        for number, (tree, *coarser) in enumerate(kinds):
            shapes.scatter(scene, f"wood {number}", tree, poses[number :: len(kinds)])
            self.levels[f"wood {number}"] = list(zip(_LEVELS_FROM, [*coarser, None], strict=True))
        trees = feet[:, None] + heights[:, None, None] * [(-0.2, 0, -0.2), (0.2, 0.9, 0.2)]
        self._boxes = np.concatenate([trees, [building.bounds for building in buildings]])

    def height_at(self, x: ArrayLike, z: ArrayLike) -> Floats:
        """The height of the very triangles that are drawn."""
        rows = np.arange(len(_LINES))
        (i, u), (j, v) = (np.divmod(np.interp(w, _LINES, rows) * (1 - 1e-12), 1) for w in (x, z))
        i, j, heights = i.astype(int), j.astype(int), self._points[..., 1]
        side = np.where(u > v, heights[i + 1, j], heights[i, j + 1])
        return (
            heights[i, j] * (1 - np.maximum(u, v))
            + side * np.abs(u - v)
            + heights[i + 1, j + 1] * np.minimum(u, v)
        )

    def collides(self, point: Floats) -> bool:
        inside = (self._boxes[:, 0] <= point) & (point <= self._boxes[:, 1])
        hill = self.height_at(point[0], point[2])
        return bool(inside.all(axis=1).any() or hill > max(point[1], 0.2))

    def _woods(self, random: np.random.Generator) -> Floats:
        x, z = random.normal(0, (620, 330), (26_000, 2)).T
        is_wooded = (noise(x / 170, z / 170, 5, 2) > 0.62) & (np.abs(z) > 135)
        row = np.arange(-520, -40, 11) + random.uniform(-4, 4, 44)  # a windbreak behind the hangars
        x = np.concatenate([x[is_wooded], row])
        z = np.concatenate([z[is_wooded], random.uniform(-160, -132, len(row))])
        return np.stack([x, self.height_at(x, z), z], axis=-1)


def _relief() -> Floats:
    points = shapes.grid(_LINES, _LINES)
    x, _, z = np.moveaxis(points, -1, 0)
    remoteness = np.hypot(x / 2.6, z)  # the valley runs the way of the runway
    hills = np.clip((remoteness - 420) / 600, 0, 1) * 150 * noise(x / 520, z / 520, 1, 3) ** 1.5
    ridges = 1 - np.abs(2 * noise(x / 1300, z / 1300, 8) - 1)
    mountains = np.clip((np.hypot(x / 1.3, z) - 1700) / 1800, 0, 1) * 560 * ridges**2
    points[..., 1] = hills + mountains
    points[[0, -1], :, 1] = points[:, [0, -1], 1] = 0
    return points


def _hills(points: Floats, random: np.random.Generator) -> Trimesh:
    mesh = shapes.sheet(points)
    x, height, z = mesh.triangles_center.T
    crops = np.array([rgb(crop) for crop in _CROPS])[random.integers(6, size=len(x) // 2).repeat(2)]
    slopes = ramp(height * random.uniform(0.9, 1.1, len(x)), _SLOPES)
    painted(mesh, np.where(height[:, None] < 12, crops, slopes))
    mesh.update_faces((np.abs(x) > airfield.HALF_SIZE[0]) | (np.abs(z) > airfield.HALF_SIZE[1]))
    return shapes.faceted(mesh)


def _fir(color: str) -> list[Trimesh]:
    """At each level of detail."""
    cones = [shapes.lathe([(0.3, 0.05), (0, 1)], color, sides) for sides in (5, 3)]
    return [shapes.fir(color), *cones]


def _oak(color: str) -> list[Trimesh]:
    """At each level of detail."""
    near = joined(
        ball((0.33, 0.3, 0.33), (0, 0.55, 0), color, 0),
        ball(0.22, (0.2, 0.4, 0.1), color, 0),
        ball(0.2, (-0.18, 0.42, -0.12), color, 0),
        shapes.lathe([(0.04, -0.1), (0.03, 0.4)], "#5a4332", 4),
    )
    crown = shapes.lathe([(0, 0.05), (0.38, 0.42), (0.27, 0.72), (0, 0.85)], color, 5)
    return [near, crown, shapes.lathe([(0.42, 0.15), (0, 0.85)], color, 4)]


def _clouds(random: np.random.Generator) -> Trimesh:
    puffs = []
    for bearing in range(0, 360, 24):
        middle = shapes.toward(bearing + random.uniform(-8, 8), 0) * random.uniform(2700, 4200)
        along, base = shapes.toward(bearing + 90, 0), random.uniform(560, 820)
        for offset in np.linspace(-1, 1, 5):
            radius = random.uniform(90, 140) * (1 - 0.5 * abs(offset))
            at = middle + along * offset * 230 + (0, base + radius * 0.25, 0)
            puff = ball(radius * np.array([1.4, 0.85, 1.4]), at, "#ffffff", 1)
            puff.vertices[:, 1] = np.maximum(puff.vertices[:, 1], base)
            puffs.append(puff)
    return joined(*puffs)
