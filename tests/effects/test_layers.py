"""Solid texels, panes that touch, additive surfaces, and what a frame of panes costs."""

from collections import Counter
from itertools import product

import numpy as np
import pyglet
import pytest

import pyglet_shadows as ps
from pyglet_shadows.gpu.api import gl
from tests.support import rays
from tests.support.shapes import ball, box, pane, pose, scene_of, sheet

SIZE = (64, 48)
FRONT = ps.Camera((0, 0, 8), (0, 0, 0), fov=20)
BEHIND = np.array((0.1, 0.2, 0.3))
SOLID_MIDDLE = np.pad(np.ones((14, 14, 4)), ((1, 1), (1, 1), (0, 0)))


def flat(linear, **more):
    return ps.Material(rays.encode(np.array(linear, float)), unlit=True, **more)


def glow(linear, **more):
    return flat(linear, transparency="additive", **more)


@pytest.fixture
def stack(make_graph):
    """Shows a pane of each material, nearest first."""

    def make(samples, passes=()):
        settings = {"camera": FRONT, "lights": [], "background": rays.encode(BEHIND)}
        graph = make_graph(size=SIZE, samples=samples, passes=passes, **settings)

        def show(*materials):
            mesh, names = pane(9), [f"pane{i}" for i in range(len(materials))]
            poses = {name: (mesh, pose(z=-i / 8, turn=0.3)) for i, name in enumerate(names)}
            graph.scene = scene_of(**dict(reversed(poses.items())))
            for name, material in zip(names, materials, strict=True):
                graph.node(name).material = material
            return graph.capture()

        return graph, show

    return make


@pytest.mark.parametrize("samples", [1, 4])
def test_solid_texels_hide_all_behind_them_at_any_depth(stack, samples):
    peeling = ps.TransparencyPass()
    _, show = stack(samples, [peeling])
    red, blue = (flat(color, texture=SOLID_MIDDLE) for color in ((1, 0, 0), (0, 0, 1)))
    smoke, green = flat((1, 1, 1), opacity=0.05), flat((0, 1, 0), opacity=0.6)
    for peeling.layers, wisps in product((0, 1, 4), (0, 3, 4, 9)):
        picture, clear = show(*[smoke] * wisps, red, green, blue, glow((0, 1, 0))), 0.95**wisps
        assert rays.error(picture, clear * np.array((1, 0, 0)) + 1 - clear) <= 2


@pytest.mark.parametrize("samples", [1, 4])
def test_glows_add_and_are_dimmed_by_just_the_panes_before_them(stack, samples):
    _, show = stack(samples)
    spark, veil = glow((0.1, 0.04, 0), opacity=0.5), flat((0, 0.5, 0), opacity=0.5)
    looks = {"s": spark, "v": veil, "w": flat((0, 0, 0))}
    for order in ("s" * 12, "sws", "vs", "ssssssvsvsv", "vvvvsws"):
        expected = BEHIND
        for kind in reversed(order):
            light, through = {"s": ((0.05, 0.02, 0), 1), "v": ((0, 0.25, 0), 0.5), "w": (0, 0)}[
                kind
            ]
            expected = np.add(light, through * expected)
        assert rays.error(show(*map(looks.get, order)), expected) <= 2, order


def test_a_glow_fades_in_fog_and_shows_over_a_clear_background(stack):
    fog = ps.FogPass("linear", color="#000000", end=16, distance="depth")
    graph, show = stack(1, [fog])
    graph.background = (0, 0, 0)
    assert rays.error(show(glow((0.8, 0.4, 0)))[24, 32], np.array((0.4, 0.2, 0))) <= 2
    graph.background, fog.enabled = (0, 0, 0, 0), False
    assert show(glow((0.5, 0, 0)))[24, 32] == pytest.approx((255, 0, 0, 128), abs=1)


