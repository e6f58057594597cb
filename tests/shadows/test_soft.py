"""Penumbras against the geometry of a straight edge under a light with a size."""

import numpy as np
import pytest

import pyglet_shadows as ps
from tests.support import rays
from tests.support.shapes import box, pose, scene_of, sheet

SIZE = (240, 48)
METHODS = [ps.ShadowMapPass, ps.PlanarShadowPass]


def across_the_edge(make_graph, method, light, height, width, center=0.0):
    """x, and the light kept there, under a roof that covers x < 0."""
    scene = scene_of(floor=sheet(30), roof=(sheet(10, 20), pose(-5, height, 0)))
    eye, tall = (center, 0.02, 0), width * SIZE[1] / SIZE[0]
    camera = ps.Camera(
        eye, (center, 0, 0), up=(0, 0, -1), orthographic=True, height=tall, near=0.01
    )
    graph = make_graph(scene, size=SIZE, camera=camera, lights=[light], passes=[method()])
    graph.ambient = 0
    return rays.on_plane(camera, SIZE)[0, :, 0] - center, rays.kept_light(graph)


def disc_share(t):
    """How much of a unit disc lies below the chord at t."""
    t = np.clip(t, -1, 1)
    return 0.5 + (np.arcsin(t) + t * np.sqrt(1 - t**2)) / np.pi


def assert_penumbra(x, kept, expected):
    def width(profile):
        return ((profile > 0.1) & (profile < 0.9)).sum()

    assert width(kept.mean(axis=0)) == pytest.approx(width(expected), rel=0.2)
    assert np.abs(kept - expected).max() < 0.12
    assert (kept[:, x < x[0] * 0.9] == 0).all()
    assert (kept[:, x > x[-1] * 0.9] == 1).all()
    assert kept.std(axis=0).max() < 0.02  # along the edge, anything that varies is noise


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("height", "degrees"), [(0.5, 5), (4, 5), (4, 0.8), (2, 15)])
def test_the_suns_penumbra_widens_with_distance(make_graph, method, height, degrees):
    radius = height * np.tan(np.radians(degrees))
    light = ps.DirectionalLight((0, -1, 0), angular_radius=degrees)
    x, kept = across_the_edge(make_graph, method, light, height, 4 * radius)
    assert_penumbra(x, kept, disc_share(x / radius))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("height", [1, 3])
@pytest.mark.parametrize("kind", ["point", "spot"])
def test_a_lamps_penumbra(make_graph, method, height, kind):
    lamps = {
        "point": ps.PointLight((0, 6, 0), radius=0.4),
        "spot": ps.SpotLight((0, 6, 0), (0, -1, 0), 40, radius=0.4),
    }
    radius = 0.4 * height / (6 - height)
    x, kept = across_the_edge(make_graph, method, lamps[kind], height, 4 * radius)
    assert_penumbra(x, kept, disc_share(x / radius))


@pytest.mark.parametrize("method", METHODS)
def test_a_ball_of_light_seen_at_a_slant(make_graph, method):
    light = ps.PointLight((-4, 6, 0), radius=0.3)
    slant = np.arctan2(4, 4) + np.array([-1, 1]) * np.arcsin(0.3 / np.hypot(4, 4))
    first, last = 2 * np.tan(slant)
    x, kept = across_the_edge(make_graph, method, light, 2, 2 * (last - first), (first + last) / 2)
    assert_penumbra(x, kept, disc_share(2 * x / (last - first)))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", ["rectangle", "disc"])
def test_an_area_lights_penumbra(make_graph, method, shape):
    light = ps.AreaLight((0, 6, 0), (0, -1, 0), (1.2, 0.6), shape=shape, up=(0, 0, -1))
    x, kept = across_the_edge(make_graph, method, light, 2, 1.2)
    expected = disc_share(x / 0.3) if shape == "disc" else np.clip(0.5 + x / 0.6, 0, 1)
    assert_penumbra(x, kept, expected)


def test_a_shadow_is_sharp_at_contact_and_open_ground_stays_clean(make_graph):
    scene = scene_of(floor=sheet(20), post=box(0.02, 5, 0.6))
    camera = ps.Camera((-2.5, 9, 0), (-2.5, 0, 0), up=(0, 0, -1), orthographic=True, height=4)
    light = ps.DirectionalLight((-1, -1, 0), angular_radius=2)
    graph = make_graph(scene, camera=camera, lights=[light], ambient=0)
    kept, points = rays.kept_light(graph), rays.on_plane(camera, (320, 240))
    half_tones = ((kept > 0.1) & (kept < 0.9)).sum(axis=0)
    x = points[0, :, 0]
    assert half_tones[np.abs(x + 0.15).argmin()] <= 4
    assert half_tones[np.abs(x + 4).argmin()] >= 25
    assert (kept[np.abs(points[..., 2]) > 0.7] == 1).all()


def test_a_tall_thing_far_away_does_not_coarsen_the_soft_shadows_nearby(make_graph):
    post, peak = box(0.2, 1, 0.2), (box(50, 900, 50), pose(-2000, 0, 2000))
    camera, light = (
        ps.Camera((0, 2, 3), (0, 0, 0)),
        ps.DirectionalLight((-1, -1, 0), angular_radius=1),
    )
    kept = []
    for scene in (
        scene_of(floor=sheet(8), post=post),
        scene_of(floor=sheet(6000), post=post, peak=peak),
    ):
        kept.append(rays.kept_light(make_graph(scene, camera=camera, lights=[light], ambient=0)))
    near = np.abs(rays.on_plane(camera, (320, 240))).max(axis=-1) < 2
    assert (kept[0][near] < 0.1).sum() > 200
    assert np.abs(kept[0] - kept[1])[near].max() < 0.3


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("light", "scale"),
    [
        (ps.DirectionalLight((0, -1, 0), angular_radius=0.27), 1),
        (ps.DirectionalLight((0, -1, 0), angular_radius=1.5), 1e3),
        (ps.PointLight((0, 2, 0), radius=0.03), 0.01),
    ],
)
def test_a_small_casters_umbra_survives_in_a_tall_ones_penumbra(make_graph, method, light, scale):
    crate, tower = (sheet(0.4, 2), pose(0.25, 0.6, 0)), (sheet(20), pose(-10, 60, 0))
    scene = scene_of(floor=sheet(100), crate=crate, tower=tower).apply_transform(
        np.diag([scale] * 3 + [1])
    )
    camera = ps.Camera((0.25 * scale, 0.5 * scale, 0), (0.25 * scale, 0, 0), up=(0, 0, -1), fov=20)
    graph = make_graph(
        scene, size=SIZE, camera=camera, lights=[light], passes=[method()], ambient=0
    )
    kept, x = rays.kept_light(graph), rays.on_plane(camera, SIZE)[..., 0] / scale
    assert kept[np.abs(x - 0.25) < 0.13].max() < 0.02
    assert kept[x > 0.55].min() > 0.5
