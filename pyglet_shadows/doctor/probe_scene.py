"""The scene that every probe starts from: white ground that fills the view, seen from above.

Each pixel then shows a known point, so a formula in x and z says what it should hold.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import trimesh
from numpy.typing import ArrayLike, NDArray
from trimesh.transformations import translation_matrix

from ..core.color import linear_from_srgb
from ..geometry.projections import Floats
from ..graph import RenderGraph
from ..objects.camera import Camera
from ..objects.material import Material
from ..scene.nodes import Node

SIZE = 96  # pixels a side
EYE = np.array([0.0, 8.0, 0.0])
AMBIENT = 0.1
HALF_WIDTH = 4.0  # of the ground in view

# The caster is a level square just out of view, whose shadow falls into it.
CASTER_CENTER, CASTER_HALF = np.array([-4.0, 2.0, 0.3]), 0.75


def square(half: float) -> trimesh.Trimesh:
    """In the plane y = 0 and facing up, with u along x."""
    uv = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], float)
    vertices = np.insert((2 * uv - 1) * (half, -half), 1, 0, axis=1)
    mesh = trimesh.Trimesh(vertices, [[0, 1, 2], [0, 2, 3]], process=False)
    mesh.visual = trimesh.visual.TextureVisuals(uv)
    return mesh


class ProbeScene:
    """A graph with the ground in it, and the closed forms of what its pixels show.

    Attributes:
        points: (height, width, 3): where the ray through each pixel meets the ground.
    """

    def __init__(self, window: Any) -> None:
        fov = 2 * math.degrees(math.atan(HALF_WIDTH / EYE[1]))
        camera = Camera(EYE, (0, 0, 0), up=(0, 0, -1), fov=fov)
        self.graph = RenderGraph(window, camera=camera, lights=[], ambient=AMBIENT, samples=1)
        self.ground = self.add(square(1.5 * HALF_WIDTH), (0, 0, 0))
        width, height = window.get_framebuffer_size()
        x, z = (
            (np.arange(side) + 0.5 - side / 2) * 2 * HALF_WIDTH / height for side in (width, height)
        )
        self.points = np.stack(np.broadcast_arrays(x, 0.0, z[:, None]), axis=-1)

    def add(self, source: Any, at: ArrayLike, material: Material | None = None) -> Node:
        node = self.graph.spawn(source, matrix=translation_matrix(at))
        node.material = material or Material("#ffffff")
        return node

    def add_caster(self, material: Material | None = None) -> Node:
        return self.add(square(CASTER_HALF), CASTER_CENTER, material)

    def crossing(self, towards: Floats, center: ArrayLike) -> Floats:
        """Where rays from the ground pass the height of `center`, as offsets from it."""
        center = np.asarray(center)
        return self.points + towards * (center[1] / towards[..., 1:2]) - center

    def meets(self, towards: Floats, center: ArrayLike, half: float) -> NDArray[np.bool_]:
        """Which rays from the ground pass through a level square."""
        return np.abs(self.crossing(towards, center)).max(axis=-1) < half

    def is_seen_through(self, center: ArrayLike, half: float) -> NDArray[np.bool_]:
        return self.meets(EYE - self.points, center, half)

    def is_shadowed(self, to_light: Floats) -> NDArray[np.bool_]:
        return self.meets(to_light, CASTER_CENTER, CASTER_HALF)

    def light(self) -> Floats:
        """The green of a frame, in linear light."""
        return linear_from_srgb(self.graph.capture()[..., 1] / 255)
