"""Shadows of coarse, smooth-shaded meshes, against rays at the surface they stand for."""

import numpy as np
import pytest
import trimesh
from scipy import ndimage

import pyglet_shadows as ps
from tests.support import rays, shapes

from .stage import EXACT, assert_exact, graph_of, on_ground, scaled, unshadowed

exact = pytest.mark.parametrize("method", EXACT)
SIZE = (240, 136)
LIGHTS = {
    "sun": lambda: ps.DirectionalLight((-1, -0.25, -0.2), intensity=2),
    "lamp": lambda: ps.PointLight((60, 15, 12), intensity=2e4),
}


def faults(make_graph, method, light, stretch, is_inverted=False):
    """How many pixels are black on clearly lit ground, and how many lit deep in a shadow."""
    land = shapes.terrain(lambda x, z: shapes.hills(x * stretch[0], z) / stretch[1], 40, 24)
    if is_inverted:
        land.invert()
    scene, light = shapes.scene_of(land=(land, scaled(*stretch))), LIGHTS[light]()
    eye = ps.Camera((0, 24, 9), (0, 0, 0), fov=40)
    graph = graph_of(make_graph, method(), scene, light, camera=eye, size=SIZE)
    is_black = graph.capture()[..., 1] < 10
    sight = rays.look(scene, eye, SIZE)
    x, _, z = np.moveaxis(sight.point, -1, 0)
    points, steps = np.dstack([x, shapes.hills(x, z), z]), np.arange(0.1, 20, 0.2)[:, None, None]
    x, y, z = np.moveaxis(points + steps[..., None] * rays.towards(light, points)[0], -1, 0)
    gaps = np.where(np.maximum(abs(x), abs(z)) < 20, y - shapes.hills(x, z), np.inf)
    lit, dark = (gaps > 0.03 * steps).all(0) & sight.solid, (gaps < -0.25).any(0) & sight.solid
    assert min(lit.sum(), dark.sum()) > 1500
    return (lit & is_black).sum(), (dark & ~is_black).sum()


@exact
@pytest.mark.parametrize(("light", "stretch"), [("sun", (1, 1, 1)), ("lamp", (-1, 4, 1))])
def test_hills_have_no_teeth_and_no_lit_patches(make_graph, method, light, stretch):
    teeth, patches = faults(make_graph, method, light, stretch)
    assert teeth <= 10
    assert patches <= 3


@pytest.mark.parametrize("method", [*EXACT, ps.ShadowMapPass])
def test_nor_have_hills_that_show_their_back_faces(make_graph, method):
    teeth, patches = faults(make_graph, method, "sun", (1, 1, 1), is_inverted=True)
    assert teeth <= 10
    assert patches <= 3


@pytest.mark.parametrize("method", [*EXACT, ps.ShadowMapPass])
def test_no_light_grazes_into_a_smooth_shell(make_graph, method):
    eye = ps.Camera((0, 0, 0.5), (0, 0, -1), fov=90)
    graph = graph_of(make_graph, method(), shapes.ball(1, 2), camera=eye)
    assert unshadowed(graph)[..., 1].max() > 100
    assert not graph.capture()[..., 1].any()


@exact
def test_flat_shaded_hills_stay_exact(make_graph, method):
    land = shapes.terrain(lambda x, z: 0.5 + shapes.hills(6 * x, 6 * z) / 4, 5, 16)
    land.metadata["flat_shading"] = True
    scene = on_ground(land=(land, shapes.pose()))
    assert_exact(graph_of(make_graph, method(), scene, LIGHTS["sun"]()))


@exact
def test_a_smooth_mesh_that_casts_nothing_keeps_its_normals_terminator(make_graph, method):
    graph = graph_of(make_graph, method(), shapes.scene_of(ball=shapes.ball(1.5, 2)))
    graph.node("ball").casts_shadows = False
    assert np.array_equal(graph.capture(), unshadowed(graph))


def pole():
    land = shapes.terrain(lambda x, z: 0.5 * np.sin(x) * np.cos(0.8 * z), 12, 16)
    mesh = trimesh.creation.capsule(3, 0.4, [12, 12], shapes.pose(2, 0.6, 1, np.pi / 2, (1, 0, 0)))
    return land, mesh, (-1, -0.25, -0.2), ps.Camera((3.5, 2, 3), (2, 0.3, 1), fov=40)


def slats():
    wall = shapes.terrain(lambda x, z: 0.03 * z * z, 8, 40)
    wall.update_faces(np.arange(len(wall.faces)) // 80 % 4 != 0)
    wall.apply_transform(shapes.pose(8, 2, 0, np.pi / 2, (0, 0, 1)))
    eye = ps.Camera((3, 12, 5), (3, 1, 0), fov=50)
    return shapes.terrain(shapes.hills, 40, 16), wall, (-1, -0.3, 0), eye


@pytest.mark.parametrize("method", [ps.PolygonShadowPass, ps.ScanlineShadowPass])
@pytest.mark.parametrize("setting", [pole, slats])
def test_a_smooth_thing_on_grazed_hills_darkens_only_what_it_hides(make_graph, method, setting):
    land, thing, direction, eye = setting()
    both = trimesh.util.concatenate([trimesh.Trimesh(m.vertices, m.faces) for m in (land, thing)])
    scene, size = shapes.scene_of(both=shapes.painted(both)), (400, 300)
    light = ps.DirectionalLight(direction, intensity=2)
    graph = graph_of(make_graph, method(), scene, light, camera=eye, size=size)
    truth = rays.trace(scene, eye, light, size)
    is_clear = truth.judged & ndimage.binary_erosion(truth.lit, iterations=2)
    is_clear &= unshadowed(graph)[..., 1] > 60
    assert is_clear.sum() > 1000
    assert (is_clear & (rays.kept_light(graph) < 0.1)).sum() <= 3