def test_sparks_cast_nothing_and_come_and_go_for_a_draw(make_graph):
    scene = scene_of(floor=sheet(9), glass=(pane(1), pose(0, 1, 0)))
    camera, sun = ps.Camera((0, 2, 3), (0, 0, 0)), ps.DirectionalLight((0, -1, 0))
    graph = make_graph(scene, size=SIZE, samples=4, camera=camera, lights=[sun])
    graph.node("glass").material = ps.Material(opacity=0.5)
    graph.node("glass").casts_shadows = False
    graph.capture()
    graph.node("glass").visible = False
    mesh, bare = sheet(9), graph.capture()
    graph.capture()
    draws = graph.stats.draw_calls

    def light(height):
        spark = graph.spawn(mesh, matrix=pose(y=height))
        spark.material = glow((0.1, 0.1, 0.1))
        return spark

    spark = light(2.5)  # over the eye
    assert (graph.capture() == bare).all()
    spark.remove()
    sparks = [light(0.1 * i) for i in range(1, 9)]
    graph.capture()
    graph.capture()
    assert graph.stats.draw_calls <= draws + 2  # theirs, and the canvas's
    for index, spark in enumerate(sparks):
        spark.remove()
        graph.node("glass").visible = index % 2 == 1
        graph.capture()
        assert graph.stats.shaders_compiled == 0


@pytest.mark.parametrize("samples", [1, 4])
def test_what_lies_on_a_floor_is_on_top_all_over(make_graph, samples):
    graph = make_graph(size=SIZE, samples=samples, lights=[], passes=[])
    looks = [
        (flat((0, 0, 1), opacity=0.5), (0.25, 0.25, 0.75)),
        (glow((0, 0, 0.3)), (0.5, 0.5, 0.8)),
    ]
    for scale, ground, eye, orthographic in [
        (1, 20, (1.2, 1.6, 1.8), False),
        (0.01, 2000, (3, 0.6, 1), False),
        (500, 20, (0, 3, 0.1), False),
        (1, 200, (2, 1, 3), True),
    ]:
        puddle = sheet(12 * scale), pose(0.1 * scale, 0, 0, turn=0.4)
        graph.scene = scene_of(floor=sheet(ground * scale), puddle=puddle)
        graph.camera = ps.Camera(
            np.multiply(eye, scale), (0, 0, 0), fov=10, orthographic=orthographic
        )
        graph.node("floor").material = flat((0.5, 0.5, 0.5))
        for graph.node("puddle").material, expected in looks:
            assert rays.error(graph.capture(), np.array(expected)) <= 2, scale


@pytest.mark.parametrize(
    "light", [ps.DirectionalLight((0.2, -1, 0.1)), ps.PointLight((1, 30, 2))], ids=["sun", "lamp"]
)
def test_a_lit_box_on_a_floor_has_an_even_base(make_graph, light):
    scene = scene_of(floor=sheet(30), glass=(box(3, 1, 3), pose(turn=0.4)))
    camera = ps.Camera((0.5, 3, 0.8), (0, 0, 0), fov=10)
    graph = make_graph(scene, size=SIZE, camera=camera, lights=[light])
    graph.node("glass").material = ps.Material("#4080ff", opacity=0.4, double_sided=True)
    assert np.ptp(graph.capture(), axis=(0, 1)).max() <= 2


@pytest.mark.parametrize("samples", [1, 4])
def test_a_box_on_a_translucent_floor_is_on_top_all_over(make_graph, samples):
    scene = scene_of(ice=sheet(30), glass=(box(3, 1, 3), pose(turn=0.4)))
    graph = make_graph(scene, size=SIZE, samples=samples, lights=[], passes=[])
    graph.node("ice").material = flat((1, 0, 0), opacity=0.8)
    graph.node("glass").material = flat((0, 0, 1), opacity=0.5, double_sided=True)
    for eye in [(0.5, 3, 0.8), (5, 2, 1)]:
        graph.camera = ps.Camera(eye, (0, 0, 0), fov=4)
        assert rays.error(graph.capture(), np.array((0.2, 0, 0.75))) <= 2


