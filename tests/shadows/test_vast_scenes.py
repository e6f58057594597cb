"""The fitted near planes, with kilometres of ground or one thing very far away."""

import numpy as np
import pytest

import pyglet_shadows as ps
from tests.support import rays
from tests.support.shapes import box, pose, scene_of, sheet, terrain

SIZE = (96, 64)


def hills(side):
    return terrain(
        lambda x, z: side / 300 * np.sin(8 * x / side) * np.cos(6 * z / side) - 1, side, 48
    )


VASTNESS = {
    "20 km": lambda: {"land": hills(2e4)},
    "200 km": lambda: {"land": hills(2e5)},
    "outlier": lambda: {"land": hills(200), "moon": (box(10, 10, 10), pose(0, 1e6, -1e7))},
}


@pytest.mark.parametrize("vastness", VASTNESS)
@pytest.mark.parametrize(("turn", "ahead"), [(0, 100), (0.7, 1)])
def test_a_held_thing_is_drawn_whole(make_graph, vastness, turn, ahead):
    gun = box(0.06, 0.08, 0.6), pose(turn=turn) @ pose(0.12, 1.55, -0.35)
    target = pose(turn=turn) @ (0, 1.7, -ahead, 1)
    camera = ps.Camera((0, 1.7, 0), target[:3])
    graph = make_graph(
        scene_of(gun=gun, **VASTNESS[vastness]()), size=SIZE, camera=camera, passes=[]
    )
    graph.node("gun").material = ps.Material("#ff0000", unlit=True)
    is_gun = (graph.capture()[..., :3] == (255, 0, 0)).all(axis=-1)
    distance, _ = rays.Tracer(graph.scene, ["gun"]).cast(*rays.eye_rays(camera, SIZE))
    is_hit = np.isfinite(distance)
    assert is_hit.sum() > 200
    assert (is_gun == is_hit)[~rays.near_edges(is_hit, 1)].all()


@pytest.mark.parametrize("vastness", VASTNESS)
@pytest.mark.parametrize("spot", [False, True])
def test_a_lamp_shadows_what_is_close_to_it(make_graph, vastness, spot):
    near = {"table": (sheet(0.6), pose(y=1)), "die": (box(0.02, 0.02, 0.02), pose(0.01, 1.02, 0))}
    place = (0.03, 1.08, 0.01)
    lamp = ps.SpotLight(place, (0, -1, 0), 50) if spot else ps.PointLight(place)
    camera = ps.Camera((0, 1.15, 0.08), (0, 1, 0), near=0.01, far=10)
    scene = scene_of(**near, **VASTNESS[vastness]())
    graph = make_graph(scene, size=SIZE, camera=camera, lights=[lamp], ambient=0)
    score = rays.score(rays.trace(scene_of(**near), camera, lamp, SIZE), rays.kept_light(graph))
    assert score.shadowed > 1
    assert score.wrong < 0.3


def test_a_vast_ground_does_not_show_through_slanted_walls(make_graph):
    turn = pose(turn=0.7)
    scene = scene_of(
        land=(box(4000, 1, 4000), turn @ pose(y=-1)), room=(box(6, 3, 6), turn @ pose(y=0.1))
    )
    graph = make_graph(scene, size=SIZE, camera=ps.Camera((1.5, 1.6, 1), (0, 1, 0)), passes=[])
    graph.node("land").material = ps.Material("#ff0000", unlit=True)
    graph.node("room").material = ps.Material(double_sided=True)
    for bearing in range(0, 360, 15):
        way = np.cos(np.radians(bearing)), -0.2, np.sin(np.radians(bearing))
        graph.camera.target = graph.camera.eye + way
        assert not (graph.capture()[..., :3] == (255, 0, 0)).all(axis=-1).any()
