"""Leaves, nets and sprites against the share of their texels that is there."""

from itertools import product

import numpy as np
import pytest

import pyglet_shadows as ps
from tests.support import rays
from tests.support.shapes import pane, pose, scene_of, sheet

SIZE = (160, 120)
Y, X = np.indices((256, 256))
PATTERNS = {
    "net": ((X + Y) % 32 < 3) | ((X - Y) % 32 < 3),
    "fence": X % 16 < 3,
    "leaves": np.random.default_rng(0).random((32, 64)).repeat(8, 0).repeat(4, 1) < 0.26,
    "lace": (X % 8 > 3) | (Y % 8 > 3),
}
WHITE = ps.Material("#ffffff", unlit=True)


def sprite(alpha):
    """White, and black where it is empty."""
    return np.dstack([255 * np.uint8(alpha > 0)] * 3 + [np.rint(255.0 * alpha).astype(np.uint8)])


def card(alpha, cutoff=0.5, **sampling):
    texture = ps.Texture(sprite(alpha), **sampling)
    return ps.Material(texture=texture, alpha_cutoff=cutoff, unlit=True)


def covered_share(graph, material):
    graph.node("world").material = material
    seen = rays.linear(graph.capture()).sum()
    graph.node("world").material = WHITE
    return seen / rays.linear(graph.capture()).sum()


def scattered_cards(distance, turn=0.0):
    """Enough of them to fill the view from there."""
    side, rng = int(np.clip(distance / 3, 1, 9)), np.random.default_rng(1)
    places = (np.indices((side, side)).reshape(2, -1).T - (side - 1) / 2) * max(3, distance / 9)
    tilted, mesh = pose(turn=turn), pane(2)
    poses = [pose(*place, 0, rng.uniform(0, 6), (0, 0, 1)) @ tilted for place in places]
    return scene_of(**{f"card{i}": (mesh, each) for i, each in enumerate(poses)})


@pytest.mark.parametrize("samples", [1, 4])
def test_coverage_is_the_same_at_any_distance_and_angle(make_graph, samples):
    graph = make_graph(size=SIZE, samples=samples, lights=[], passes=[])
    for distance, turn in [(2, 0), (3, 1.2), (8, 0), (20, 1.0), (60, 0)]:
        graph.scene = scattered_cards(distance, turn)
        graph.camera = ps.Camera((0, 0, distance), (0, 0, 0))
        for name, alpha in PATTERNS.items():
            share = covered_share(graph, card(alpha))
            assert share == pytest.approx(alpha.mean(), abs=0.04), (name, distance)


def test_thin_wires_keep_their_share_where_only_one_way_is_shrunk(make_graph):
    graph = make_graph(size=SIZE, samples=4, lights=[], passes=[])
    wires = X[:32] % 8 == 0
    for distance, turn in [(1, 0), (2, 0), (2, 1.0), (2, 1.2), (4, 0)]:
        graph.scene = scattered_cards(distance, turn)
        graph.camera = ps.Camera((0, 0, distance), (0, 0, 0))
        share = covered_share(graph, card(wires))
        assert share == pytest.approx(wires.mean(), abs=0.02), (distance, turn)


def test_any_cutoff_and_opacity_keep_their_share_of_a_soft_image(make_graph):
    graph = make_graph(scattered_cards(20), size=SIZE, samples=4, lights=[], passes=[])
    graph.camera = ps.Camera((0, 0, 20), (0, 0, 0))
    ramps = np.abs(X % 32 - 15.5) / 16
    for cutoff, opacity in [(0.2, 1), (0.8, 1), (0.3, 0.5)]:
        material = card(ramps, cutoff)
        material.opacity = opacity
        assert covered_share(graph, material) == pytest.approx(1 - cutoff / opacity, abs=0.03)


