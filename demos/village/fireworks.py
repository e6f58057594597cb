"""Rockets and their sparks: nodes and lamps that come and go."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyglet_shadows import Material, PointLight, RenderGraph

from ..common.shapes import Floats, Y, ball, pose

_COLORS = ["#ff5040", "#ff60d0", "#ffc040", "#50ff70", "#6080ff"]
_SPARK = ball((0.1, 0.1, 0.6), (0, 0, 0), "#ffffff", 0)
_SPARKS = 90
_CLIMB, _GLOW = 1.0, 2.2  # seconds


class Firework:
    def __init__(self, graph: RenderGraph, apex: ArrayLike, random: np.random.Generator) -> None:
        self._graph, self._apex, self._age = graph, np.asarray(apex, float), 0.0
        color = _COLORS[random.integers(len(_COLORS))]
        self._glow = Material(
            "#000000", emissive=color, emissive_strength=1.6, transparency="additive", fog=False
        )
        self._light = PointLight(apex, color=color, attenuation=(1, 0, 0.004), range=40)
        self._poses = np.array([_pointing(way) for way in random.normal(size=(_SPARKS, 3))])
        self._nodes = [self._spawn(pose(self._apex * (1, 0, 1), 90, (1, 0, 0)))]

    def advance(self, seconds: float) -> bool:
        """Returns whether it still burns."""
        self._age += seconds
        since_burst = self._age - _CLIMB
        if since_burst < 0:
            self._nodes[0].position[1] = self._apex[1] * (1 - (since_burst / _CLIMB) ** 2)
        elif since_burst < _GLOW:
            self._spread(since_burst)
        else:
            self._clear()
        return since_burst < _GLOW

    def _spread(self, seconds: float) -> None:
        if self._light not in self._graph.lights:
            self._clear()
            self._nodes = [self._spawn(matrix) for matrix in self._poses]
            self._graph.lights.append(self._light)
        left, radius = 1 - seconds / _GLOW, 8 * (1 - np.exp(-2.5 * seconds))
        self._glow.opacity, self._light.intensity = left, 3 * left**2
        self._poses[:, :3, 3] = self._apex + self._poses[:, :3, 2] * radius - Y * 0.8 * seconds**2
        self._graph.set_transforms(self._nodes, self._poses)

    def _spawn(self, matrix: Floats) -> Any:
        node = self._graph.spawn(_SPARK, matrix=matrix)
        node.material = self._glow
        return node

    def _clear(self) -> None:
        while self._nodes:
            self._nodes.pop().remove()
        if self._light in self._graph.lights:
            self._graph.lights.remove(self._light)


def _pointing(way: Floats) -> Floats:
    """Turns +z to point that way."""
    x, y, z = way / np.linalg.norm(way)
    return pose(turn=np.degrees(np.arccos(z)), axis=(-y, x, 0))
