"""Blending and tinted shadows against their formulas."""

from itertools import permutations, product

import numpy as np
import pytest
import trimesh

import pyglet_shadows as ps
from tests.support import rays
from tests.support.shapes import ball, pane, pose, scene_of, sheet

SIZE = (64, 48)
FRONT = ps.Camera((0, 0, 8), (0, 0, 0), fov=20)
BEHIND = (0.2, 0.7, 0.9)
PANES = [
    ((0.9, 0.2, 0.1), 0.4),
    ((0.1, 0.8, 0.3), 0.7),
    ((0.3, 0.3, 1), 0.25),
    ((1, 0.9, 0.2), 0.5),
]
AMBIENT = 0.3


def through(kind, color, opacity):
    return (1 - opacity) * (rays.decode(color) if kind == "filtered" else 1)


def blended(panes, behind=BEHIND):
    """`panes` are (kind, colour, opacity), nearest first."""
    result = rays.decode(behind)
    for kind, color, opacity in reversed(panes):
        own = AMBIENT * rays.decode(color) * (1 if kind == "filtered" else opacity)
        result = own + through(kind, color, opacity) * result
    return result


def material(kind, color, opacity):
    return ps.Material(color, opacity=opacity, transparency=kind)


@pytest.fixture
def unlit(make_graph):
    def make(scene, **more):
        settings = {"camera": FRONT, "lights": [], "ambient": AMBIENT, "background": BEHIND}
        return make_graph(scene, size=SIZE, **{**settings, **more})

    return make


def test_layers_in_every_order(unlit):
    graph = unlit(None)
    mixes = ["interpolated"] * 4, ["filtered"] * 4, ["filtered", "interpolated"] * 2
    for kinds, count in product(mixes, (1, 2, 3, 4)):
        panes = [(kind, *look) for kind, look in zip(kinds, PANES, strict=True)][:count]
        names = [f"pane{i}" for i in range(count)]
        graph.scene = scene_of(**dict.fromkeys(names, pane(8)))
        for name, each in zip(names, panes, strict=True):
            graph.node(name).material = material(*each)
        for depths in permutations(range(count)):
            graph.set_transforms(names, [pose(z=-depth) for depth in depths])
            expected = blended([panes[i] for i in np.argsort(depths)])
            assert rays.error(graph.capture(), expected) <= 2, (kinds, depths)


@pytest.mark.parametrize("samples", [1, 4])
def test_crossing_panes_with_an_opaque_bar_between(unlit, samples):
    crossing = {"a": (pane(9), pose(turn=0.6)), "b": (pane(9), pose(turn=-0.6))}
    graph = unlit(scene_of(**crossing, bar=(pane(9, 0.6), pose(0, 1, 0))), samples=samples)
    a, b = (("interpolated", *look) for look in PANES[:2])
    graph.node("a").material, graph.node("b").material = material(*a), material(*b)
    picture, bar = graph.capture(), rays.encode(np.full(3, AMBIENT))
    assert rays.error(picture[20:, :31], blended([a, b])) <= 2
    assert rays.error(picture[20:, 33:], blended([b, a])) <= 2
    assert rays.error(picture[5:9, :31], blended([a], bar)) <= 2
    assert rays.error(picture[5:9, 33:], blended([b], bar)) <= 2


def test_nested_solids_count_once_each_unless_double_sided(unlit):
    graph = unlit(scene_of(inner=ball(0.6), outer=ball(1.2)))
    inner, outer = (("interpolated", *look) for look in PANES[:2])
    graph.node("inner").material, graph.node("outer").material = material(*inner), material(*outer)
    assert rays.error(graph.capture()[20:28, 28:36], blended([outer, inner])) <= 2
    graph.node("inner").material.double_sided = graph.node("outer").material.double_sided = True
    assert rays.error(graph.capture()[20:28, 28:36], blended([outer, inner, inner, outer])) <= 2


