"""The metallic-roughness model against glTF's formulas, and their integrals."""

from itertools import product

import numpy as np
import pytest

import pyglet_shadows as ps
from tests.support import rays
from tests.support.shapes import box, pane, pose, scene_of

from .spheres import appendix_b, ball_graph, directions, on_ball

COLOR = (0.9, 0.6, 0.3)
FRONT = ps.Camera((0, 0, 3), (0, 0, 0), orthographic=True, height=1)


def test_a_light_is_reflected_as_appendix_b_says(make_graph):
    material, sun = ps.Material(COLOR), ps.DirectionalLight((0, -1, 0), intensity=0.4)
    graph = ball_graph(make_graph, material, lights=[sun], ambient=0, shading="physical")
    inside, normal, to_eye = on_ball()
    for way, metallic, roughness in product(((-1, -2, -1), (3, 0, 1)), (0, 0.4, 1), (0.35, 0.6, 1)):
        sun.direction, material.metallic, material.roughness = way, metallic, roughness
        to_light = -rays.unit(np.array(way))
        parts = appendix_b(normal, to_light, to_eye, rays.decode(COLOR), metallic, roughness)
        expected = np.minimum(0.4 * sum(parts), 1)
        np.testing.assert_allclose(
            rays.linear(graph.capture())[inside], expected, rtol=0.03, atol=0.004
        )


@pytest.mark.parametrize("is_environment", [False, True])
def test_a_white_ball_vanishes_in_a_furnace(make_graph, is_environment):
    material = ps.Material((1, 1, 1))
    graph = ball_graph(make_graph, material, shading="physical", ambient=0.5)
    graph.background = rays.encode(np.full(3, 0.5))
    if is_environment:
        graph.ambient, graph.environment = 0, ps.Environment(np.full((1, 1, 3), 0.5))
    for material.metallic, material.roughness in product((0, 0.5, 1), (0, 0.3, 0.6, 1)):
        assert np.abs(rays.linear(graph.capture()) / 0.5 - 1).max() < 0.015


def test_even_light_is_reflected_as_the_integral_says(make_graph):
    """Black has no diffuse part, and next to no light that bounces twice."""
    material = ps.Material((0, 0, 0))
    graph = ball_graph(make_graph, material, shading="physical", ambient=1)
    inside, normal, to_eye = on_ball()
    ways, areas = directions(64)
    for material.metallic, material.roughness in product((0, 1), (0.4, 0.7, 1)):
        finish = np.zeros(1), material.metallic, material.roughness
        _, specular = appendix_b(normal[::150, None, None], ways, to_eye, *finish)
        expected = (specular[..., 0] * areas).sum(axis=(1, 2)) / np.pi
        assert rays.linear(graph.capture())[inside][::150, 0] == pytest.approx(expected, abs=0.012)


def test_a_metal_blurs_the_environment_by_its_roughness(make_graph):
    ways, areas = directions(64)
    radiance = np.where(ways > 0.3, 0.9, 0.1)
    material = ps.Material((1, 1, 1), metallic=1)
    environment = ps.Environment(radiance)
    graph = ball_graph(make_graph, material, shading="physical", environment=environment)
    inside, normal, to_eye = on_ball(0.7)
    for material.roughness in (0.25, 0.4, 0.6):
        finish = np.ones(1), 1, material.roughness
        lobe = appendix_b(normal[::60, None, None], ways, to_eye, *finish)[1] * areas[..., None]
        expected = (lobe * radiance).sum(axis=(1, 2)) / lobe.sum(axis=(1, 2))
        assert np.abs(rays.linear(graph.capture())[inside][::60] - expected).mean() < 0.025


def test_a_shadow_takes_the_highlight_too(make_graph):
    scene = scene_of(wall=pane(4), roof=(box(9, 9, 0.1), pose(0, -4, 5)))
    sun = ps.DirectionalLight((0, 0, -1))
    camera = ps.Camera((0, 0, 3), (0, 0, 0))
    graph = make_graph(
        scene, size=(32, 32), camera=camera, lights=[sun], ambient=0, shading="physical"
    )
    graph.node("wall").material = ps.Material(COLOR, metallic=1, roughness=0.3)
    assert graph.capture()[16, 16, :3].max() == 0
    graph.node("roof").visible = False
    assert graph.capture()[16, 16, :3].min() == 255


@pytest.mark.parametrize("wrap", ["repeat", "clamp"], ids=["packed", "apart"])
def test_maps_multiply_their_factors_and_occlusion_spares_the_lights(make_graph, wrap):
    sun = ps.DirectionalLight((0.3, 0, -1), intensity=0.3)
    graph = make_graph(
        scene_of(wall=pane(1)), size=(32, 32), camera=FRONT, lights=[sun], passes=[],
        shading="physical",
    )  # fmt: skip
    mapped = ps.Material(
        COLOR,
        metallic=0.5,
        metallic_roughness_texture=np.array([[[0, 153, 204], [0, 255, 0]]]).repeat(8, axis=1),
        occlusion_texture=ps.Texture(
            np.array([[[51, 9, 9]], [[255, 9, 9]]]).repeat(4, 0), wrap=wrap
        ),
        occlusion_strength=0.5,
    )
    graph.node("wall").material, graph.ambient = mapped, 0.5
    picture = graph.capture().astype(int)
    for (x, metallic, roughness), (y, ambient) in product(
        [(8, 0.4, 0.6), (24, 0, 1)], [(8, 0.3), (24, 0.5)]
    ):
        graph.node("wall").material = ps.Material(COLOR, metallic=metallic, roughness=roughness)
        graph.ambient = ambient
        assert np.abs(graph.capture()[y, x] - picture[y, x]).max() <= 1


def test_bad_settings_are_refused(make_graph):
    graph = make_graph()
    with pytest.raises(ps.ShadowsError, match="'phong', 'physical'"):
        graph.shading = "pbr"
    with pytest.raises(ps.ShadowsError, match="must be an Environment"):
        graph.environment = "sky.hdr"
    with pytest.raises(ps.ShadowsError, match="roughness must be at least 0 and at most 1"):
        ps.Material(roughness=2)
    assert (graph.shading, graph.environment) == ("phong", None)
