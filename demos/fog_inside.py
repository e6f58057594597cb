"""A smoky hall. With `shafts=True` the fog is lit and shadowed like any surface."""

from __future__ import annotations

import trimesh

from pyglet_shadows import (
    Camera,
    DirectionalLight,
    FogPass,
    Material,
    PointLight,
    RenderGraph,
    ShadowMapPass,
)

from .common import Choice, Demo, Dial, run
from .common.shapes import Y, ball, box, joined, lathe, rod, tiles, toward

PLASTER, OAK, IRON = "#b5a48c", "#5e3f28", "#26221f"
WINDOWS = (-7.5, -4.5, -1.5, 1.5, 4.5, 7.5)  # along z
LANTERN = (2.6, 2.5, -5.0)


def hall() -> trimesh.Trimesh:
    """10 wide, 6.5 high and 18 long, with windows in the west wall."""
    parts = [
        tiles(10, 18, 1, ("#94846e", "#6b5647")),
        box((10.8, 0.3, 18.8), (0, 6.5, 0), OAK),
        box((0.4, 6.5, 18), (5.2, 0, 0), PLASTER),
        box((0.4, 2.4, 18), (-5.2, 0, 0), PLASTER),
        box((0.4, 1.1, 18), (-5.2, 5.4, 0), PLASTER),
        *(box((10.8, 6.5, 0.4), (0, 0, z), PLASTER) for z in (-9.2, 9.2)),
        box((2.2, 3.4, 0.2), (0, 0, -9), OAK),
    ]
    for z in WINDOWS:
        parts += [box((0.4, 3, 0.85), (-5.2, 2.4, z + side), PLASTER) for side in (-1.075, 1.075)]
        parts += [box((0.08, 0.1, 1.3), (-5.2, y, z), IRON) for y in (3.35, 4.35)]
        parts += [box((0.08, 3, 0.1), (-5.2, 2.4, z), IRON)]
        parts += [box((10, 0.4, 0.3), (0, 6.1, z - 1.5), OAK)]
        parts += [box((0.3, 6.1, 0.4), (x, 0, z - 1.5), OAK) for x in (-4.85, 4.85)]
    return joined(*parts)


def furniture() -> trimesh.Trimesh:
    parts = [rod(LANTERN + 0.2 * Y, LANTERN + 4 * Y, 0.015, IRON)]
    for x, width, height in ((0.6, 1.3, 0.85), (-0.5, 0.4, 0.45), (1.7, 0.4, 0.45)):
        parts += [box((width, 0.08, 5), (x, height, -1), "#8a5c36")]
        parts += [box((width * 0.7, height, 0.12), (x, 0, z), OAK) for z in (-3, 1)]
    jug = [(0.1, 0), (0.19, 0.15), (0.17, 0.3), (0.07, 0.42), (0.1, 0.5)]
    parts += [lathe(jug, "#b5583a", 16).apply_translation((0.6, 0.93, z)) for z in (0.6, -1.9)]
    staves = [(0.36, 0), (0.45, 0.35), (0.45, 0.75), (0.36, 1.1), (0, 1.1)]
    parts += [lathe(staves, "#7a5232", 16).apply_translation((4.1, 0, z)) for z in (-8, -7, -4.2)]
    return joined(*parts)


class FogInside(Demo):
    title = "Shafts of light"

    def build(self) -> None:
        flame = ball(0.16, LANTERN, "#ffe2a0", 2)
        self.sun = DirectionalLight(-Y, color="#ffe6bd", intensity=4.5)
        self.lantern = PointLight(
            LANTERN, color="#ffa850", attenuation=(1, 0, 0.6), intensity=2, casts_shadows=False
        )
        self.smoke = FogPass("exp", color="#e6dfd6")
        self.graph = RenderGraph(
            self.window,
            trimesh.Scene({"hall": hall(), "furniture": furniture(), "flame": flame}),
            camera=Camera((3.0, 2.1, 8.6), (-1.9, 2.1, 0), fov=54),
            passes=[ShadowMapPass(cascades=0), self.smoke],
            ambient="#4c4e5e",
            background="#fff6e6",
        )
        self.graph.node("flame").material = Material(unlit=True)
        self.graph.node("flame").casts_shadows = False

        self.bearing = Dial("RIGHT LEFT", "sun's bearing", 280, (215, 325), "{:.0f}°")
        self.elevation = Dial("DOWN UP", "sun's height", 34, (10, 65), "{:.0f}°")
        self.density = Dial("S W", "smoke", 0.022, (0, 0.12), "{:.3f}")
        self.shafts = Choice("SPACE", "shafts", [True, False])
        self.steps = Choice("N", "steps a ray", [32, 64, 8])
        self.lit = Choice("L", "lantern", [True, False])

    def apply(self) -> None:
        self.sun.direction = -toward(self.bearing.value, self.elevation.value)
        self.smoke.density = self.density.value
        self.smoke.shafts, self.smoke.shaft_steps = self.shafts.value, self.steps.value
        self.graph.lights = [self.sun, self.lantern] if self.lit.value else [self.sun]
        self.graph.node("flame").visible = self.lit.value


if __name__ == "__main__":
    run(FogInside, "fog_inside")
