"""The six shadow methods on one scene: python -m tests.benchmarks.methods"""

import time

import numpy as np
import pyglet
from trimesh import creation

import pyglet_shadows as ps
from tests.benchmarks.timing import in_own_process, median_frame
from tests.support import rays
from tests.support.shapes import ball, box, painted, pose, yard

SIZE = (1280, 720)
METHODS = [
    None,
    ps.ShadowMapPass,
    ps.PlanarShadowPass,
    ps.ShadowVolumePass,
    ps.PolygonShadowPass,
    ps.ScanlineShadowPass,
    ps.BlobShadowPass,
]


def scene():
    """About 9,000 triangles, with shadows on the ground and on each other."""
    things = yard()
    ring = painted(creation.torus(0.7, 0.2, 48, 24))
    things.add_geometry(ring, "ring", transform=pose(2.6, 0.9, 0.4, turn=0.9))
    things.add_geometry(ball(0.4, 4), "moon", transform=pose(-0.2, 2.2, 1.3))
    for i in range(8):
        things.add_geometry(box(0.06, 1.6, 0.06), f"rail{i}", transform=pose(0.4 * i - 1, 0, 2.2))
    return things


def measure(method):
    """Percent wrong; then milliseconds: the first frame, a moving camera's, a moving node's."""
    pyglet.options.debug_gl = False
    window = ps.open_window(*SIZE, visible=False)
    camera, sun = ps.Camera((3, 4, 7), (0, 0.3, 0), fov=50), ps.DirectionalLight((-1, -1, -0.5))
    passes = [method()] if method else []
    settings = {"camera": camera, "lights": [sun], "passes": passes, "ambient": 0, "samples": 1}
    with ps.RenderGraph(window, scene(), **settings) as graph:

        def draw():
            graph.draw()
            pyglet.gl.glFinish()

        def move_camera(number):
            camera.eye = (3 + 0.3 * np.sin(number / 9), 4, 7)
            draw()

        def move_node(number):
            graph.set_transforms(["ball"], [pose(0.8 + 0.3 * np.sin(number / 9), 1.1, 0)])
            draw()

        started = time.perf_counter()
        draw()
        first = 1000 * (time.perf_counter() - started)
        return rays.judge(graph).wrong, first, median_frame(move_camera), median_frame(move_node)


def main():
    print("| Pass | Wrong pixels, % | First frame, ms | Camera moves, ms | A node moves, ms |")
    print("|---|---:|---:|---:|---:|")
    for method in METHODS:
        wrong, *times = in_own_process(measure, method)
        name = f"`{method.__name__}`" if method else "no shadows"
        cells = name, f"{wrong:#.2g}", *(f"{each:,.0f}" for each in times)
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
