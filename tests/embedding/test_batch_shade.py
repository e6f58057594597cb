"""A batch's shade is smooth where its mesh is round, and its bounds and maps take no telling."""

import numpy as np
import pyglet
import pytest
import trimesh
from pyglet.math import Mat4, Vec3

import pyglet_shadows as ps
from tests.support import rays, shapes

from .games import batch_of, captured, difference, graph_in, look, new_window
from .test_game_kinds import BLOCK, world_of

SIZE = (240, 180)


@pytest.fixture(scope="module")
def graph():
    window = new_window(SIZE)
    with graph_in(window, camera=ps.WindowCamera(), passes=[ps.ShadowMapPass(1024)]) as graph:
        yield graph
    window.close()


@pytest.fixture
def add(graph):
    batches = []
    graph.window.switch_to()
    graph.ambient = 0

    def add(batch, **options):
        graph.add_batch(batch, **options)
        batches.append(batch)
        return batch

    yield add
    for batch in batches:
        graph.remove_batch(batch)


@pytest.mark.parametrize("count", [16, 24, 64])
def test_light_turns_to_shade_along_the_ball_that_the_facets_stand_for(graph, add, count):
    ball = trimesh.creation.uv_sphere(count=(count // 2, count // 2))
    add(batch_of(shapes.scene_of(ball=(ball, shapes.pose(y=0.4)))))
    to_sun = -graph.lights[0].direction / np.linalg.norm(graph.lights[0].direction)
    for step in range(3):
        camera = look(graph.window, (2.4, 1, 0.6 + 0.02 * step))
        true = shapes.scene_of(ball=(trimesh.creation.icosphere(4, 0.99), shapes.pose(y=0.4)))
        sight, kept = rays.look(true, camera, SIZE), rays.linear(graph.capture())[..., 1]
        normal = sight.point - (0, 0.4, 0)
        inside = sight.plain & (rays.dot(normal, rays.unit(camera.eye - sight.point)) > 0.55)
        facing = normal @ to_sun
        assert (
            kept[inside & (facing < -0.1)].max()
            < 0.02
            < 0.98
            < kept[inside & (facing > 0.35)].min()
        )
        steps = np.maximum(*(np.abs(each) for each in np.gradient(kept)))
        assert steps[inside].max() < 0.25


def test_the_edges_of_voxels_have_no_specks(graph, add):
    heights = np.random.default_rng(3).integers(1, 4, (9, 9))
    columns = {
        f"{x} {z}": (shapes.box(1, height, 1), shapes.pose(x - 5, -3, z - 5))
        for (x, z), height in np.ndenumerate(heights)
    }
    scene = shapes.scene_of(**columns)
    add(batch_of(scene))
    truth = rays.trace(scene, look(graph.window), graph.lights[0], SIZE)
    is_lit = truth.lit & (truth.sight.normal @ graph.lights[0].direction < 0)
    graph.ambient = 1
    on_voxels = captured(graph).any(axis=-1)
    graph.ambient = 0
    wrong = on_voxels & ((captured(graph)[..., 1] > 187) != is_lit)
    assert is_lit[on_voxels].std() > 0.3 and wrong.sum() < 0.015 * on_voxels.sum()


def test_tiny_voxels_seldom_flicker_in_motion(graph, add):
    x, z = np.mgrid[-30:30, -30:30].reshape(2, -1)
    places = np.stack([x, np.round(2.4 * np.sin(0.2 * x) * np.cos(0.3 * z)), z], axis=-1)
    points = trimesh.creation.box().triangles.reshape(-1, 3) + places[:, None]
    add(world_of(BLOCK, "window.projection * window.view * p", points.reshape(-1, 3)).batch)
    graph.ambient, frames = 0.15, []
    for step in range(8):
        look(graph.window, (-20 + 0.03 * step, 14 + 0.02 * step, -40), near=1, far=300)
        frames.append(captured(graph)[..., 0])
    changes = np.diff(frames, axis=0)
    flicks = changes[1:] * changes[:-1] < -(30**2)
    assert flicks.sum() < 0.0007 * np.count_nonzero(frames[2:])


@pytest.mark.parametrize("shift", ["p", "p + vec4(40.0, 0.0, 0.0, 0.0)"], ids=["read", "misled"])
def test_bounds_are_found_whatever_the_shader_does(graph, add, shift):
    scene = shapes.yard()
    points = np.vstack([mesh.triangles.reshape(-1, 3) for mesh in scene.dump()])
    points -= (40 * (shift != "p"), 0, 0)
    add(world_of(BLOCK, f"window.projection * window.view * ({shift})", points).batch)
    truth = rays.trace(scene, look(graph.window, far=5000), graph.lights[0], SIZE)
    score = rays.score(truth, rays.linear(graph.capture())[..., 1])
    assert score.shadowed > 1 and score.wrong < 0.1 * score.shadowed
    assert graph.stats.maps_redrawn <= 2


def test_bounds_follow_a_model_and_its_vertices(graph, add):
    batch = add(pyglet.graphics.Batch())
    _ground = pyglet.model.Cube(4, 0.2, 4, batch=batch, group=pyglet.graphics.Group(1))
    roof = pyglet.model.Cube(1, 0.2, 1, batch=batch)
    look(graph.window)
    bounds = graph._engine.batches[0]
    for height in (2, 30):
        roof.matrix = Mat4.from_translation(Vec3(0, height, 0))
        graph.draw()
        assert height < bounds.whole_bounds.high[1, 0] < 1.2 * height
    roof.vertex_lists[0].POSITION[0] = -50
    graph.draw()
    assert bounds.whole_bounds.low[0, 0] <= -50


def test_a_static_batch_keeps_its_maps_until_it_is_refreshed(graph, add):
    batch = add(batch_of(shapes.yard()), static=True)
    look(graph.window)
    before = captured(graph)
    assert difference(captured(graph), before) == graph.stats.maps_redrawn == 0
    roof = pyglet.model.Cube(30, 0.2, 30, batch=batch)
    roof.matrix = Mat4.from_translation(Vec3(0, 7, 0))
    graph.refresh_batch(batch)
    assert captured(graph)[90:].max() == 0 < before[90:].max() and graph.stats.maps_redrawn


def test_batches_alone_take_the_windows_samples(open_window):
    for config, chosen, samples in [
        ({}, None, 1),
        ({"sample_buffers": 1, "samples": 4}, None, 4),
        ({}, 4, 4),
    ]:
        with ps.RenderGraph(open_window(**config), samples=chosen) as graph:
            assert graph.samples == 4
            graph.add_batch(pyglet.graphics.Batch())
            assert graph.samples == samples
