"""Three kinds of transparency side by side, a prism, and stained glass that colours the floor."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import trimesh

from pyglet_shadows import Camera, DirectionalLight, FogPass, Material, RenderGraph, ShadowMapPass

from .common import Choice, Demo, Dial, run
from .common.overlay import Overlay
from .common.shapes import Y, ball, joined, lathe, pose, rgb, rod, sheet, tiles, toward

KINDS = ("interpolated", "filtered", "refractive")
PLACES = dict(zip((*KINDS, "prism"), (-3.3, -1.1, 1.1, 3.3), strict=True))  # along x
ROW_Z = 2.6
JEWELS = ["#f03a3a", "#ffc22e", "#35c46a", "#3a86ff", "#b455e8"]


def fanlight() -> tuple[trimesh.Trimesh, trimesh.Trimesh]:
    """The panes of a half-round window, and the lead between them."""
    radii, angles = np.array([0, 0.8, 1.7, 2.6])[:, None], np.linspace(0, np.pi, 10)
    points = np.stack(np.broadcast_arrays(radii * np.cos(angles), radii * np.sin(angles), 0), -1)
    ring, sector = np.indices((3, 9))
    colors = np.array([rgb(jewel) for jewel in JEWELS])[np.where(ring, sector + 2 * ring, 1) % 5]
    bars = [*zip(points[1], points[-1], strict=True)]
    bars += [pair for arc in points[1:] for pair in pairwise(arc)]
    return sheet(points, colors), joined(*(rod(*bar, 0.04, "#33302e") for bar in bars))


class Transparency(Demo):
    title = "Transparency"

    def build(self) -> None:
        scene = trimesh.Scene({"floor": tiles(60, 60, 0.6, ("#f2efe8", "#bfbfc4"))})
        for name, mesh in zip(("panes", "lead"), fanlight(), strict=True):
            scene.add_geometry(mesh, name, transform=pose((1.2, 0.04, -4.6)))
        prism = lathe([(0, 0), (0.85, 0), (0.85, 1.6), (0, 1.6)], "#ffffff", 3)
        for name, x in PLACES.items():
            mesh = prism if name == "prism" else ball(0.8, 0.8 * Y, "#ffffff", 4)
            scene.add_geometry(mesh, name, transform=pose((x, 0.01, ROW_Z)))

        self.sun = DirectionalLight(-Y, color="#fff6e8", intensity=1.4)
        fill = DirectionalLight((0.5, -0.5, -1), intensity=0.12, casts_shadows=False)
        self.graph = RenderGraph(
            self.window,
            scene,
            camera=Camera((0, 6.4, 12), (0, 0.3, 0), fov=33),
            lights=[self.sun, fill],
            passes=[ShadowMapPass(), FogPass("linear", color="#39435a", start=18, end=27)],
            ambient=0.09,
        )
        self.graph.node("floor").casts_shadows = False
        self.graph.node("panes").material = Material(opacity=0.05, transparency="filtered")

        self.opacity = Dial("S W", "opacity", 0.42, (0, 1))
        self.ior = Dial("A D", "index of refraction", 1.5, (1, 2.4))
        self.dispersion = Dial("Z X", "prism's dispersion", 0.03, (0, 0.1), "{:.3f}")
        self.turn = Dial.bearing("Q E", "turn the prism", 15)
        self.tint = Choice(
            "C", "colour", {"teal": "#38b4d0", "amber": "#f0a840", "rose": "#f07890"}
        )
        self.bearing = Dial.bearing("LEFT RIGHT", "sun's bearing", 15)
        self.elevation = Dial("DOWN UP", "sun's height", 36, (15, 90), "{:.0f}°")

    def apply(self) -> None:
        gloss = {"specular": 0.9, "shininess": 120}
        ior, spread = self.ior.value, self.dispersion.value
        for kind in KINDS:
            self.graph.node(kind).material = Material(
                self.tint.value, opacity=self.opacity.value, transparency=kind, ior=ior, **gloss
            )
        by_channel = (ior - spread, ior, ior + spread)  # blue bends most
        self.graph.node("prism").material = Material(
            "#dcecff", opacity=0.15, transparency="refractive", ior=by_channel, **gloss
        )
        self.graph.set_transforms(
            ["prism"], [pose((PLACES["prism"], 0.01, ROW_Z), self.turn.value)]
        )
        self.sun.direction = -toward(self.bearing.value, self.elevation.value)

    def annotate(self, overlay: Overlay) -> None:
        for name, x in PLACES.items():
            overlay.caption(name, x=overlay.width / 2 + x * overlay.height * 0.158)


if __name__ == "__main__":
    run(Transparency, "transparency")
