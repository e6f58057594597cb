"""Lamps as data: their range, their number, their edits, and the hooks that see them."""

import numpy as np
import pytest

import pyglet_shadows as ps
from tests.lamps.street import lamplight, street
from tests.rendering.test_work import python_lines_of
from tests.support import rays
from tests.support.shapes import pose, scene_of, sheet

SIZE = (96, 72)
UP = np.array([0.0, 1.0, 0.0])


def floor_graph(make_graph, lights, scale=1.0, offset=0.0, passes=()):
    center = np.array([offset, 0, offset])
    scene = scene_of(floor=(sheet(400 * scale), pose(*center)))
    camera = ps.Camera(center + np.array([0, 40, 25]) * scale, center)
    return make_graph(scene, size=SIZE, camera=camera, lights=lights, passes=passes, ambient=0.0)


def errors(graph):
    points = rays.on_plane(graph.camera, SIZE)
    return np.abs(rays.linear(graph.capture())[..., 1] - lamplight(graph.lights, points, UP))


def scattered(rng, count, scale=1.0, offset=0.0):
    """Their ranges differ by a factor of a hundred, and a few are far larger still."""
    ranges = np.exp(rng.uniform(np.log(0.1), np.log(10), count)) * scale
    ranges[:3] *= 1e4
    places = rng.uniform(-30, 30, (count, 3)) * (scale, 0, scale) + (offset, 0, offset)
    places[:, 1] = np.minimum(ranges, 10 * scale) * rng.uniform(0.2, 0.7, count)
    places[3] += 1e7 * scale
    return [
        ps.PointLight(place, intensity=0.05, range=reach)
        for place, reach in zip(places, ranges, strict=True)
    ]


@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-3, 0), (1, 3e6)])
def test_a_thousand_lamps_follow_the_equation(make_graph, scale, offset):
    lamps = scattered(np.random.default_rng(1), 1100, scale, offset)
    lamps.append(ps.PointLight((offset, 9 * scale, offset), intensity=0.1))
    assert errors(floor_graph(make_graph, lamps, scale, offset)).max() < 0.005


def test_spots_of_any_angle_light_all_of_their_cone(make_graph):
    rng = np.random.default_rng(2)
    lamps = [
        ps.SpotLight(
            rng.uniform((-20, 1, -20), (20, 4, 20)),
            rng.normal(size=3) - UP,
            angle,
            blend=0,
            range=12,
            intensity=0.2,
        )
        for angle in np.linspace(5, 180, 40)
    ]
    assert (errors(floor_graph(make_graph, lamps)) > 0.005).mean() < 0.001  # on a rim


def test_an_area_light_ends_at_its_range(make_graph):
    panel = ps.AreaLight((0, 3, 0), -UP, 0.01, samples=2, range=6)
    graph = floor_graph(make_graph, [panel])
    assert errors(graph).max() < 0.01 < 0.8 < rays.linear(graph.capture()).max()


def test_every_kind_of_edit_shows_and_compiles_nothing(make_graph):
    rng = np.random.default_rng(3)
    graph = floor_graph(make_graph, scattered(rng, 60))
    graph.capture()
    for step in range(30):
        for lamp in rng.choice(graph.lights, rng.choice([1, 12])):
            match step % 6:
                case 0:
                    lamp.position[::2] = rng.uniform(-20, 20, 2)
                case 1:
                    lamp.position, lamp.range = rng.uniform((-20, 1, -20), (20, 3, 20)), 8
                case 2:
                    lamp.intensity = 0.0 if lamp.intensity else 0.1
                case 3:
                    graph.lights.insert(5, scattered(rng, 5)[4])
                case 4 if lamp in graph.lights:
                    graph.lights.remove(lamp)
                case 5:
                    graph.lights = graph.lights[::-1]
        assert errors(graph).max() < 0.005, f"step {step}"
        assert graph.stats.shaders_compiled == 0


