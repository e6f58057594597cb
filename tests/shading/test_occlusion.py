"""Ambient occlusion against rays."""

import numpy as np
import pytest

import pyglet_shadows as ps
from tests.conftest import SIZE
from tests.embedding.games import batch_of
from tests.support import rays
from tests.support.shapes import ball, box, pane, pose, scene_of, sheet, yard

EVERY = np.s_[2::5, 2::5]
LEGS = {f"{x}{z}": (box(0.1, 0.8, 0.1), pose(x, 0, z)) for x in (-0.7, 0.7) for z in (-0.4, 0.4)}
SCENES = {
    "yard": yard(),
    "corner": scene_of(
        floor=sheet(60), a=(box(20, 6, 1), pose(z=-1.5)), b=(box(1, 6, 20), pose(-2))
    ),
    "table": scene_of(floor=sheet(60), top=(box(1.6, 0.08, 1), pose(y=0.8)), **LEGS),
}


def occlusion_graph(make_graph, scene, camera, radius=None, **settings):
    settings = {"lights": [], "ambient": 1, "background": (1, 1, 1), **settings}
    return make_graph(scene, camera=camera, passes=[ps.AmbientOcclusionPass(radius)], **settings)


def occlusion(graph):
    return 1 - rays.linear(graph.capture())[..., 0]


def traced(scene, camera, radius, count=96):
    """The share of cosine-weighted rays that hit something, and where that can be judged."""
    sight = rays.look(scene, camera, SIZE)
    point, normal = sight.point[EVERY][..., None, :], sight.normal[EVERY][..., None, :]
    height, turn = (np.arange(count) + 0.5) * 2 / count - 1, np.arange(count) * 2.39996
    across = np.sqrt(1 - height**2)
    ways = rays.unit(
        normal + np.column_stack([across * np.cos(turn), height, across * np.sin(turn)])
    )
    distances, _ = rays.Tracer(scene).cast(point + 1e-3 * normal, ways)
    return (distances < radius).mean(axis=-1), sight.plain[EVERY]


@pytest.mark.parametrize(
    ("name", "eye", "radius", "orthographic"),
    [
        ("yard", (3, 4, 6), 1, False),
        ("yard", (1, 1.5, 6), 2, False),
        ("yard", (0.3, 8, 1), 1, True),
        ("corner", (2, 2.5, 4), 0.7, False),
        ("table", (2, 2.5, 4), 1, False),
    ],
)
def test_it_agrees_with_rays(make_graph, name, eye, radius, orthographic):
    camera = ps.Camera(eye, (0, 0.5, 0), fov=45, orthographic=orthographic)
    truth, plain = traced(SCENES[name], camera, radius)
    seen = occlusion(occlusion_graph(make_graph, SCENES[name], camera, radius))[EVERY]
    errors = np.abs(seen - truth)
    assert errors[plain & (truth > 0)].mean() < 0.1
    assert np.corrcoef(seen[plain], truth[plain])[0, 1] > 0.85
    assert errors[plain & (truth == 0)].mean() < 0.015


def test_open_ground_is_left_alone_to_the_horizon_and_the_edges(make_graph):
    graph = occlusion_graph(make_graph, scene_of(floor=sheet(4000)), None)
    for eye, graph.passes[0].radius in (((0, 1.7, 9), None), ((5, 0.2, 9), 1), ((1, 30, 1), 50)):
        graph.camera = ps.Camera(eye, (0, 0, 0), up=(0.2, 1, 0))
        assert occlusion(graph).max() == 0


def test_what_is_far_in_front_leaves_no_halo(make_graph):
    scene = scene_of(
        wall=pane(40), ball=(ball(0.5), pose(-1, 0, 2.6)), post=(box(0.3, 9, 0.3), pose(1, -4, 2.2))
    )
    graph = occlusion_graph(make_graph, scene, ps.Camera((0, 0, 7), (0, 0, 0)), 1)
    assert occlusion(graph).max() < 0.01


def test_a_crease_is_smooth_and_the_same_at_any_scale_and_place(make_graph):
    pictures = []
    for scale, offset in ((1, 0), (1e-4, 0), (1e4, 0), (1, 1e6)):
        matrix = pose(offset) @ np.diag([scale, scale, scale, 1])
        scene = scene_of(floor=(sheet(60), matrix), wall=(pane(60), matrix))
        camera = ps.Camera((offset, 3 * scale, 3 * scale), (offset, 0, 0))
        pictures.append(occlusion(occlusion_graph(make_graph, scene, camera)))
        assert np.abs(pictures[-1] - pictures[0]).max() < 0.02
    middle = pictures[0][:, 40:-40]
    assert 0.3 < middle.max() < 0.55
    assert np.abs(np.diff(middle, axis=1)).max() < 0.015


def test_wires_that_fall_between_texels_do_not_glint_in_a_crease(make_graph):
    wires = {f"{x}": (box(0.015, 0.3, 0.002), pose(x, 0, 0.25)) for x in np.linspace(-1, 1, 12)}
    scene = scene_of(floor=sheet(60), wall=pane(60), **wires)
    graph = occlusion_graph(make_graph, scene, ps.Camera((0, 1, 3), (0, 0, 0)), 1)
    assert occlusion(graph)[112:120, 40:-40].min() > 0.15


def test_it_dims_ambient_light_by_its_strength_and_no_other(make_graph):
    graph = occlusion_graph(make_graph, yard(), ps.Camera((3, 4, 6), (0, 0.5, 0)), 1, samples=4)
    full = occlusion(graph)
    graph.passes[0].strength = 0.5
    assert occlusion(graph) == pytest.approx(full / 2, abs=0.01) and full.max() > 0.3
    graph.ambient, graph.lights = 0, [ps.DirectionalLight((-1, -2, -1))]
    with_it = graph.capture()
    graph.passes[0].strength = 0
    assert (graph.capture() == with_it).all()


@pytest.mark.parametrize("has_sky", [False, True])
def test_a_games_batch_is_dimmed_and_mapped_as_the_scene_is(make_graph, has_sky):
    camera, pictures = ps.Camera((3, 4, 6), (0, 0.5, 0), near=0.5, far=50), []
    for scene in (yard(), None):
        graph = occlusion_graph(make_graph, scene, camera, 1)
        graph.add(ps.ToneMapPass(exposure=0.7))
        if has_sky:
            graph.environment = ps.Environment.sky(1, 1, 1)
        if scene is None:
            graph.add_batch(batch_of(yard()))
        pictures.append(rays.linear(graph.capture()))
    assert pictures[0].min() < 0.5 and pictures[0].max() == pytest.approx(0.66, abs=0.01)
    assert np.quantile(np.abs(pictures[1] - pictures[0]), 0.998) < 0.02
