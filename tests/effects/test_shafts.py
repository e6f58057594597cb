"""Lit fog over grounds of any size, against a fine sum along each ray."""

import numpy as np
import pytest

import pyglet_shadows as ps
from tests.support import rays
from tests.support.shapes import box, pose, scene_of, sheet

SIZE = (48, 32)


def integral(camera, density, light_at, reach):
    """Of the light that exponential fog scatters, as far as the ground or `reach`."""
    starts, ways = rays.eye_rays(camera, SIZE)
    ends = np.minimum(starts[..., 1] / np.maximum(-ways[..., 1], 1e-9), reach)
    marks = np.linspace(0, 1, 301)[:, None, None] ** 2 * ends
    points = starts + ways * (marks[1:] + marks[:-1])[..., None] / 2
    return (-np.diff(np.exp(-density * marks), axis=0) * light_at(points)).sum(axis=0)


def lamplight(lamp, points):
    to_lamp, distance = rays.towards(lamp, points)
    light = lamp.intensity / np.polyval(lamp.attenuation[::-1], distance)
    if isinstance(lamp, ps.SpotLight):
        light *= -to_lamp @ rays.unit(lamp.direction) > np.cos(np.radians(lamp.angle))
    return light * np.clip(1 - (distance / (lamp.range or np.inf)) ** 4, 0, 1)


def blocks(image):
    """Means over the 4×4 pixels in which steps are staggered."""
    return image.reshape(SIZE[1] // 4, 4, -1, 4).mean(axis=(1, 3))


def assert_whole(graph, expected):
    seen = rays.linear(graph.capture())[..., 1]
    assert 0.05 < expected.max() < 1
    assert np.abs(blocks(seen - expected)).max() < 0.04 * expected.max()
    assert np.percentile(np.abs(seen - expected), 99) < 0.12 * expected.max()


@pytest.fixture
def foggy(make_graph):
    graph = make_graph(size=SIZE, ambient=0, background="#000000")
    fog = graph.add(ps.FogPass(color="#ffffff", shafts=True))

    def set_up(scene, camera, lights, density):
        graph.scene, graph.camera, graph.lights, fog.density = scene, camera, lights, density
        graph.node("world").material = ps.Material("#000000")
        return graph

    return set_up


def test_a_lamps_glow_is_whole_over_any_ground(foggy):
    for scale, ground, eye, aim in [
        (1, 600, (0, 1.7, 7), (0, -1, 0)),
        (1, 20_000, (0, 1.7, 7), (0.2, -0.3, 1)),  # from inside the cone
        (0.01, 3000, (5, 5, 5), (1, 0.2, 0)),
        (100, 600, (0, 1.7, 7), None),
    ]:
        place, fading = np.array((0, 3, 0)) * scale, (0.3, 0, scale**-2)
        lamp = ps.PointLight(place, attenuation=fading)
        if aim:
            lamp = ps.SpotLight(place, aim, angle=25, blend=0, attenuation=fading)
        lamp.intensity = 3
        camera = ps.Camera(np.multiply(eye, scale), (0, 1.7 * scale, 0))
        graph = foggy(scene_of(ground=sheet(ground * scale)), camera, [lamp], 0.05 / scale)
        expected = integral(camera, 0.05 / scale, lambda at: lamplight(lamp, at), 40 * scale)  # noqa: B023
        assert_whole(graph, expected)


def test_a_street_of_lamps_with_a_range(foggy):
    lamps = [
        ps.PointLight((3 - i % 2 * 6, 3, -3 * i), attenuation=(1, 0, 1), range=5, intensity=2)
        for i in range(40)
    ]
    camera = ps.Camera((0.5, 1.7, 5), (0, 2, 0))
    graph = foggy(scene_of(ground=sheet(2000)), camera, lamps, 0.04)
    assert_whole(
        graph, integral(camera, 0.04, lambda at: sum(lamplight(each, at) for each in lamps), 125)
    )


def test_sunbeams_are_whole_over_any_ground(foggy):
    slats = {f"slat{i}": (box(1.5, 0.1, 12), pose(3 * i - 6, 9, -1)) for i in range(5)}
    camera = ps.Camera((0.3, 1.7, 7), (0, 1.7, 0), fov=40)
    for ground, density, way in [(600, 0.1, (0.3, -1, 0)), (20_000, 0.2, (-0.2, -1, 0.1))]:
        sun, tracer = ps.DirectionalLight(way, intensity=0.9), rays.Tracer(scene_of(**slats))
        graph = foggy(scene_of(ground=sheet(ground), **slats), camera, [sun], density)

        def sunlight(points, sun=sun, tracer=tracer):
            return 0.9 * np.isinf(tracer.cast(points, rays.towards(sun, points)[0])[0])

        assert_whole(graph, integral(camera, density, sunlight, 100))


def test_evenly_lit_mist_looks_as_unlit_mist_does(make_graph):
    """From above it and from within, and past the ground's end."""
    mist = ps.FogPass(color="#c0c0c0", density=0.2, height_falloff=0.7)
    sun = ps.DirectionalLight((0, -1, 0), casts_shadows=False)
    graph = make_graph(sheet(300), size=SIZE, lights=[sun], ambient=0, passes=[mist])
    graph.background = "#203050"
    for height in (0.5, 9, 60):
        graph.camera, mist.shafts = ps.Camera((0, height, 0), (0, height - 2, -9)), False
        unlit, mist.shafts = graph.capture().astype(int), True
        assert np.abs(graph.capture() - unlit).max() <= 2


@pytest.mark.parametrize(("start", "end"), [(-20, 30), (-20, -5), (4, 30)])
def test_so_does_linear_fog_wherever_it_starts(make_graph, start, end):
    fog = ps.FogPass("linear", color="#c0c0c0", start=start, end=end)
    sun, camera = ps.DirectionalLight((0, -1, 0)), ps.Camera((0, 2, 0), (0, 0, -9))
    graph = make_graph(sheet(300), size=SIZE, camera=camera, lights=[sun], ambient=0, passes=[fog])
    unlit, fog.shafts = graph.capture().astype(int), True
    assert np.abs(graph.capture() - unlit).max() <= 2
