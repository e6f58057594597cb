"""A teapot's planar shadow: each light flattens the teapot onto each plane with one matrix."""

from __future__ import annotations

import numpy as np
import trimesh

from pyglet_shadows import Camera, FogPass, Material, PlanarShadowPass, PointLight, RenderGraph

from .common import Choice, Demo, Dial, run
from .common.shapes import (
    Y,
    Z,
    box,
    joined,
    lathe,
    pipe,
    pose,
    rgb,
    smooth,
    tiles,
    toward,
)

GLAZE, GOLD, BACKDROP = "#1f8494", "#f0c060", "#e6dccd"
WALL_Z = -2.2
TINTS = {1: ["#fff4e2"], 2: ["#ffe0b8", "#c4dcff"], 3: ["#ffb8a8", "#c0ffc0", "#b0c4ff"]}


def teapot() -> trimesh.Trimesh:
    """A body and a lid turned from profiles, and two tubes."""
    body = smooth([(0.6, 0.07), (1.1, 0.25), (1.3, 0.8), (1.05, 1.35), (0.6, 1.52)], 3)
    foot = smooth([(0, 0), (0.7, 0), (0.72, 0.01), (0.68, 0.1), (0, 0.1)])
    rim = smooth([(0.6, 1.49), (0.68, 1.53), (0.65, 1.59), (0.55, 1.57)])
    lid = smooth([(0.58, 1.56), (0.5, 1.68), (0.12, 1.74), (0.06, 1.8)], 3)
    knob = smooth([(0.06, 1.78), (0.18, 1.88), (0.14, 2.02), (0, 2.03)], 3)
    spout = smooth(
        [
            (0.9, 0.55, 0.36),
            (1.55, 0.6, 0.25),
            (1.6, 1.2, 0.14),
            (1.82, 1.47, 0.1),
            (2.02, 1.52, 0.095),
        ],
        3,
    )
    bore = [spout[-1] * (1, 1, 0.75), spout[-2] * (1, 1, 0)]
    handle = smooth(
        [
            (-0.9, 1.2, 0.1),
            (-1.5, 1.55, 0.09),
            (-2.05, 1.25, 0.09),
            (-1.8, 0.6, 0.08),
            (-1.0, 0.4, 0.09),
        ],
        3,
    )
    glaze = np.tile(rgb(GLAZE), (len(body) - 1, 1, 1))
    glaze[[14, 19]], glaze[15:19] = rgb(GOLD), rgb("#fbf3e0")
    return joined(
        lathe(body, glaze, 48),
        lathe(lid, GLAZE, 48),
        *(lathe(profile, GOLD) for profile in (foot, rim, knob)),
        *(pipe(path, GLAZE) for path in (np.vstack([spout, bore]), handle)),
    )


class Teapot(Demo):
    title = "Planar shadows"

    def build(self) -> None:
        scene = trimesh.Scene(
            {
                "teapot": teapot(),
                "floor": tiles(60, 60, 1.5, ("#fff8ec", "#f2e0c4")),
                "wall": box((24, 9, 0.2), (0, -3, WALL_Z - 0.1), "#e2a68a"),
            }
        )
        self.on_floor = PlanarShadowPass()
        self.on_wall = PlanarShadowPass((0, 0, WALL_Z), Z)
        self.graph = RenderGraph(
            self.window,
            scene,
            camera=Camera((2.6, 3.3, 8.4), (0.45, 0.95, -0.4), fov=30),
            passes=[
                self.on_floor,
                self.on_wall,
                FogPass("linear", color=BACKDROP, start=14, end=28),
            ],
        )
        self.graph.node("teapot").material = Material(specular=0.7, shininess=60)
        self.graph.node("floor").casts_shadows = self.graph.node("wall").casts_shadows = False

        self.bearing = Dial.bearing("RIGHT LEFT", "light's bearing", 222)
        self.elevation = Dial("DOWN UP", "light's height", 16, (5, 90), "{:.0f}°")
        self.height = Dial("S W", "raise the floor", 0, (-1.5, 1))
        self.tilt = Dial("D A", "tilt the floor", 0, (-25, 25), "{:.0f}°")
        self.radius = Dial("Z X", "light's radius", 0, (0, 1.5))
        self.count = Choice("L", "lights", TINTS.keys())
        self.wall = Choice("B", "wall", [True, False])
        self.look = Choice("G", "look", {"light taken away": None, "flat grey": (0.5, 0.5, 0.5)})

    def apply(self) -> None:
        tints = TINTS[self.count.value]
        brightness = np.interp(
            self.elevation.value, (15, 60), (1.05, 0.8)
        )  # or the floor burns out
        self.graph.ambient = 0.32 / len(tints)
        self.graph.lights = [
            PointLight(
                Y + 14 * toward(self.bearing.value + offset, self.elevation.value),
                color=tint,
                intensity=brightness / len(tints) ** 0.4,
                radius=self.radius.value,
            )
            for tint, offset in zip(tints, (0, -90, -25), strict=False)
        ]
        floor = pose(self.height.value * Y, self.tilt.value, Z)
        self.graph.set_transforms(["floor"], [floor])
        self.on_floor.point, self.on_floor.normal = floor[:3, 3], floor[:3, 1]
        self.on_wall.enabled = self.graph.node("wall").visible = self.wall.value
        self.on_floor.color = self.on_wall.color = self.look.value


if __name__ == "__main__":
    run(Teapot, "teapot")
