"""How much work a frame does, counted and never timed."""

import sys

import numpy as np
import pytest

import pyglet_shadows as ps
from pyglet_shadows.gpu import device
from tests.support.shapes import ball, box, pose, scene_of, yard


def village(count, distinct=True):
    side, house = int(count**0.5), box(1, 1, 1)
    houses = {
        f"house{i}": (
            box(1, 1 + i / count, 1) if distinct else house,
            pose(i % side * 2, 0, i // side * 2),
        )
        for i in range(count)
    }
    return scene_of(ground=(box(200, 1, 200), pose(y=-1)), **houses), list(houses)


def python_lines_of(action):
    count = 0

    def tracer(frame, event, argument):
        nonlocal count
        count += event == "line"
        return tracer

    previous = sys.gettrace()
    sys.settrace(tracer)
    try:
        action()
    finally:
        sys.settrace(previous)
    return count


def test_draw_calls_and_python_do_not_grow_with_the_nodes(make_graph):
    costs = []
    for count in (25, 900):
        scene, names = village(count)
        graph = make_graph(scene, camera=ps.Camera((0, 150, 150), (0, 0, 0)))
        for index, name in enumerate(names):
            graph.node(name).material = ps.Material((index / count, 0.5, 0.5))
        matrices = np.array([scene.graph[name][0] for name in names])

        def frame(graph=graph, names=names, matrices=matrices):
            matrices[:, 1, 3] += 0.01
            graph.set_transforms(names, matrices)
            graph.draw()

        for _ in range(3):
            frame()
        costs.append((python_lines_of(frame), graph.stats.draw_calls))
    (few_lines, few_calls), (many_lines, many_calls) = costs
    assert many_calls == few_calls <= 4
    assert many_lines < few_lines + 100


def test_what_is_out_of_sight_is_not_drawn(make_graph):
    scene, _ = village(400, distinct=False)
    graph = make_graph(scene, camera=ps.Camera((1, 3, 1), (0, 0, 0), fov=30), passes=[])
    graph.draw()
    assert 0 < graph.stats.triangles <= 5 * 12


def test_a_cube_face_draws_only_its_own_casters(make_graph):
    balls = {f"b{i}": (ball(0.2, 2), pose(3 * np.cos(i), i % 3, 3 * np.sin(i))) for i in range(20)}
    graph = make_graph(scene_of(**balls), lights=[ps.PointLight((0, 1, 0))])
    graph.draw()
    assert graph.stats.maps_redrawn >= 4
    assert graph.stats.triangles < 3 * 20 * 320  # the eye's, and under two faces for each


@pytest.mark.parametrize("light", [ps.DirectionalLight((-1, -2, -1)), ps.PointLight((0, 4, 2))])
def test_maps_are_kept_and_only_movers_are_redrawn(make_graph, light):
    graph = make_graph(yard(), camera=ps.Camera((8, 9, 12), (0, 0, 0)), lights=[light])
    graph.draw()
    assert graph.stats.maps_redrawn and graph.stats.shaders_compiled
    graph.camera.eye = (8.1, 9, 12)
    graph.draw()
    eye_triangles = graph.stats.triangles
    assert graph.stats.maps_redrawn == 0

    for step in range(3):
        graph.set_transforms(["pole"], [pose(step / 100, 0.01, -1.8)])
        graph.draw()
    assert graph.stats.maps_redrawn > 0
    assert graph.stats.triangles == eye_triangles + 12 * graph.stats.maps_redrawn


def test_flying_about_compiles_nothing(make_graph):
    scene, _ = village(100)
    lights = [ps.DirectionalLight((-1, -2, -1)), ps.PointLight((5, 9, 5))]
    fog = ps.FogPass()
    graph = make_graph(scene, lights=lights, passes=[ps.ShadowMapPass(256), fog])
    graph.draw()
    for height in np.geomspace(0.3, 900, 12):
        graph.camera.eye, graph.camera.target = (1, height, 1), (height, 0, 9)
        lights[0].direction, lights[1].position = (1, -height, 0), (height, 3, 0)
        fog.density = 1 / height
        graph.draw()
        assert graph.stats.shaders_compiled == 0


def test_stats_name_each_pass_and_count_memory(make_graph):
    graph = make_graph(yard(), passes=[ps.ShadowMapPass(512), ps.FogPass()])
    graph.draw()
    stats = graph.stats
    assert {"scene", "ShadowMapPass", "FogPass", "EyePass"} <= set(stats.pass_times)
    assert 0 < sum(stats.pass_times.values()) <= stats.frame_time
    assert "TransparencyPass" not in stats.pass_times
    graph.passes = [ps.FogPass()]
    graph.draw()
    assert stats.gpu_bytes - graph.stats.gpu_bytes == 512**2 * 4 * stats.maps_redrawn


def test_default_maps_stay_within_their_memory(make_graph):
    lights = [ps.PointLight((x, 2, 0)) for x in (-1, 1)]
    graph = make_graph(scene_of(room=box(9, 5, 9), glass=ball(0.3)), size=(8, 1500), lights=lights)
    graph.node("glass").material = ps.Material(opacity=0.5)
    graph.draw()
    assert 100 < graph.stats.gpu_bytes / 2**20 < 400


def test_the_stalest_shader_makes_room_for_a_new_one(make_graph, monkeypatch):
    monkeypatch.setattr(device, "_MOST_PROGRAMS", 3)  # the light pass's, and two of the eye's
    shadows = ps.ShadowMapPass(64)
    graph = make_graph(yard(), passes=[shadows], samples=1)
    compiled = []
    for step, name in enumerate(["hard", "pcf3", "hard", "pcf5", "hard", "pcf3"]):
        shadows.filter = name
        graph.set_transforms(["cube"], [pose(step)])
        graph.capture()
        compiled.append(graph.stats.shaders_compiled)
    assert compiled == [2, 1, 0, 1, 0, 1]