def test_far_cards_in_a_row_hide_what_each_leaves(make_graph):
    mesh, alpha = pane(60), PATTERNS["leaves"]
    row = {f"card{i}": (mesh, pose(0, 0, -i, turn=i, axis=(0, 0, 1))) for i in range(6)}
    camera = ps.Camera((0, 0, 30), (0, 0, 0))
    graph = make_graph(scene_of(**row), size=SIZE, samples=4, camera=camera, lights=[], passes=[])
    share = covered_share(graph, card(alpha, transform=np.diag([16, 16, 1])))
    assert share == pytest.approx(1 - (1 - alpha.mean()) ** 6, abs=0.04)


@pytest.mark.parametrize(
    ("shadows", "light"),
    [
        (ps.ShadowMapPass(), ps.DirectionalLight((0.01, -1, 0.02))),
        (ps.ShadowMapPass(256), ps.DirectionalLight((0.6, -1, 0.3))),
        (ps.ShadowMapPass(256), ps.SpotLight((0, 60, 0), (0, -1, 0), angle=40)),
        (ps.PlanarShadowPass(), ps.DirectionalLight((0.6, -1, 0.3))),
    ],
    ids=["sun", "coarse", "spot", "planar"],
)
def test_shadows_keep_the_coverage(make_graph, shadows, light):
    scene = scene_of(floor=sheet(12), roof=(sheet(20), pose(y=3, turn=0.2)))
    camera = ps.Camera((0, 2.9, 0), (0, 0, 0), up=(0, 0, 1), fov=100)
    graph = make_graph(scene, size=SIZE, camera=camera, lights=[light], ambient=0, passes=[shadows])
    graph.node("roof").visible = False
    full = rays.linear(graph.capture()).mean()
    graph.node("roof").visible = graph.node("roof").casts_shadows = True
    for repeats, (name, alpha) in product((4, 16, 200), PATTERNS.items()):
        graph.node("roof").material = card(alpha, transform=np.diag([repeats, repeats, 1]))
        lost = 1 - rays.linear(graph.capture()).mean() / full
        assert lost == pytest.approx(alpha.mean(), abs=0.05), (name, repeats)


@pytest.mark.parametrize("cutoff", [None, 0.1, 0.5], ids=["blended", "low", "half"])
def test_empty_texels_leave_no_dark_fringe(make_graph, cutoff):
    graph = make_graph(size=SIZE, samples=4, lights=[], passes=[], background="#ffffff")
    disc = np.hypot(X - 128, Y - 128)[:201:3, :255:3] < 70  # of odd sides, and cut by one
    for distance, turn in [(1, 0), (4, 1.3), (30, 0)]:
        graph.scene = scattered_cards(distance, turn)
        graph.camera = ps.Camera((0, 0, distance), (0, 0, 0))
        graph.node("world").material = card(disc, cutoff)
        assert graph.capture().min() >= 254


@pytest.mark.parametrize(("samples", "cutoff"), [(1, 0.5), (4, 0.5), (4, None)])
def test_a_straight_edge_is_as_good_as_a_triangles(make_graph, samples, cutoff):
    camera = ps.Camera((0, 0, 9), (0, 0, 0), orthographic=True, height=1.2)
    turned = pose(turn=0.2, axis=(0, 0, 1))
    graph = make_graph(scene_of(card=(pane(4), turned)), size=SIZE, samples=samples, camera=camera)
    inside = -rays.on_plane(camera, SIZE, normal=(0, 0, 1)) @ turned[:3, 0] * 100  # in pixels
    for texels, filter in [(16, "nearest"), (400, "linear"), (1200, "linear"), (16, "linear")]:
        if (texels, filter, cutoff) == (16, "linear", None):
            continue  # blended, that is a blur
        half = np.tile(np.arange(texels) < texels / 2, (texels, 1))
        graph.node("card").material = card(half, cutoff, filter=filter)
        seen = rays.linear(graph.capture())[..., 0]
        if samples == 1:
            assert ((seen > 0.5) == (inside > 0))[np.abs(inside) > 0.2].all(), texels
        else:
            errors = (seen - np.clip(inside + 0.5, 0, 1))[np.abs(inside) < 1]
            assert np.sqrt(np.mean(errors**2)) < 0.14, texels  # with hard edges it is 0.2
