"""Normal scale, supplied tangents and a second set of uv, from a file to the picture."""

import io

import numpy as np
import pytest
from PIL import Image

import pyglet_shadows as ps
from tests.loading.files import Gltf, only, png
from tests.support import rays
from tests.support.shapes import pose

from .spheres import appendix_b

CORNERS = np.array([[-4, -4, 0], [4, -4, 0], [0, 4, 0]])
BUMP = (191, 166, 230)
FRONT = ps.Camera((0, 0, 3), (0, 0, 0), orthographic=True, height=1)


def triangle():
    gltf = Gltf(CORNERS)
    gltf.attribute("NORMAL", [[0, 0, 1]] * 3)
    gltf.attribute("TEXCOORD_0", CORNERS[:, :2] * (0.1, -0.1) + 0.5)
    return gltf


def loaded(gltf, tmp_path):
    (tmp_path / "a.glb").write_bytes(gltf.binary())
    return ps.load_scene(tmp_path / "a.glb")


def assert_normal(graph, x_axis, y_axis, scale):
    x, y, z = np.array(BUMP) / 127.5 - 1
    normal = rays.unit(scale * (x * np.array(x_axis) + y * np.array(y_axis)) + (0, 0, z))
    for to_light in rays.unit(np.array([[1, 0, 1], [0, 1, 1]])):
        graph.lights = [ps.DirectionalLight(-to_light, intensity=0.8)]
        expected = max(normal @ to_light, 0)
        if graph.shading == "physical":
            expected = sum(appendix_b(normal, to_light, np.array([0, 0, 1]), np.ones(3), 0, 1))
        assert rays.error(graph.capture()[8, 8], 0.8 * expected) <= 2


@pytest.mark.parametrize("shading", ["phong", "physical"])
@pytest.mark.parametrize("is_along_sun", [False, True])
def test_tangents_and_scale_steer_the_normal_map(make_graph, tmp_path, shading, is_along_sun):
    passes = [ps.ShadowMapPass(32)] if is_along_sun else []
    graph = make_graph(size=(16, 16), camera=FRONT, ambient=0, passes=passes, shading=shading)
    for tangent, x_axis, y_axis, scale in (
        (None, (1, 0, 0), (0, 1, 0), 0.5),
        ((0, 1, 0, 1), (0, 1, 0), (-1, 0, 0), 0),
        ((0, 1, 0, 1), (0, 1, 0), (-1, 0, 0), -1.5),
        ((-1, 0, 0, -1), (-1, 0, 0), (0, 1, 0), 1),
    ):
        gltf = triangle()
        if tangent:
            gltf.attribute("TANGENT", [tangent] * 3)
        bumps = gltf.texture(png(BUMP)) | {"scale": scale}
        gltf.material({"metallicFactor": 0}, normalTexture=bumps)
        graph.scene = loaded(gltf, tmp_path)
        assert_normal(graph, x_axis, y_axis, scale)

    graph.set_transforms(["part"], [np.diag([1, -2, 1, 1])])
    assert_normal(graph, (-1, 0, 0), (0, -1, 0), 1)
    graph.set_transforms(["part"], [np.eye(4)])
    only(graph.scene).apply_transform(pose(turn=np.pi / 2, axis=(0, 0, 1)))
    assert_normal(graph, (0, 1, 0), (-1, 0, 0), 1)  # by the uv, as the tangents were not turned


def test_each_texture_lies_on_its_own_set_of_uv(make_graph, tmp_path):
    halves = io.BytesIO()
    Image.fromarray(np.array([[[128] * 3, [255] * 3]], np.uint8)).save(halves, "png")
    gltf = triangle()
    gltf.attribute("TEXCOORD_1", CORNERS[:, 1::-1] * 0.1 + 0.5)
    first = gltf.texture(halves.getvalue(), magFilter=9728)
    second = first | {"texCoord": 1, "strength": 0.8}
    gltf.material({"baseColorTexture": first}, occlusionTexture=second)
    scene = loaded(gltf, tmp_path).copy()
    graph = make_graph(scene, size=(16, 16), camera=FRONT, lights=[], ambient=1, shading="physical")
    seen = rays.linear(graph.capture())[4::8, 4::8, 0]
    assert seen[0, 0] < 0.25 and seen[0, 1] == 1
    assert seen[1] / seen[0] == pytest.approx(0.6, abs=0.02)
    graph.shading = "phong"
    assert rays.error(graph.capture()[4::8, 4::8, :], rays.decode([[128 / 255], [1]])) <= 1
