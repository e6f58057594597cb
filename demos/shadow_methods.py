"""One scene by every method, with its frame time, under a light that can grow."""

from __future__ import annotations

from time import perf_counter

import pyglet
import trimesh

from pyglet_shadows import (
    BlobShadowPass,
    Camera,
    PlanarShadowPass,
    PointLight,
    PolygonShadowPass,
    RenderGraph,
    ScanlineShadowPass,
    ShadowMapPass,
    ShadowsError,
    ShadowVolumePass,
)

from .common import Choice, Demo, Dial, run
from .common.overlay import Overlay
from .common.shapes import X, ball, box, joined, lathe, painted, pose, toward

METHODS = {
    "shadow map": (ShadowMapPass, "Falls on everything, and softens as the light grows."),
    "planar": (PlanarShadowPass, "Exact, and softens too, but falls only on the floor."),
    "volumes": (ShadowVolumePass, "Exact in every pixel, and always hard."),
    "polygons": (PolygonShadowPass, "Exact and hard. Faces are cut anew when the light moves."),
    "scan line": (ScanlineShadowPass, "Exact and hard, on the CPU. Each new view is scanned anew."),
    "blobs": (BlobShadowPass, "A soft spot under each thing, whatever its shape."),
}


def toys() -> trimesh.Scene:
    ring = trimesh.creation.torus(0.62, 0.19, 28, 12, transform=pose((-3.0, 0.81, 1.1), -40))
    posts = [box((0.4, 1.8, 0.5), x * X, "#f2b23a") for x in (-0.8, 0.8)]
    arch = joined(*posts, box((2.4, 0.35, 0.6), (0, 1.8, 0), "#f2b23a"))
    cone = lathe([(0, 0), (0.5, 0), (0, 1.5)], "#5aa868", 24)
    stairs = [box((0.5, 0.3 * n, 1.6), (0.9 + n / 2, 0, -1.5), "#8fb4e0") for n in (1, 2, 3)]
    return trimesh.Scene(
        {
            "floor": box((40, 0.2, 40), (0, -0.2, 0), "#efe8da"),
            "ring": painted(ring, "#2f9aa8"),
            "arch": arch.apply_transform(pose((-0.8, 0, -0.2), -35)),
            "ball": ball(0.5, (0.6, 1.1, 2.5), "#e0503c", 2),
            "cone": cone.apply_translation((2.6, 0, 1.3)),
            "stairs": joined(*stairs),
        }
    )


class ShadowMethods(Demo):
    title = "Ways to a shadow"

    def build(self) -> None:
        self.lamp = PointLight((0, 1, 0), color="#fff3df", intensity=1.1)
        self.graph = RenderGraph(
            self.window,
            toys(),
            camera=Camera((0, 1, 1), (0, 0.45, 0.2), fov=29),
            lights=[self.lamp],
            ambient="#868da0",
            background="#868da0",
        )
        self.graph.node("floor").casts_shadows = False
        self.method = Choice("SPACE", "method", METHODS.keys())
        self.radius = Dial("Z X", "light's radius", 0, (0, 1.5))
        self.bearing = Dial.bearing("RIGHT LEFT", "light's bearing", 236)
        self.elevation = Dial("DOWN UP", "light's height", 38, (20, 90), "{:.0f}°")
        self.orbit = Dial.bearing("D A", "walk round", 178)
        self.remark, self.milliseconds, self._shown = "", 0.0, None

    def apply(self) -> None:
        self.lamp.position = 12 * toward(self.bearing.value, self.elevation.value)
        self.lamp.radius = self.radius.value
        self.graph.camera.eye = 11 * toward(self.orbit.value, 36)
        if self._shown != self.method.value:  # else the pass keeps what it has worked out
            self._shown = self.method.value
            kind, self.remark = METHODS[self._shown]
            try:
                self.graph.passes = [kind()]
            except ShadowsError as error:  # the polygon pass needs shapely
                self.graph.passes, self.remark = [], str(error)

    def on_draw(self) -> None:
        self._time_last_frame()
        super().on_draw()

    def pose(self) -> None:
        for _ in range(2):  # the first frame compiles shaders
            self.graph.draw()
            self._time_last_frame()

    def annotate(self, overlay: Overlay) -> None:
        overlay.caption(self.remark)
        overlay.caption(
            f"{self.milliseconds:.0f} ms a frame", overlay.height - 48, overlay.width - 100
        )

    def _time_last_frame(self) -> None:
        """The graph counts only the CPU's time, so add the wait for the GPU."""
        started = perf_counter()
        pyglet.gl.glFinish()
        self.milliseconds = self.graph.stats.frame_time + 1000 * (perf_counter() - started)


if __name__ == "__main__":
    run(ShadowMethods, "shadow_methods")
