import numpy as np
import pytest
import trimesh

import pyglet_shadows as ps
from pyglet_shadows.geometry.adjacency import triangles_with_adjacency
from tests.support import rays, shapes
from tests.support.shapes import box, pose

from . import stage
from .stage import assert_exact, darkening, graph_of, on_ground


@pytest.mark.parametrize("light", ["sun", "point"])
def test_the_eye_may_stand_in_shadow(make_graph, light):
    scene = on_ground(roof=(box(3, 0.1, 3), pose(y=1.5)))
    eye = ps.Camera((-0.8, 0.8, 0), (2, 0, -2), near=0.3, far=50)
    assert_exact(graph_of(make_graph, ps.ShadowVolumePass(), scene, light, camera=eye), shadowed=20)


def test_a_caster_out_of_view_and_past_the_far_plane(make_graph):
    scene = on_ground(cloud=(box(2, 1, 2), pose(100, 130, -40)))
    assert_exact(graph_of(make_graph, ps.ShadowVolumePass(), scene, camera=stage.camera(far=20)))


def test_parallel_rays_that_look_straight_into_a_volume(make_graph):
    scene = on_ground(lid=(box(1, 0.1, 1), pose(0, 2, 0, 0.3)))
    eye = ps.Camera((0, 9, 0), (0, 0, 0), up=(0, 0, -1), orthographic=True, height=6)
    lamp = ps.PointLight((0, 3, 0))
    assert_exact(graph_of(make_graph, ps.ShadowVolumePass(), scene, lamp, camera=eye), shadowed=10)


def test_as_many_layers_as_the_stencil_has_values(make_graph):
    plate = box(1, 0.001, 1)
    stack = {f"plate{i}": (plate, pose(y=1 + i / 500)) for i in range(256)}
    sun = ps.DirectionalLight((0, -1, 0))
    assert_exact(graph_of(make_graph, ps.ShadowVolumePass(), on_ground(**stack), sun))


def test_a_smooth_solid_keeps_its_terminator(make_graph):
    eye = ps.Camera((0, 0, 3), (0, 0, 0))
    graph = graph_of(make_graph, ps.ShadowVolumePass(), shapes.ball(1, 2), camera=eye)
    kept = rays.kept_light(graph)[stage.unshadowed(graph)[..., 1] > 0]
    assert len(kept) > 3000
    assert (kept < 1).mean() < 0.001


def test_faces_in_one_plane_do_not_shadow_each_other(make_graph):
    scene = on_ground(rug=(shapes.sheet(3), pose(turn=0.4)))
    assert not darkening(graph_of(make_graph, ps.ShadowVolumePass(), scene)).any()


def test_an_area_light_casts_a_penumbra(make_graph):
    panel = ps.AreaLight((0, 5, 0), (0, -1, 0), 2, samples=4, up=(0, 0, 1))
    scene = on_ground(lid=(box(1.5, 0.1, 1.5), pose(y=1.5)))
    kept = rays.kept_light(graph_of(make_graph, ps.ShadowVolumePass(), scene, panel))[120:, 90:230]
    assert set(np.round(kept * 4).ravel()) == {0, 1, 2, 3, 4}


def test_draw_calls_do_not_grow_with_the_nodes(make_graph):
    calls = []
    for count in (8, 200):
        posts = {f"post{i}": (box(0.1, 1, 0.1), pose(np.sin(i), 0, i / 99)) for i in range(count)}
        scene = shapes.scene_of(ground=(box(5, 1, 5), pose(y=-1)), **posts)
        graph = graph_of(make_graph, ps.ShadowVolumePass(), scene)
        graph.draw()
        calls.append(graph.stats.draw_calls)
    assert calls[0] == calls[1]


def test_the_view_shows_the_air_between_a_caster_and_its_shadow(make_graph):
    step, sun = ps.ShadowVolumePass(), ps.DirectionalLight((0, -1, 0))
    scene = shapes.scene_of(ground=(box(6, 0.1, 6), pose(y=-2)), lid=(box(1, 0.1, 1), pose(y=2)))
    graph = graph_of(make_graph, step, scene, sun, camera=ps.Camera((0, 0, 8), (0, 0, 0)))
    assert not graph.capture()[120, 160, :3].any()
    step.view = "volumes"
    picture = graph.capture()
    red, green, blue = picture[120, 160, :3]
    assert red > green > blue
    assert not picture[120, 200, :3].any()
    with pytest.raises(ValueError, match=r"ShadowVolumePass\.view must be one of"):
        step.view = "edges"


def test_split_vertices_are_welded():
    cube = trimesh.creation.box()
    cube.unmerge_vertices()
    rings = triangles_with_adjacency(cube.vertices.astype(np.float32), np.asarray(cube.faces))
    faces = {frozenset(ring[::2]) for ring in rings.tolist()}
    assert len(np.unique(rings)) == 8
    for a, across, b in ((0, 1, 2), (2, 3, 4), (4, 5, 0)):
        assert all(frozenset(ring[[a, across, b]].tolist()) in faces for ring in rings)


def test_faces_on_one_edge_are_paired_off():
    points = np.random.default_rng(1).random((6, 3), np.float32)
    fan = np.array([[0, 1, 2], [0, 1, 3], [1, 0, 4], [0, 1, 5]])
    assert triangles_with_adjacency(points, fan)[:, 1].tolist() == [4, 0, 2, 0]