def test_msaa_smooths_a_panes_edge_and_shows_no_seam(unlit):
    graph = unlit(scene_of(glass=(pane(1.5), pose(turn=0.3, axis=(0, 0, 1)))), samples=4)
    graph.background, graph.ambient = "#000000", 1
    graph.node("glass").material = ps.Material("#ffffff", opacity=0.5)
    cover = 2 * rays.linear(graph.capture())[..., 0]
    assert cover.sum() == pytest.approx((1.5 * 48 / (16 * np.tan(np.radians(10)))) ** 2, rel=0.02)
    assert ((cover > 0.1) & (cover < 0.9)).sum() > 40
    assert np.abs(cover[16:32, 24:40] - 1).max() < 0.02


@pytest.mark.parametrize(("layers", "most"), [(0, 30), (4, 6), (8, 2)])
def test_past_the_exact_layers_nothing_vanishes(unlit, layers, most):
    panes = [("interpolated", PANES[i % 4][0], 0.25) for i in range(8)]
    graph = unlit(scene_of(**{f"p{i}": (pane(8), pose(z=-i / 4)) for i in range(8)}))
    graph.add(ps.TransparencyPass(layers))
    for index, each in enumerate(panes):
        graph.node(f"p{index}").material = material(*each)
    assert rays.error(graph.capture(), blended(panes)) <= most
    graph.ambient = 0  # how much gets through is exact in any mode
    assert rays.error(graph.capture(), rays.decode(BEHIND) * 0.75**8) <= 1


@pytest.mark.parametrize("source", ["vertex", "face", "texture"])
def test_alpha_from_the_mesh_needs_no_material(unlit, source):
    rgba, mesh = np.array([[230, 50, 25, 102], [230, 50, 25, 103]], np.uint8), pane(8)
    if source == "texture":
        mesh.visual.material.image = ps.Texture(np.tile(rgba, (4, 2, 1))).image
    else:
        colors = {f"{source}_colors": np.tile(rgba, (2 if source == "vertex" else 1, 1))}
        mesh = trimesh.Trimesh(mesh.vertices, mesh.faces, **colors)
    expected = blended([("interpolated", rgba[0, :3] / 255, 0.4)])
    assert rays.error(unlit(mesh).capture(), expected) <= 2


def test_a_clear_background_keeps_a_panes_alpha(unlit):
    graph = unlit(scene_of(glass=pane(8)), background=(0, 0, 0, 0), ambient=1)
    graph.node("glass").material = ps.Material((200, 100, 50), opacity=0.4)
    assert np.abs(graph.capture().astype(int) - (200, 100, 50, 102)).max() <= 1


def test_each_surface_is_fogged_by_its_own_distance(unlit):
    fog = ps.FogPass("exp", color="#ffffff", density=0.08, distance="depth")
    graph = unlit(scene_of(glass=(pane(8), pose(z=5)), wall=(pane(20), pose(z=-12))), passes=[fog])
    graph.node("glass").material = material("interpolated", *PANES[0])

    def seen(color, z):
        return np.exp(-0.08 * z) * AMBIENT * color + 1 - np.exp(-0.08 * z)

    expected = 0.4 * seen(rays.decode(PANES[0][0]), 3) + 0.6 * seen(1, 20)
    assert rays.error(graph.capture(), expected) <= 2


OVERHEAD = [
    ps.DirectionalLight((0, -1, 0)),
    ps.PointLight((0, 40, 0)),
    ps.SpotLight((0, 40, 0), (0, -1, 0)),
    ps.DirectionalLight((0, -1, 0), angular_radius=1),
]
DOWN = ps.Camera((0, 1, 0), (0, 0, 0), up=(0, 0, -1), fov=20)


def small_maps():
    return {"size": SIZE, "ambient": 0, "passes": [ps.ShadowMapPass(256)]}


