"""The default edge is a pixel wide, and holds still while the sun or something unseen moves."""

import numpy as np
import pytest

import pyglet_shadows as ps
from tests.support import rays
from tests.support.shapes import box, pose, scene_of, sheet

SIZE = (160, 120)


@pytest.mark.parametrize("samples", [1, 4])
@pytest.mark.parametrize(
    "light", [ps.DirectionalLight((0, -1, 0)), ps.SpotLight((0, 9, 0), (0, -1, 0), 25)]
)
def test_an_edge_is_a_pixel_wide_whatever_a_texels_size(make_graph, light, samples):
    scene = scene_of(floor=sheet(8), roof=(sheet(4, 8), pose(turn=0.07) @ pose(-2, 3, 0)))
    step = ps.ShadowMapPass(512, cascades=0)
    graph = make_graph(scene, size=SIZE, samples=samples, lights=[light], passes=[step], ambient=0)
    # Without MSAA an edge is never much wider than a texel.
    for texels_a_pixel in (0.2, 0.6, 1.5, 3) if samples > 1 else (0.2, 0.6, 1.5):
        tall = SIZE[1] * texels_a_pixel * 9 / 512
        graph.camera = ps.Camera(
            (0, 1, 0), (0, 0, 0), up=(0, 0, -1), orthographic=True, height=tall, near=0.1
        )
        kept = rays.kept_light(graph)[:, 60:100]
        # Over all its phases, x (1 - x) of a ramp sums to a sixth of the ramp's width.
        width = 6 * (kept * (1 - kept)).sum(axis=1).mean()
        assert width == pytest.approx(1 if samples > 1 else 0.65, rel=0.3)
        rows, places = np.arange(SIZE[1]), kept.sum(axis=1)
        wobble = places - np.polyval(np.polyfit(rows, places, 1), rows)
        assert wobble.std() < max(0.12 if samples > 1 else 0.16, 0.18 / texels_a_pixel)


def fence(place, ground=1000, **more):
    posts = {f"p{i}": (box(0.08, 1.5, 0.05), pose(*place) @ pose(0.3 * i - 2.4)) for i in range(16)}
    return scene_of(ground=(box(ground, 1, ground), pose(y=place[1] - 1)), **posts, **more)


def eye_at(place):
    return ps.Camera(np.add(place, (0, 2, 4)), place)


@pytest.mark.parametrize(("rises", "turns"), [(1, 0), (0, 1), (-1, 1)])
def test_a_moving_sun_shimmers_no_more_far_from_the_origin(make_graph, rises, turns):
    flicker = []
    for place in (0, 0, 0), (213.7, 0, -177.1), (20_011.3, 812.4, 19_703.9):
        light, step = ps.DirectionalLight((0, -1, 0)), ps.ShadowMapPass(512)
        scene = fence(place, 60_000)
        graph = make_graph(scene, size=SIZE, camera=eye_at(place), lights=[light], passes=[step])
        frames = []
        for angle in np.radians(0.004) * np.arange(8):
            up, around = 0.5 + rises * angle, 0.4 + turns * angle
            light.direction = -np.sin(around), -np.tan(up), np.cos(around)
            frames.append(graph.capture()[..., 1].astype(int))
        to_and_fro = np.abs(np.diff(frames, axis=0)).sum(axis=0) - np.abs(frames[-1] - frames[0])
        flicker.append((to_and_fro > 30).sum())
    assert max(flicker) <= 60, flicker


@pytest.mark.parametrize(("ground", "casts"), [(12, True), (12, False), (500, True)])
@pytest.mark.parametrize("radius", [0, 1])
def test_an_unseen_thing_that_flies_away_changes_nothing(make_graph, ground, casts, radius):
    scene = fence((0, 0, 0), ground, stray=(box(0.02, 0.02, 0.02), pose(0, 0, 5)))
    light = ps.DirectionalLight((-0.5, -1, 0.6), angular_radius=radius)
    graph = make_graph(
        scene, size=SIZE, camera=eye_at((0, 0, 0)), lights=[light], passes=[ps.ShadowMapPass(512)]
    )
    graph.node("ground").casts_shadows = casts
    first = graph.capture().astype(int)
    for away in (0.7, 3, 10, 300):
        graph.node("stray").position = away * ground, 0, 5 + away * ground
        assert (np.abs(graph.capture() - first) > 8).any(axis=-1).sum() <= 2
