"""The illumination equation, pixel by pixel."""

import numpy as np
import pytest

import pyglet_shadows as ps
from tests.conftest import SIZE
from tests.support import rays
from tests.support.shapes import box, pose, scene_of, sheet

CAMERA = ps.Camera((0, 4, 4), (0, 0, 0), fov=45)
COLOR, SPECULAR, SHININESS = (0.8, 0.6, 0.3), (0.5, 0.6, 0.7), 12


def arriving(light, points):
    to_light, distance = rays.towards(light, points)
    strength = np.full(points.shape[:2], light.intensity)
    if hasattr(light, "attenuation"):
        constant, first, second = light.attenuation
        strength = strength / (constant + first * distance + second * distance**2)
    return to_light, strength[..., None] * rays.decode(light.color)


def phong(lights, points, ambient, reaching=None):
    color = rays.decode(COLOR)
    total = ambient * color
    for index, light in enumerate(lights):
        to_light, strength = arriving(light, points)
        mirrored = to_light * (-1, 1, -1)
        aim = np.maximum(rays.dot(mirrored, rays.unit(CAMERA.eye - points)), 0)[..., None]
        reflected = color * to_light[..., 1:2] + rays.decode(SPECULAR) * aim**SHININESS
        total = total + strength * reflected * (reaching[index][..., None] if reaching else 1)
    return total


def glossy_floor(make_graph, lights, ambient=0.1, samples=1, **more):
    scene = scene_of(floor=sheet(60), **more)
    graph = make_graph(scene, camera=CAMERA, lights=lights, ambient=ambient, samples=samples)
    graph.node("floor").material = ps.Material(COLOR, specular=SPECULAR, shininess=SHININESS)
    return graph


@pytest.mark.parametrize("samples", [1, 4])
@pytest.mark.parametrize(
    "lights",
    [
        [],
        [ps.DirectionalLight((0.2, -1, 0.9), color=(1, 0.9, 0.7), intensity=0.7)],
        [ps.PointLight((0.5, 1.5, -1), attenuation=(0.5, 0.3, 0.2))],
        [ps.SpotLight((0, 30, -9), (0, -1, 0.3), 60, attenuation=(0, 0.05, 0), color="#80ffc0")],
        [ps.DirectionalLight((1, -1, 0), intensity=0.3), ps.PointLight((-1, 1, 0), intensity=0.4)],
    ],
    ids=["ambient", "sun", "point", "spot", "two"],
)
def test_the_picture_is_the_equation(make_graph, lights, samples):
    picture = glossy_floor(make_graph, lights, samples=samples).capture()
    assert rays.error(picture, phong(lights, rays.on_plane(CAMERA, SIZE), 0.1)) <= 2
    assert (picture[..., 3] == 255).all()


def test_a_white_surface_facing_a_default_light_is_white(make_graph):
    lights = [ps.DirectionalLight((0, -1, 0))]
    graph = make_graph(scene_of(floor=sheet(60)), camera=CAMERA, lights=lights, ambient=0)
    assert (graph.capture() == 255).all()


def test_an_ambient_colour_is_srgb(make_graph):
    graph = make_graph(scene_of(floor=sheet(60)), camera=CAMERA, lights=[], ambient=(200, 90, 20))
    assert (graph.capture()[..., :3] == (200, 90, 20)).all()


def test_a_spot_lights_its_cone_alone(make_graph):
    spot = ps.SpotLight((0, 3, 0), (0, -1, 0), angle=25)
    picture = glossy_floor(make_graph, [spot], ambient=0).capture()
    points = rays.on_plane(CAMERA, SIZE)
    off_axis = np.degrees(np.arccos(rays.towards(spot, points)[0][..., 1]))
    assert rays.error(picture[off_axis < 21], phong([spot], points, 0)[off_axis < 21]) <= 2
    assert not picture[off_axis > 25.01, :3].any()


def test_a_spot_projects_its_image_the_right_way_up(make_graph):
    slide = np.array([[(255, 0, 0), (0, 255, 0)], [(0, 0, 255), (255, 255, 0)]])
    texture = ps.Texture(slide, filter="nearest")
    spot = ps.SpotLight((0, 3, 0), (0, -1, 0), 35, texture=texture, up=(0, 0, -1))
    graph = make_graph(scene_of(floor=sheet(60)), camera=CAMERA, lights=[spot], ambient=0)
    picture, points = graph.capture(), rays.on_plane(CAMERA, SIZE)
    facing = rays.towards(spot, points)[0][..., 1:2]
    for (row, column), (x, z) in {(0, 0): (-1, -1), (0, 1): (1, -1), (1, 0): (-1, 1)}.items():
        near = np.linalg.norm(points - (0.7 * x, 0, 0.7 * z), axis=-1) < 0.4
        assert rays.error(picture[near], facing[near] * slide[row, column] / 255) <= 2


@pytest.mark.parametrize("method", [ps.ShadowMapPass, ps.PlanarShadowPass])
def test_a_shadow_keeps_the_ambient_light_and_loses_the_highlight(make_graph, method):
    sun = ps.DirectionalLight((0, -1, 1))  # its highlight lies in the middle of the picture
    graph = glossy_floor(make_graph, [sun], roof=(box(3, 0.1, 3), pose(0, 6, -6)))
    graph.passes = [method()]
    points = rays.on_plane(CAMERA, SIZE)
    inside, outside = np.abs(points).max(axis=-1) < 1.3, np.abs(points).max(axis=-1) > 1.8
    assert phong([sun], points, 0)[inside].max() > 0.6
    picture = graph.capture()
    assert rays.error(picture[inside], 0.1 * rays.decode(COLOR)) <= 1
    assert rays.error(picture[outside], phong([sun], points, 0.1)[outside]) <= 2


@pytest.mark.parametrize("method", [ps.ShadowMapPass, ps.PlanarShadowPass])
def test_nine_lights_of_three_kinds_all_cast(make_graph, method):
    lights = []
    for index in range(9):
        place = np.array([3 * np.cos(index * 0.7), 4, 3 * np.sin(index * 0.7)])
        look = {"intensity": 0.12, "color": np.roll((1, 0.7, 0.5), index // 3)}
        kinds = ps.DirectionalLight(-place, **look), ps.PointLight(place, **look)
        lights.append([*kinds, ps.SpotLight(place, (0, -1, 0), 89, blend=0, **look)][index % 3])
    graph = glossy_floor(make_graph, lights, caster=(box(0.8, 0.8, 0.8), pose(y=0.7)))
    graph.passes = [method()]
    truths = [rays.trace(graph.scene, CAMERA, light, SIZE) for light in lights]
    sight = truths[0].sight
    floor = sight.plain & (np.abs(sight.point[..., 1]) < 1e-6)
    for truth in truths:
        floor &= ~rays.near_edges(truth.lit, 2)
    assert all((floor & ~truth.lit).sum() > 150 for truth in truths)
    expected = phong(lights, sight.point, 0.1, [truth.lit for truth in truths])
    assert rays.error(graph.capture()[floor], expected[floor]) <= 2


def test_the_most_lights_that_are_allowed(make_graph):
    lights = [ps.PointLight((np.cos(i), 3, np.sin(i)), intensity=0.02) for i in range(32)]
    graph = glossy_floor(make_graph, lights)
    graph.passes = [ps.ShadowMapPass(64)]
    assert rays.error(graph.capture(), phong(lights, rays.on_plane(CAMERA, SIZE), 0.1)) <= 2
