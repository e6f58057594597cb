"""Where everything stands, and what a walker bumps into."""

from __future__ import annotations

from typing import Any

import numpy as np
import trimesh
from numpy.typing import ArrayLike
from trimesh import Trimesh

from pyglet_shadows import Material, PointLight, RenderGraph

from ..common import shapes
from ..common.shapes import Floats, Y, noise, pose, ramp, toward
from . import buildings, trees
from .surfaces import grain, patterned, stones, textured

RADIUS = 64  # of the level ground
INN_AT = pose((-14.5, 0, 1), 90)

_SQUARE, _RING_ROAD = 9.5, 52
_HOUSES = [  # width, height of the walls and depth; plaster; roof
    ((7, 5.4, 6), "#f3e6cc", "#b4573a"),
    ((6.5, 3.1, 5.5), "#e9c58c", "#7a6a5e"),
    ((7.5, 5.4, 6), "#dfb3a0", "#5f6f80"),
    ((6, 3.1, 6), "#f4f0e4", "#b98a45"),
]
_LEAVES = ["#5f9a38", "#3f7f3c", "#8faa35", "#d09a30"]


class World:
    """Spawns it all.

    Attributes:
        obstacles: (n, 2, 3): the low and high corner of each.
        lanterns: Their lights, nearest to the well first. They are not in the graph yet.
        glass, windows: The materials that glow at night.
    """

    def __init__(self, graph: RenderGraph) -> None:
        self._graph, self._random = graph, np.random.default_rng(7)
        self.obstacles = np.empty((0, 2, 3))
        self.glass = Material("#e8dcc0", emissive="#ffb860")
        self.windows = Material("#27323f", roughness=0.3, emissive="#ffb050")
        for name, mesh in {"ground": _ground(), "paving": _paving()}.items():
            graph.spawn(mesh, name=name).casts_shadows = False
        self._build_houses()
        self._build_inn()
        self._plant_forest()
        self.lanterns = self._hang_lanterns()

    def swing_door(self, walker: Floats, seconds: float) -> None:
        """The inn's door opens for whoever stands near it."""
        is_near = np.linalg.norm(walker - (INN_AT @ (0, 0, buildings.INN[2] / 2, 1))[:3]) < 2.2
        opening = np.clip(self._opening + (2.5 if is_near else -2) * seconds, 0, 1)
        if opening != self._opening:
            self._opening = opening
            self._door.rotation = 0, np.sin(0.85 * opening), 0, np.cos(0.85 * opening)

    def shelter_at(self, point: Floats) -> float:
        """1 inside the inn with its door shut, and 0 outside."""
        is_inside = (
            np.abs(np.linalg.solve(INN_AT, [*point, 1])[:3]) < buildings.INN * (0.5, 1, 0.5)
        ).all()
        return is_inside * (1 - self._opening)

    def _place(self, model: trimesh.Scene | Trimesh, matrix: Floats) -> Any:
        """Spawn something solid."""
        self._block(model.bounds, matrix)
        return self._graph.spawn(model, matrix=matrix)

    def _block(self, bounds: ArrayLike, matrix: Floats) -> None:
        corners = trimesh.transform_points(trimesh.bounds.corners(bounds), matrix)
        self.obstacles = np.append(self.obstacles, [[corners.min(0), corners.max(0)]], axis=0)

    def _build_houses(self) -> None:
        models = [buildings.house(*house) for house in _HOUSES]
        fence, barrel = buildings.fence(3), buildings.barrel()
        plots = [(x, z, 90 * -np.sign(x)) for x in (-8, 8) for z in (-38, -27, -16, 17, 28, 39)]
        plots += [(x, z, 90 + 90 * np.sign(z)) for x in (17, 28, 39) for z in (-8, 8)]
        for number, (x, z, turn) in enumerate(plots):
            plot = pose((x, 0, z), turn)
            house = self._place(models[(number + number // 4) % 4], plot)
            house.find("windows").material = self.windows
            self._place(fence, plot @ pose((5.5, 0, 3)))
            self._place(barrel, plot @ pose((self._random.choice([-2.2, 1.6]), 0, 3.8)))
        self._place(buildings.well(), pose(turn=0))
        tower = self._place(buildings.tower(), pose((0, 0, -58)))
        tower.find("windows").material = self.windows

    def _build_inn(self) -> None:
        inn = self._graph.spawn(buildings.inn(), name="inn", matrix=INN_AT)
        for wall in (*buildings.inn_walls(), buildings.FIREPLACE):
            self._block(wall, INN_AT)
        inn.find("windows").material = self.windows
        # Shadows stop the sun and the lamps. The sky's light is kept out as in a baked map.
        inn.find("room").material = Material(occlusion_texture=np.full((1, 1), 0.4))
        inn.find("fire").material = Material("#000000", emissive="#ff7018", emissive_strength=1.5)
        self._door, self._opening = inn.find("door"), 0.0
        at = (INN_AT @ [*buildings.HEARTH, 1])[:3]
        self.hearth = PointLight(at, color="#ffa860", attenuation=(0.8, 0, 0.04), range=9)

    def _plant_forest(self) -> None:
        graph, random = self._graph, self._random
        trunk, crowns = trees.trunk(), [trees.crown(color, 40) for color in _LEAVES]
        graph.set_levels(trunk, [(110, None)])
        for crown, color in zip(crowns, _LEAVES, strict=True):
            graph.set_levels(crown, [(35, trees.crown(color, 14)), (95, trees.far_crown(color))])

        x, z = random.uniform(-170, 170, (2, 2200))
        distance = np.hypot(x, z)
        is_garden = (np.minimum(abs(x), abs(z)) > 14) & (distance < _RING_ROAD - 5)
        is_wild = (distance > RADIUS) & (distance < 170) & (noise(x / 30, z / 30, 4, 2) > 0.35)
        spots = [*zip(x[is_garden | is_wild], z[is_garden | is_wild], strict=True)]
        for x, z in [*spots, (10.5, -10.5), (-10.5, -9), (-10.5, 10.5)]:
            foot = x, height_at(x, z), z
            matrix = pose(foot, random.uniform(0, 360), scale=random.uniform(7, 11))
            tree = graph.spawn(trunk, matrix=matrix)
            graph.spawn(crowns[random.choice(4, p=(0.4, 0.3, 0.2, 0.1))], parent=tree)
            if np.hypot(x, z) < RADIUS:
                self._block([(-0.2, 0, -0.2), (0.2, 3, 0.2)], pose(foot))

    def _hang_lanterns(self) -> list[PointLight]:
        spots = [(toward(b, 0) * (_SQUARE - 1), -b) for b in range(22, 360, 45)]
        for bearing in (0, 90, 180):
            for number, along in enumerate(np.linspace(13, 48, 8)):
                side = bearing + (90 if number % 2 else -90)
                spots.append((toward(bearing, 0) * along + toward(side, 0) * 2.9, -side))
        ring = np.linspace(0, 360, 100 - len(spots), endpoint=False) + 2.6
        spots += [(toward(b, 0) * (_RING_ROAD + 2), -b) for b in ring]

        model, lights = buildings.lantern(), []
        for at, turn in spots:
            matrix = pose(at, turn)
            self._graph.spawn(model, matrix=matrix).find("glass").material = self.glass
            self._block([(-0.05, 0, -0.05), (0.05, 0.1, 0.05)], matrix)
            flame = (matrix @ [*buildings.LANTERN_FLAME, 1])[:3]
            lights.append(PointLight(flame, color="#ffc488", attenuation=(0.5, 0, 0.09), range=7))
        return lights


def height_at(x: ArrayLike, z: ArrayLike) -> Floats:
    rise = np.clip((np.hypot(x, z) - RADIUS - 4) / 130, 0, 1)
    return rise**1.5 * (8 + 34 * noise(np.divide(x, 90), np.divide(z, 90), 1, 2))


def _ground() -> Trimesh:
    lines = np.sinh(np.linspace(-2, 2, 49)) * 62
    points = shapes.grid(lines, lines)
    x, z = points[..., 0], points[..., 2]
    points[..., 1] = height_at(x, z)
    mesh = shapes.sheet(points)
    grass = {0.25: "#5c8a36", 0.5: "#7aa040", 0.8: "#a3ab4c"}
    colors = ramp(noise(x / 11, z / 11, 9).ravel(), grass)
    mesh.vertex_attributes["color"] = colors.astype(np.uint8)
    mesh.visual = textured(mesh.vertices[:, ::2] / 7, grain())
    return mesh


def _paving() -> Trimesh:
    """Each part has a height of its own, so that none fight where they meet."""
    color, length = "#b9ae9c", _RING_ROAD
    square = shapes.lathe([(_SQUARE + 1.3, -0.1), (_SQUARE + 1.2, 0.02), (0, 0.02)], color, 32)
    kerbs = [(length + 1.6, -0.1), (length + 1.5, 0.02), (length - 1.5, 0.02), (length - 1.6, -0.1)]
    middle = (length + _SQUARE) / 2
    streets = [
        shapes.box((5, 0.11, length - _SQUARE), toward(b, 0) * middle - 0.1 * Y, color, b)
        for b in (0, 90, 180)
    ]
    return patterned(shapes.joined(square, shapes.lathe(kerbs, color, 64), *streets), stones(), 3)
