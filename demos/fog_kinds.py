"""The four fog modes and the three hints, on an avenue of gates, with the curve of f."""

from __future__ import annotations

import numpy as np
import trimesh

from pyglet_shadows import Camera, DirectionalLight, FogPass, RenderGraph, ShadowMapPass

from .common import Choice, Demo, Dial, run
from .common.overlay import AMBER, GREY, Overlay
from .common.shapes import Floats, box, fir, grid, joined, pose, rod, scatter, sheet

VERMILION, LENGTH = "#e2452a", 24
CURVES = {  # the formula, and f for a FogPass and distances z
    "exp2": ("exp(−(density·z)²)", lambda fog, z: np.exp(-((fog.density * z) ** 2))),
    "exp": ("exp(−density·z)", lambda fog, z: np.exp(-fog.density * z)),
    "linear": ("(end − z) / (end − start)", lambda fog, z: (fog.end - z) / (fog.end - fog.start)),
    "gaussian": ("exp(−density·z²)", lambda fog, z: np.exp(-fog.density * z**2)),
}


def avenue() -> trimesh.Scene:
    gate = joined(
        *(rod((x, 0, 0), (x, 1.25, 0), 0.05, VERMILION, 16) for x in (-0.5, 0.5)),
        *(rod((x, 0, 0), (x, 0.14, 0), 0.062, "#2a2626", 16) for x in (-0.5, 0.5)),
        box((1.3, 0.07, 0.05), (0, 0.98, 0), VERMILION),
        box((1.45, 0.08, 0.1), (0, 1.2, 0), VERMILION),
        box((1.6, 0.05, 0.14), (0, 1.28, 0), "#2a2626"),
    )
    # Few vertices, far apart: that is where fog for each vertex goes wrong.
    lawn = sheet(grid(np.linspace(-60, 60, 7), np.linspace(-80, 20, 6)), "#76a04e")
    scene = trimesh.Scene({"lawn": lawn})
    scatter(scene, "gate", gate, [pose((0, 0, -z)) for z in np.arange(0, LENGTH, 1.5)])
    slab = box((0.72, 0.02, 0.44), (0, 0, 0), "#d9d0bf")
    scatter(scene, "slab", slab, [pose((0, 0, -z)) for z in np.arange(-3, LENGTH, 0.5)])
    places = np.random.default_rng(3).uniform((-9, -LENGTH, 1.6), (14, -1, 3), (110, 3))
    trees = [pose((x, 0, z), 99 * x, scale=size) for x, z, size in places if not -1.8 < x < 3.4]
    scatter(scene, "tree", fir(), trees)
    return scene


class FogKinds(Demo):
    title = "Kinds of fog"

    def build(self) -> None:
        self.fog = FogPass(color="#d9dfe6")
        self.graph = RenderGraph(
            self.window,
            avenue(),
            camera=Camera((1.55, 0.75, 2.7), (-0.55, 0.68, -2), fov=42),
            lights=[DirectionalLight((-0.7, -0.9, -0.6), color="#fff0d8")],
            passes=[ShadowMapPass(distance=LENGTH), self.fog],
            ambient="#868fa0",
        )
        self.graph.node("lawn").casts_shadows = False
        self.mode = Choice("SPACE", "mode", CURVES.keys())
        self.hint = Choice("N", "hint", ["nicest", "fastest", "dont_care"])
        self.distance = Choice("D", "z", ["radial", "depth"])
        self.density = Dial("DOWN UP", "density", 0.07, (0, 0.3), "{:.3f}")
        self.start = Dial("A S", "start, if linear", 2, (0, 9), "{:.1f}")
        self.end = Dial("LEFT RIGHT", "end, if linear", 20, (10, 40), "{:.1f}")

    def apply(self) -> None:
        fog = self.fog
        fog.mode, fog.hint, fog.distance = self.mode.value, self.hint.value, self.distance.value
        fog.density, fog.start, fog.end = self.density.value, self.start.value, self.end.value

    def clearness(self, z: Floats) -> Floats:
        return np.clip(CURVES[self.fog.mode][1](self.fog, z), 0, 1)

    def annotate(self, overlay: Overlay) -> None:
        left, bottom, width, height = overlay.width - 290, 48, 252, 120
        overlay.plate(left - 32, 14, width + 56, height + 76)
        overlay.text(f"f = {CURVES[self.fog.mode][0]}", left, bottom + height + 16)
        overlay.line([(left, bottom + height), (left, bottom), (left + width, bottom)], GREY, 1)
        overlay.text("1", left - 18, bottom + height - 6, 10, GREY)
        overlay.text("0", left - 18, bottom - 16, 10, GREY)
        overlay.text(f"z = {LENGTH}", left + width, bottom - 20, 10, GREY, "right")
        along = np.linspace(0, 1, 64)
        xs, ys = left + width * along, bottom + height * self.clearness(along * LENGTH)
        overlay.line(list(zip(xs, ys, strict=True)), AMBER, 2.5)


if __name__ == "__main__":
    run(FogKinds, "fog_kinds")
