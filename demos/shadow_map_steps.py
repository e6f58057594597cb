"""How a shadow map works, and how blockiness, acne and detached shadows come and go."""

from __future__ import annotations

import trimesh

from pyglet_shadows import Camera, RenderGraph, ShadowMapPass, SpotLight

from .common import Choice, Demo, Dial, run
from .common.overlay import Overlay
from .common.shapes import ball, box, circle, fir, joined, lathe, pose, smooth, toward

STONE = "#f3e9d6"
EYES = {"above": (4.5, 8, 14.5), "close up": (1.6, 1.7, 5.9), "far off": (14, 26, 46)}
EXPLANATIONS = {
    None: "For acne, set offset and bias to none. For detached shadows, make the offset too large.",
    "unshadowed": "The scene is lit, but nothing blocks the light.",
    "light": "The scene from the light: all that it sees is lit.",
    "depth": "The shadow map keeps only the depth of that picture. Darker is nearer.",
    "projected_depth": "A: the map's depth, projected onto the scene from the light.",
    "projected_distance": "B: each point's own distance from the light.",
    "comparison": "Where A and B agree (green), the light sees the point. The rest is in shadow.",
    "cascades": "Each colour is one map. Close up, cascades add finer ones near the eye.",
    "frusta": "The space that each map covers. It is best seen from far off.",
}


def garden() -> trimesh.Trimesh:
    """A round temple on a lawn."""
    steps = [(2.2, 0), (2.2, 0.15), (1.95, 0.15), (1.95, 0.3), (0, 0.3)]
    shaft = [(0.2, 0.3), (0.2, 0.4), (0.14, 0.42), (0.11, 2.15), (0.2, 2.22), (0.2, 2.3)]
    columns = [
        lathe(shaft, STONE, 16).apply_translation((1.5 * cos, 0, 1.5 * sin))
        for cos, sin in zip(*circle(8), strict=True)
    ]
    cornice = [(0, 2.3), (1.72, 2.3), (1.72, 2.52), (1.85, 2.58), (1.85, 2.66), (0, 2.66)]
    dome = smooth([(1.6, 2.66), (1.5, 3.3), (0.7, 3.75), (0, 3.78)], 3)
    return joined(
        box((12, 0.4, 9), (0, -0.4, 0), "#9dbb68"),
        *(lathe(profile, STONE, 48) for profile in (steps, cornice)),
        *columns,
        lathe(dome, "#4fa596", 48),
        ball(0.5, (0, 0.8, 0), "#f0b23c"),
        ball(0.6, (3.4, 0.6, 2.7), "#d9503c"),
        *(box((0.1, 1, 0.1), (x / 2, 0, 3.8), STONE) for x in range(-10, 2)),
        box((5.8, 0.1, 0.06), (-2.25, 0.7, 3.8), STONE),
        fir("#3f7a52").apply_transform(pose((-4.2, 0.1, -1.8), scale=3.4)),
    )


class ShadowMapSteps(Demo):
    title = "A shadow map, step by step"

    def build(self) -> None:
        self.lamp = SpotLight((0, 1, 0), (0, -1, 0), 30, color="#fff2dc", intensity=1.15)
        self.shadows = ShadowMapPass()
        self.graph = RenderGraph(
            self.window,
            trimesh.Scene({"garden": garden()}),
            camera=Camera(EYES["above"], (-0.5, 0.35, 0.3), fov=35),
            lights=[self.lamp],
            passes=[self.shadows],
            ambient="#7d859c",
            background="#2c3547",
        )
        views = {(view or "finished").replace("_", " "): view for view in ShadowMapPass.VIEWS}
        offsets = {"(0.1, 2)": (0.1, 2), "none": (0, 0), "too large": (70, 2)}
        self.view = Choice("SPACE", "step", views)
        self.size = Choice("S", "map size", [1024, 256, 64, 2048])
        self.bits = Choice("D", "depth bits", [24, 16, 32])
        self.offset = Choice("O", "polygon offset", offsets)
        self.bias = Choice("B", "receiver's bias", {"1 texel": 1, "none": 0})
        self.filter = Choice("F", "filter", ["pcf3", "pcf5", "hard", "bilinear"])
        self.cascades = Choice("C", "cascades, at most", [0, 3])
        self.eye = Choice("V", "seen from", EYES)
        self.bearing = Dial.bearing("RIGHT LEFT", "light's bearing", 232)
        self.elevation = Dial("DOWN UP", "light's height", 48, (10, 90), "{:.0f}°")

    def apply(self) -> None:
        place = 16 * toward(self.bearing.value, self.elevation.value)
        self.lamp.position, self.lamp.direction = place, -place
        self.graph.camera.eye = self.eye.value
        shadows = self.shadows
        shadows.view, shadows.filter = self.view.value, self.filter.value
        shadows.size, shadows.depth_bits = self.size.value, self.bits.value
        shadows.polygon_offset, shadows.bias = self.offset.value, self.bias.value
        shadows.cascades = self.cascades.value

    def annotate(self, overlay: Overlay) -> None:
        overlay.caption(EXPLANATIONS[self.view.value])


if __name__ == "__main__":
    run(ShadowMapSteps, "shadow_map_steps")
