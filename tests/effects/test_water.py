"""What shows through water and thick glass: hidden surfaces, absorption and holes."""

import io

import numpy as np
import pytest
from PIL import Image

import pyglet_shadows as ps
from tests.loading.files import Gltf
from tests.support import rays
from tests.support.shapes import ball, box, pane, pose, scene_of, sheet

SIZE = (160, 120)
CHECKS = np.indices((64, 64)).sum(axis=0) // 2 % 2 * np.linspace(0.4, 1, 64)


def clear(**more):
    return ps.Material("#ffffff", opacity=0, transparency="refractive", **more)


@pytest.mark.parametrize("samples", [1, 4])
def test_a_boat_changes_no_water_but_where_it_shows(make_graph, samples):
    graph = make_graph(size=SIZE, samples=samples, lights=[], ambient=1, passes=[])
    for scale, eye, draught, body in [
        (1, (0, 2, 3), 0, sheet(30)),
        (0.01, (2, 1, 3), 0.2, sheet(30)),
        (200, (1, 4, 2), 0.2, box(30, 2, 30).apply_translation((0, -2, 0))),
    ]:
        parts = {
            "bed": (sheet(30), pose(y=-1.2)),
            "under": (sheet(30), pose(y=-4)),
            "water": (body, pose()),
            "boat": (box(1.5, 0.6, 0.8), pose(0, -draught, 0, turn=0.4)),
            "mast": (box(0.03, 2, 0.03), pose()),
        }
        scaling = np.diag([scale, scale, scale, 1.0])
        graph.scene = scene_of(**{name: (mesh, scaling @ at) for name, (mesh, at) in parts.items()})
        graph.camera = ps.Camera(np.multiply(eye, scale), (0, 0, 0), fov=50)
        graph.node("bed").material = ps.Material(texture=CHECKS)
        graph.node("water").material = clear(ior=1.33, thickness=1.2)
        graph.node("boat").material = graph.node("mast").material = ps.Material("#ff0000")
        picture = graph.capture().astype(int)
        graph.node("boat").visible = graph.node("mast").visible = False
        is_water = picture[..., 0] - picture[..., 1] < 10
        assert 0.7 < is_water.mean() < 0.98
        assert (np.abs(picture - graph.capture())[is_water, 1] > 25).sum() <= 20, scale


def test_a_bed_inside_a_body_of_water_is_where_snell_puts_it(make_graph):
    camera = ps.Camera((0, 3, 3), (0, 0, 0), orthographic=True, height=2.4)
    stripe, water = (sheet(9, 0.1), pose(y=-0.99)), (box(30, 3, 30), pose(y=-3))
    scene = scene_of(bed=(sheet(30), pose(y=-1)), stripe=stripe, water=water)
    graph = make_graph(scene, size=SIZE, camera=camera, lights=[], ambient=0, passes=[])
    graph.node("stripe").material = ps.Material("#ffffff", unlit=True)
    graph.node("water").material = clear(ior=1.33)
    column = rays.linear(graph.capture())[:, 80, 0]
    entry = 0.99 * np.tan(np.arcsin(0.5**0.5 / 1.33))
    assert (np.arange(120) - 59.5) @ column / column.sum() == pytest.approx(
        50 * entry * 0.5**0.5, abs=1
    )


def test_a_post_before_a_ball_leaves_no_trace_in_it(make_graph):
    parts = {
        "wall": (pane(30), pose(z=-3)),
        "ball": ball(1),
        "post": (box(0.2, 9, 0.2), pose(0.3, -4, 2)),
    }
    camera = ps.Camera((0, 0, 7), (0, 0, 0), fov=20)
    graph = make_graph(scene_of(**parts), size=SIZE, camera=camera, lights=[], ambient=1, passes=[])
    graph.node("wall").material, graph.node("ball").material = ps.Material(texture=CHECKS), clear()
    graph.node("post").material = ps.Material("#ff0000")
    picture = graph.capture().astype(int)
    graph.node("post").visible = False
    assert (
        np.abs(picture - graph.capture())[picture[..., 0] == picture[..., 1], 1] > 25
    ).sum() <= 20