def test_a_setting_that_a_subclass_computes_is_read_in_every_frame(make_graph):
    class Torch(ps.PointLight):
        hand = np.array([0.0, 2.0, 0.0])
        position = property(lambda self: self.hand, lambda self, value: None)

    graph = floor_graph(make_graph, [Torch((0, 0, 0), range=9)])
    graph.capture()
    graph.lights[0].hand = np.array([9.0, 2.0, 0.0])
    assert errors(graph).max() < 0.005


def test_a_refused_edit_loses_nothing(make_graph):
    graph = floor_graph(make_graph, scattered(np.random.default_rng(4), 20))
    graph.capture()
    graph.lights[5].position[0] = np.nan
    graph.lights[6].position = (0, 1, 0)
    for _ in range(2):
        with pytest.raises(ps.ShadowsError, match="position must be finite"):
            graph.capture()
    graph.lights[5].position[0] = 1
    graph.lights.append("lamp")
    with pytest.raises(ps.ShadowsError, match="each of lights"):
        graph.capture()
    graph.lights.pop()
    assert errors(graph).max() < 0.005


@pytest.mark.parametrize("value", [0, -1, np.inf, "far"])
def test_a_bad_range_is_refused(value):
    with pytest.raises(ps.ShadowsError, match=r"PointLight\.range"):
        ps.PointLight((0, 0, 0), range=value)


def test_a_hook_is_given_the_lights_place_in_the_list(make_graph, tmp_path):
    shader = tmp_path / "only.glsl"
    shader.write_text(
        "uniform int own_only;\n"
        "vec3 own_shadow(int light, Point point) { return vec3(light == own_only); }"
    )

    class Only(ps.Pass):
        writes = ("shading",)

        def run(self, frame):
            frame.shading.add(shader, "shadow", uniforms={"own_only": self.index})

    lamps = [ps.PointLight((x - 20, 3, 0), range=8) for x in range(40)]
    only, sun = Only(), ps.DirectionalLight(-UP, intensity=0.3)
    graph = floor_graph(make_graph, [*lamps[:35], sun, *lamps[35:]], passes=[only])
    points = rays.on_plane(graph.camera, SIZE)
    for only.index in (2, 35, 38):
        light = graph.lights[only.index]
        expected = 0.3 if light is sun else lamplight([light], points, UP)
        assert np.abs(rays.linear(graph.capture())[..., 1] - expected).max() < 0.005


@pytest.mark.parametrize("method", [ps.PlanarShadowPass, ps.ShadowVolumePass])
def test_the_other_methods_serve_some_among_many_and_refuse_too_many(make_graph, method):
    scene, lamps = street(40)
    camera, shadows = ps.Camera((3, 6, 5), (0, 0, -1)), method()
    graph = make_graph(scene, size=SIZE, camera=camera, lights=lamps[::-1], passes=[shadows])
    with pytest.raises(ps.ShadowsError, match=r"too many lights for this shadow pass: 40.* 32"):
        graph.capture()
    shadows.lights = lamps[:1]
    graph.ambient = 0.0
    sight = rays.look(scene, camera, SIZE)
    expected = lamplight(lamps[:1], sight.point, sight.normal, rays.Tracer(scene))
    expected += lamplight(lamps[1:], sight.point, sight.normal)
    wrong = np.abs(rays.linear(graph.capture())[..., 1] - expected) > 0.05
    assert wrong[sight.plain].mean() < 0.002


def test_python_does_not_grow_with_the_lamps(make_graph):
    lines = []
    for count in (40, 400):
        scene, lamps = street(count, spacing=1)
        camera = ps.Camera((0, 2, 5), (0, 1, -10), far=15)
        graph = make_graph(scene, size=SIZE, camera=camera, lights=lamps)
        graph.passes[0].size = 64

        def frame(graph=graph, lamps=lamps):
            lamps[0].position[0] += 1e-3
            lamps[1].intensity += 1e-3
            graph.draw()

        for _ in range(3):
            frame()
        lines.append(python_lines_of(frame))
    assert lines[1] < lines[0] + 100