@pytest.mark.parametrize("light", OVERHEAD, ids=["sun", "point", "spot", "soft"])
def test_panes_tint_what_lies_behind_them_and_nothing_else(make_graph, light):
    heights = {"floor": 0, "high": 5, "low": 3, "under": -2}
    graph = make_graph(camera=DOWN, lights=[light], **small_maps())
    for kind in ("interpolated", "filtered"):
        graph.scene = scene_of(**{name: (sheet(4), pose(y=y)) for name, y in heights.items()})
        for name, look in zip(["high", "low", "under"], PANES, strict=False):
            graph.node(name).material = material(kind, *look)
        high, low = (through(kind, *look) for look in PANES[:2])
        assert rays.error(graph.capture(), high * low) <= 2, kind
        graph.set_transforms(["low"], [pose(y=-1)])
        assert rays.error(graph.capture(), high) <= 2, kind
        graph.set_transforms(["high"], [pose(y=-3)])
        assert rays.error(graph.capture(), 1.0) <= 2, kind


def test_a_planar_shadow_takes_a_panes_tint(make_graph):
    scene = scene_of(floor=sheet(4), glass=(sheet(4), pose(y=3)))
    passes = [ps.PlanarShadowPass()]
    graph = make_graph(scene, size=SIZE, camera=DOWN, lights=OVERHEAD[:1], ambient=0, passes=passes)
    graph.node("glass").material = material("filtered", *PANES[0])
    in_mask = np.round(255 * through("filtered", *PANES[0])) / 255  # eight bits of linear light
    assert rays.error(graph.capture(), in_mask) <= 2


@pytest.mark.parametrize("light", OVERHEAD[:2], ids=["sun", "point"])
def test_a_pane_receives_shadows_but_not_its_own(make_graph, light):
    scene = scene_of(glass=sheet(4), roof=(sheet(4), pose(y=3)))
    graph = make_graph(scene, camera=DOWN, lights=[light], **small_maps())
    graph.node("glass").material = ps.Material("#ffffff", opacity=0.6)
    assert rays.error(graph.capture(), 0.0) == 0
    graph.node("roof").material = material("filtered", *PANES[0])
    assert rays.error(graph.capture(), 0.6 * through("filtered", *PANES[0])) <= 2
    graph.node("roof").visible = False
    assert rays.error(graph.capture(), 0.6) <= 2


def test_msaa_leaves_nothing_of_the_last_frame_around_a_pane(unlit):
    graph = unlit(scene_of(glass=pane(1)), samples=4)
    graph.node("glass").material = ps.Material(opacity=0)
    graph.capture()
    graph.camera, graph.background = ps.Camera((0, 0, 20), (0, 0, 0), fov=20), "#ffffff"
    assert (graph.capture() == 255).all()


@pytest.mark.parametrize("eye", [(0, 0, 0), (0.2, 0.1, 0.9), (0.9, 0.9, 0.9)])
def test_a_solid_is_one_layer_from_inside_and_from_close_by(unlit, eye):
    graph = unlit(scene_of(bubble=ball(1.2)), camera=ps.Camera(eye, (-1, -1, -1), fov=10))
    graph.node("bubble").material = material("interpolated", *PANES[0])
    assert rays.error(graph.capture(), blended([("interpolated", *PANES[0])])) <= 2


def test_a_closed_mesh_with_one_window_keeps_its_other_walls(make_graph):
    house = trimesh.creation.box((4, 1, 4))
    house.visual.face_colors = [
        (255, 255, 255, 0 if y > 0.5 else 255) for _, y, _ in house.face_normals
    ]
    scene = scene_of(floor=sheet(9), house=(house, pose(y=3)))
    graph = make_graph(scene, camera=DOWN, lights=OVERHEAD[:1], **small_maps())
    assert rays.error(graph.capture(), 0.0) == 0  # the floor, under the house's opaque bottom
    graph.camera = ps.Camera((0, 6, 0), (0, 0, 0), up=(0, 0, -1), fov=20)
    assert rays.error(graph.capture(), 1.0) <= 1  # that bottom, through the window
