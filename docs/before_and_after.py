"""The picture on the page about shading: one courtyard, without and with all that it describes."""

from __future__ import annotations

import numpy as np
import trimesh
from PIL import Image
from trimesh import creation
from trimesh.transformations import rotation_matrix, translation_matrix

import pyglet_shadows as ps

SIZE = (560, 400)
UPRIGHT = rotation_matrix(-np.pi / 2, (1, 0, 0))


def courtyard() -> list[tuple[trimesh.Trimesh, tuple[float, float, float], ps.Material]]:
    """Each mesh, where its middle is, and its material."""
    stone, plaster = ps.Material("#c9c2b4"), ps.Material("#efe9dd")
    highlight = {"specular": 0.5, "shininess": 60}
    gold = ps.Material("#ffd27a", metallic=1, roughness=0.25, **highlight)
    steel = ps.Material("#e8e8ec", metallic=1, roughness=0.1, **highlight)
    lacquer = ps.Material("#c8372b", roughness=0.25, **highlight)
    column = creation.cylinder(0.2, 2.6, transform=UPRIGHT)
    return [
        (creation.box((400, 0.2, 400)), (0, -0.1, 0), stone),
        (creation.box((0.4, 3.2, 6.5)), (-3, 1.6, -1.25), plaster),
        (creation.box((2.2, 0.25, 6.5)), (-2.1, 3.325, -1.25), plaster),
        *(
            (creation.box((3 - 0.4 * i, 0.2, 6.5)), (-1.3 - 0.2 * i, 0.1 + 0.2 * i, -1.25), plaster)
            for i in range(3)
        ),
        *((column, (-1.3, 1.9, z), plaster) for z in (1.6, -0.3, -2.2, -4.1)),
        (creation.box((0.7, 0.7, 0.7)), (-2.4, 0.95, 1.3), plaster),
        (creation.icosphere(4, 0.55), (0.85, 0.55, 1.5), gold),
        (creation.icosphere(4, 0.35), (0.75, 0.35, 2.8), lacquer),
        (creation.torus(0.6, 0.18, 64, 32), (1.6, 0.78, -0.6), steel),
    ]


def before_and_after() -> Image.Image:
    scene, parts = trimesh.Scene(), courtyard()
    for number, (mesh, place, _) in enumerate(parts):
        scene.add_geometry(mesh, f"part {number}", transform=translation_matrix(place))
    window = ps.open_window(2 * SIZE[0], 2 * SIZE[1], visible=False)
    camera = ps.Camera((3.6, 1.9, 6.6), (-0.4, 1.2, 0), fov=42)
    sun = ps.DirectionalLight((1, -0.9, -0.3), color="#fff0d8", intensity=1.1)
    with ps.RenderGraph(window, scene, camera=camera, lights=[sun], ambient=0.35) as graph:
        graph.background = "#b9cbe2"
        for number, (_, _, material) in enumerate(parts):
            graph.node(f"part {number}").material = material
        before = graph.capture()
        graph.environment = ps.Environment.sky(intensity=1.1)
        graph.shading = "physical"
        graph.passes += [ps.AmbientOcclusionPass(radius=1.2), ps.ToneMapPass()]
        after = graph.capture()
    window.close()
    gap = np.full((len(before), 8, 4), 255, np.uint8)
    return Image.fromarray(np.hstack([before, gap, after])).convert("RGB").reduce(2)
