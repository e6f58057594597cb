"""What only makes a shadow lookup cheaper must not show in the picture."""

import numpy as np
import pytest

import pyglet_shadows as ps
from tests.support import rays
from tests.support.shapes import box, pose, scene_of, yard

SIZE = (160, 120)


class NeedsWorldAxes(ps.Pass):
    writes = ("shading",)

    def __init__(self, folder, expression="color"):
        self.file = folder / "paint.glsl"
        self.file.write_text(f"vec3 own_paint(vec3 color, Point point) {{ return {expression}; }}")

    def run(self, frame):
        frame.shading.add(self.file, "paint")


def is_along_sun(graph):
    device = graph._engine.device
    used = sorted(device._programs.items(), key=lambda item: device._last_uses[item[1]])
    return "ALONG_SUN" in [dict(key[1]) for key, _ in used if key[0].fragment.stem == "opaque"][-1]


def sunlit(make_graph, scene, *passes, **settings):
    settings = {"lights": [ps.DirectionalLight((-1, -1.3, 0.6))], **settings}
    return make_graph(scene, size=SIZE, passes=[ps.ShadowMapPass(256), *passes], **settings)


@pytest.mark.parametrize(
    ("shading", "orthographic", "hint"), [("phong", False, "fastest"), ("physical", True, "nicest")]
)
def test_the_suns_axes_give_the_picture_that_the_worlds_do(
    make_graph, tmp_path, shading, orthographic, hint
):
    fog = ps.FogPass(density=0.05, distance="depth", hint=hint)
    graph = sunlit(make_graph, yard(), fog, shading=shading)
    graph.camera.orthographic = orthographic
    graph.node("cube").material = ps.Material(specular=1, shininess=8)
    turned = graph.capture().astype(int)
    assert is_along_sun(graph)
    graph.passes.append(NeedsWorldAxes(tmp_path))
    assert np.abs(graph.capture() - turned).max() <= 2
    assert not is_along_sun(graph)


def test_a_users_function_gets_the_worlds_axes(make_graph, tmp_path):
    camera = ps.Camera((1, 3, 2), (0, 0, 0))
    paint = NeedsWorldAxes(tmp_path, "0.5 + 0.5 * point.normal")
    graph = sunlit(make_graph, scene_of(ground=box(50, 0.1, 50)), paint, camera=camera)
    assert rays.error(graph.capture()[60:], np.array([0.5, 1.0, 0.5])) <= 1


def test_coming_down_to_a_vast_ground_leaves_the_suns_axes_for_good(make_graph):
    scene = scene_of(ground=(box(60_000, 1, 60_000), pose(y=-1)), crate=box(1, 1, 1))
    graph = sunlit(make_graph, scene, camera=ps.Camera((0, 5e4, 5e4), (0, 0, 0)))
    graph.passes[0].size = 1024
    for eye, expected in ((0, 5e4, 5e4), True), ((0, 0.5, 1.5), False), ((0, 5e4, 5e4), False):
        graph.camera.eye = eye
        graph.draw()
        assert is_along_sun(graph) == expected


@pytest.mark.parametrize("light", [ps.DirectionalLight((-1, -1, 0.4)), ps.PointLight((2, 4, 1))])
def test_without_texture_gather_the_picture_is_the_same(make_graph, light):
    graph = sunlit(make_graph, yard(), ps.FogPass(shafts=True, shaft_steps=4), lights=[light])
    graph.node("cube").material = ps.Material(color="#ff8080", opacity=0.5)
    gathered = graph.capture().astype(int)
    graph._engine.device.has_texture_gather = False
    assert (np.abs(graph.capture() - gathered).max(axis=-1) > 1).mean() < 1e-3
    assert graph.stats.shaders_compiled
