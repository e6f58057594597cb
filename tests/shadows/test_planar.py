"""Planar shadows against ray–plane intersection and ray casts."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import pyglet_shadows as ps
from tests.conftest import SIZE
from tests.support import rays
from tests.support.shapes import box, pane, pose, scene_of, sheet, yard

vectors = st.tuples(*[st.floats(-10, 10)] * 3).map(np.array)
CAMERA = ps.Camera((4, 6, 8), (0, 0, 0), fov=50)
LIGHTS = {
    "sun": ps.DirectionalLight((-1, -1.2, 0.3)),
    "point": ps.PointLight((1, 4, -1)),
    "spot": ps.SpotLight((3, 6, 1), (-3, -6, -1), 45),
    "low lamp": ps.PointLight((0.4, 0.8, 1.5)),  # the tops of all casters are beyond it
}


@given(vectors, vectors, vectors, vectors, st.booleans())
def test_the_matrix_is_ray_plane_intersection(light, on_plane, normal, point, is_sun):
    assume(np.linalg.norm(normal) > 0.1)
    ray = -light if is_sun else point - light
    height = light @ normal if is_sun else (light - on_plane) @ normal
    assume(abs(ray @ normal) > 0.01 and abs(height) > 0.01)
    matrix = ps.planar_shadow_matrix((*light, 0) if is_sun else light, on_plane, normal)
    *shadow, w = matrix @ (*point, 1)
    expected = point + ray * ((on_plane - point) @ normal) / (ray @ normal)
    assert np.allclose(np.divide(shadow, w), expected, rtol=1e-6, atol=1e-6)
    assert (w > 0) == ((ray @ normal) * height < 0)


def test_the_matrix_is_blinns_for_the_sun():
    matrix = ps.planar_shadow_matrix((1, 2, 4, 0), normal=(0, 0, 1))
    assert np.allclose(
        matrix / matrix[3, 3], [[1, 0, -1 / 4, 0], [0, 1, -2 / 4, 0], [0] * 4, np.eye(4)[3]]
    )


@pytest.mark.parametrize("light", LIGHTS.values(), ids=LIGHTS)
@pytest.mark.parametrize("orthographic", [False, True])
def test_the_plane_is_shadowed_as_rays_say_and_nothing_else_is(make_graph, light, orthographic):
    scene = yard()
    scene.graph.update("buried", matrix=pose(2, -2, 2), geometry="cube")
    scene.graph.update("half sunk", matrix=pose(-3, -0.6, 3), geometry="cube")
    scene.graph.update("overhead", matrix=pose(1.5, 12, 0), geometry="pole")
    camera = ps.Camera(CAMERA.eye, CAMERA.target, fov=50, orthographic=orthographic)
    passes = [ps.PlanarShadowPass()]
    graph = make_graph(scene, camera=camera, lights=[light], passes=passes, ambient=0)
    kept, truth = rays.kept_light(graph), rays.trace(scene, camera, light, SIZE)
    on_floor = np.abs(truth.sight.point[..., 1]) < 1e-6
    floor = truth.judged & on_floor
    assert (~truth.lit[floor]).sum() > 500
    assert (kept[floor] != truth.lit[floor]).mean() < 5e-4
    assert (kept[truth.judged & ~on_floor] == 1).all()


def test_a_tilted_plane_far_from_the_origin(make_graph):
    move = pose(4e5, 20, 5e6, turn=0.4, axis=(1, 0, 1))
    scene, origin = yard().apply_transform(move), move[:3, 3]
    camera, light = ps.Camera(origin + CAMERA.eye, origin), ps.PointLight(np.add(origin, (1, 5, 0)))
    passes = [ps.PlanarShadowPass(origin, -3 * move[:3, 1])]
    graph = make_graph(scene, camera=camera, lights=[light], passes=passes, ambient=0)
    truth = rays.trace(scene, camera, light, SIZE)
    floor = truth.judged & (np.abs((truth.sight.point - origin) @ move[:3, 1]) < 1e-5)
    assert (~truth.lit[floor]).sum() > 500
    assert (rays.kept_light(graph)[floor] != truth.lit[floor]).mean() < 5e-4


def test_floor_and_wall(make_graph):
    scene, light = yard(), ps.PointLight((1, 2.5, 5))
    scene.add_geometry(pane(10), transform=pose(0, 0, -2.5))
    passes = [ps.PlanarShadowPass(), ps.PlanarShadowPass((0, 0, -2.5), (0, 0, 1))]
    graph = make_graph(scene, camera=CAMERA, lights=[light], passes=passes, ambient=0)
    kept, truth = rays.kept_light(graph), rays.trace(scene, CAMERA, light, SIZE)
    for axis, at in ((1, 0), (2, -2.5)):
        plane = truth.judged & (np.abs(truth.sight.point[..., axis] - at) < 1e-6)
        assert (~truth.lit[plane]).sum() > 300
        assert (kept[plane] != truth.lit[plane]).mean() < 1e-3


@pytest.mark.parametrize("samples", [1, 4])
def test_the_flat_look_is_one_colour_that_ends_with_the_receiver(make_graph, samples):
    cube = box(1, 1, 1)
    scene = scene_of(floor=sheet(4), low=(cube, pose(0, 0.5, 0)), high=(cube, pose(0.8, 1, 0.3)))
    lights = [ps.DirectionalLight((-1, -0.7, z), intensity=0.5) for z in (0, 0.3)]
    flat = ps.PlanarShadowPass(color=(200, 0, 0, 128))
    graph = make_graph(scene, camera=CAMERA, lights=lights, passes=[], samples=samples)
    graph.background = "#0000ff"
    before = graph.capture()
    graph.add(flat)
    picture = graph.capture()
    truths = [rays.trace(scene, CAMERA, light, SIZE) for light in lights]
    hidden = ~(truths[0].lit & truths[1].lit)
    floor = truths[0].sight.plain & (np.abs(truths[0].sight.point[..., 1]) < 1e-6)
    inside = floor & hidden & ~rays.near_edges(hidden, 1)
    assert inside.sum() > 300
    assert len(np.unique(picture[inside], axis=0)) == 1
    assert picture[inside][0, 0] > picture[inside][0, 1]
    sky = (before[..., :3] == (0, 0, 255)).all(axis=-1)
    assert np.array_equal(picture[sky], before[sky])
    flat.color = (128, 128, 128)
    assert (graph.capture()[inside][:, :3] == 128).all()


def test_two_passes_on_one_light_do_not_darken_twice(make_graph):
    scene = scene_of(floor=sheet(20), pane=(sheet(3), pose(0, 9, 0)))
    graph = make_graph(scene, camera=CAMERA, lights=[ps.DirectionalLight((0, -1, 0))], ambient=0)
    graph.node("pane").material = ps.Material(opacity=0.5)
    graph.passes = [ps.ShadowMapPass(), ps.PlanarShadowPass(), ps.PlanarShadowPass()]
    assert rays.error(graph.capture()[115:125, 155:165], 0.5) <= 1


@pytest.mark.parametrize("method", [ps.ShadowMapPass, ps.PlanarShadowPass])
def test_a_pass_serves_only_its_lights(make_graph, method):
    red = ps.DirectionalLight((0, -1, 0), color="#ff0000")
    green = ps.DirectionalLight((0, -1, 0), color="#00ff00")
    blue = ps.DirectionalLight((0, -1, 0), color="#0000ff", casts_shadows=False)
    scene = scene_of(floor=sheet(20), roof=(sheet(3), pose(0, 9, 0)))
    graph = make_graph(scene, camera=CAMERA, lights=[red, green, blue], ambient=0)
    graph.passes = [method(lights=[green, blue])]
    assert graph.capture()[120, 160].tolist() == [255, 0, 255, 255]
    for node, flag in (("roof", "casts_shadows"), ("floor", "receives_shadows")):
        setattr(graph.node(node), flag, False)
        assert graph.capture()[120, 160].tolist() == [255] * 4
        setattr(graph.node(node), flag, True)
