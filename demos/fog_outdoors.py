"""Hills in the morning. Two FogPasses add up: haze that greys the distance, and valley mist."""

from __future__ import annotations

import numpy as np
import trimesh

from pyglet_shadows import Camera, DirectionalLight, FogPass, Material, RenderGraph, ShadowMapPass

from .common import Choice, Demo, Dial, run
from .common.shapes import Floats, fir, grid, noise, pose, ramp, scatter, sheet, sky, toward

HAZE, MIST = "#b4c2de", "#fbe9d8"
SKY = {0: "#ffd9a8", 4: "#ffd0a4", 10: "#d5c4cc", 19: "#7fa4da", 45: "#3f6fc0"}
SLOPES = {0: "#8fae4e", 80: "#6d9a45", 170: "#44744a", 330: "#59666e"}
EYE = np.array([0.0, 150.0, 0.0])


def height_at(x: Floats, z: Floats) -> Floats:
    """Rolling hills that grow with the distance from the middle."""
    return (150 + np.hypot(x, z) / 9) * noise(x / 420, z / 420, seed=12) ** 1.7


def hills() -> trimesh.Scene:
    lines = np.sinh(np.linspace(-2.6, 2.6, 150)) * 520  # closer together near the eye
    points = grid(lines, lines)
    points[..., 1] = height_at(points[..., 0], points[..., 2])
    land = sheet(points)
    land.visual.vertex_colors = ramp(land.vertices[:, 1], SLOPES).astype(np.uint8)
    scene = trimesh.Scene({"land": land, "sky": sky(6000, SKY)})

    random = np.random.default_rng(1)
    x, z = random.normal(0, 480, (2, 9000))
    feet = np.stack([x, height_at(x, z), z], axis=-1)[noise(x / 130, z / 130, 7, 2) > 0.6]
    scatter(scene, "tree", fir(), [pose(at, at[0], scale=random.uniform(12, 24)) for at in feet])
    return scene


class FogOutdoors(Demo):
    title = "Haze and mist"

    def build(self) -> None:
        self.sun = DirectionalLight((0, -1, 0), color="#ffdcae", intensity=2)
        self.haze = FogPass("exp", color=HAZE, height_falloff=1 / 250)
        self.mist = FogPass("exp", color=MIST, density=0.004)
        self.graph = RenderGraph(
            self.window,
            hills(),
            camera=Camera(EYE, (0, 0, -1), fov=42),
            lights=[self.sun],
            passes=[ShadowMapPass(distance=1800), self.haze, self.mist],
            ambient="#73809f",
        )
        dome = self.graph.node("sky")
        dome.material, dome.casts_shadows = Material(unlit=True), False

        self.heading = Dial.bearing("LEFT RIGHT", "look round", 12)
        self.level = Dial("DOWN UP", "mist's level", 52, (-20, 140), "{:.0f} m")
        self.depth = Dial("A D", "mist thins over", 12, (4, 80), "{:.0f} m")
        self.density = Dial("S W", "haze's density", 0.0005, (0, 0.003), "{:.4f}")
        self.elevation = Dial("K I", "sun's height", 22, (3, 60), "{:.0f}°")
        self.misty = Choice("SPACE", "mist", [True, False])

    def apply(self) -> None:
        self.graph.camera.target = EYE + 100 * toward(self.heading.value, -6)
        self.sun.direction = -toward(95, self.elevation.value)
        self.haze.density = self.density.value
        self.mist.enabled = self.misty.value
        self.mist.base_height, self.mist.height_falloff = self.level.value, 1 / self.depth.value


if __name__ == "__main__":
    run(FogOutdoors, "fog_outdoors")