@pytest.mark.parametrize("samples", [1, 4])
def test_the_faces_that_two_boxes_share_are_in_order_all_over(make_graph, samples):
    scene = scene_of(low=(box(9, 1, 9), pose(y=-1)), high=(box(7, 1, 7), pose(turn=0.4)))
    graph = make_graph(scene, size=SIZE, samples=samples, lights=[], passes=[])
    graph.node("low").material = flat((1, 0, 0), opacity=0.5, double_sided=True)
    graph.node("high").material = flat((0, 0, 1), opacity=0.5, double_sided=True)
    near, far = 3 / 4, 3 / 16
    for eye, expected in [((0.5, 3, 0.8), (far, 0, near)), ((3, -2, 1), (near, 0, far))]:
        graph.camera = ps.Camera(eye, (0, 0, 0), fov=4)
        assert rays.error(graph.capture(), np.array(expected)) <= 2


def test_panes_that_tint_nothing_take_less_memory(stack):
    graph, show = stack(4)
    show(flat((1, 0, 0), opacity=0.5))
    plain = graph.stats.gpu_bytes
    show(flat((1, 0, 0), opacity=0.5, transparency="filtered"))
    assert graph.stats.gpu_bytes - plain >= 24 * SIZE[0] * SIZE[1]


def test_without_sample_shading_only_edges_differ(stack):
    graph, show = stack(4)
    panes = [flat(color, opacity=0.5) for color in np.eye(3)] + [glow((0.2, 0, 0))]
    picture = show(*panes).astype(int)
    graph._engine.device.has_sample_shading = False
    assert np.abs(show(*panes) - picture).max() <= 1


def test_the_games_own_occlusion_query_goes_on(stack):
    _, show = stack(1)
    picture, name = show(flat((1, 0, 0), opacity=0.5)), pyglet.gl.GLuint()
    pyglet.gl.glGenQueries(1, name)
    pyglet.gl.glBeginQuery(pyglet.gl.GL_SAMPLES_PASSED, name)
    again = show(flat((1, 0, 0), opacity=0.5))
    pyglet.gl.glEndQuery(pyglet.gl.GL_SAMPLES_PASSED)
    pyglet.gl.glDeleteQueries(1, name)
    assert (again == picture).all()


def gl_calls(graph, monkeypatch):
    """In one frame like the last."""
    graph.draw()
    graph.draw()
    counts = Counter()
    with monkeypatch.context() as patch:
        for name, function in list(vars(gl).items()):
            if name.startswith("gl"):
                patch.setattr(
                    gl, name, lambda *a, f=function, n=name: (counts.update([n]), f(*a))[1]
                )
        graph.draw()
    return counts.total()


def test_the_calls_of_twenty_textured_panes(make_graph, monkeypatch):
    mesh = pane(2)
    panes = {f"pane{i}": (mesh, pose(i / 10 - 1, 0, -i / 5, turn=i)) for i in range(20)}
    graph = make_graph(scene_of(floor=(sheet(9), pose(y=-1)), **panes), size=SIZE, samples=4)
    for index, name in enumerate(panes):
        graph.node(name).material = ps.Material(texture=SOLID_MIDDLE * (1 - index / 50))
    assert 500 < gl_calls(graph, monkeypatch) <= 1600
    assert graph.stats.draw_calls <= 240


@pytest.mark.parametrize(("kind", "most"), [("interpolated", 400), ("refractive", 620)])
def test_the_calls_of_two_glass_objects(make_graph, monkeypatch, kind, most):
    scene = scene_of(floor=sheet(9), cube=box(1, 1, 1), ball=(ball(0.5), pose(1, 0.6, 1)))
    graph = make_graph(scene, size=SIZE, samples=4)
    glass = ps.Material(opacity=0.3, transparency=kind)
    graph.node("cube").material = graph.node("ball").material = glass
    assert 100 < gl_calls(graph, monkeypatch) <= most