@pytest.fixture
def through_gltf(make_graph, tmp_path):
    """The light that gets through the left and the right half of a pane of glTF glass."""
    camera = ps.Camera((0, 0, 5), (0, 0, 0), orthographic=True, height=1)
    graph = make_graph(size=(32, 24), camera=camera, lights=[], ambient=0, background="#ffffff")

    def look(volume=(), scale=(1, 1, 1), thickness_map=None, color_map=None, alpha=1, **fields):
        file = Gltf([[-2, -2, 0], [2, -2, 0], [0, 4, 0]])
        volume, pbr = dict(volume), {"metallicFactor": 0, "baseColorFactor": [1, 1, 1, alpha]}
        if thickness_map:
            volume["thicknessTexture"] = file.texture(thickness_map, magFilter=9728)
        if color_map:
            pbr["baseColorTexture"] = file.texture(color_map, magFilter=9728)
        file.attribute("TEXCOORD_0", [[0, 0], [1, 0], [0.5, 1]])
        glass = {"transmission": {"transmissionFactor": 1}, "ior": {"ior": 1}, "volume": volume}
        file.material(pbr, glass, **fields)
        file.node["scale"] = scale
        (tmp_path / "glass.glb").write_bytes(file.binary())
        graph.scene = ps.load_scene(tmp_path / "glass.glb")
        return rays.linear(graph.capture())[12, [8, 24]]

    return look


def halves(left, right):
    image = Image.fromarray(np.array([[left, right]], np.uint8))
    image.save(buffer := io.BytesIO(), "png")
    return buffer.getvalue()


LEFT = np.array([0.8, 0.5, 1])
VOLUME = {"thicknessFactor": 0.5, "attenuationColor": LEFT.tolist(), "attenuationDistance": 0.25}


def test_absorption_follows_the_nodes_scale_and_the_thickness_texture(through_gltf):
    for scale in [(1, 1, 1), (2, 2, 2), (5, 5, 0.25)]:
        expected = np.tile(LEFT ** (2 * scale[2]), (2, 1))
        assert through_gltf(VOLUME, scale) == pytest.approx(expected, abs=0.01)
    mapped = through_gltf(VOLUME, thickness_map=halves((255, 0, 255), (0, 128, 0)))
    assert mapped == pytest.approx(LEFT ** np.array([[0], [1]]), abs=0.01)


def test_a_mask_cuts_glass_by_its_alpha_alone(through_gltf):
    image, glass = halves((255, 255, 255, 100), (255, 255, 255, 200)), LEFT**2
    for alpha, cutoff, expected in [(1, 0.5, [1, 0]), (1, 0.3, [0, 0]), (0.5, 0.5, [1, 1])]:
        seen = through_gltf(
            VOLUME, color_map=image, alpha=alpha, alphaMode="MASK", alphaCutoff=cutoff
        )
        assert seen == pytest.approx(np.where(np.array(expected)[:, None], 1, glass), abs=0.01)


def test_a_shadow_takes_the_colour_that_the_volume_leaves(make_graph):
    scene = scene_of(floor=sheet(4), glass=(sheet(4), pose(y=3) @ np.diag([1, 2, 1, 1])))
    camera, sun = (
        ps.Camera((0, 1, 0), (0, 0, 0), up=(0, 0, 1), fov=20),
        ps.DirectionalLight((0, -1, 0)),
    )
    graph = make_graph(scene, size=(32, 24), camera=camera, lights=[sun], ambient=0)
    half = np.full((2, 2), 0.5)
    graph.node("glass").material = clear(
        thickness=2, thickness_texture=half, attenuation_color=rays.encode(LEFT)
    )
    assert rays.error(graph.capture(), LEFT**2) <= 2
