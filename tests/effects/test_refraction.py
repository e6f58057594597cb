"""Refraction against Snell's and Fresnel's laws."""

import numpy as np
import pytest
from trimesh import PointCloud, creation

import pyglet_shadows as ps
from tests.support import rays
from tests.support.shapes import ball, pane, pose, scene_of

SIZE, ROW = (320, 20), 10  # rays are bent sideways, so a strip will do
PIXELS = 120  # to the unit
HEIGHT = SIZE[1] / PIXELS
PARALLEL = ps.Camera((0, 0, 9), (0, 0, 0), orthographic=True, height=HEIGHT)
PERSPECTIVE = ps.Camera((0, 0, 9), (0, 0, 0), fov=np.degrees(2 * np.arctan(HEIGHT / 24)))


@pytest.fixture
def stripe_behind(make_graph):
    """A white stripe at x = 0 on a black wall at z = −3, seen through some glass."""

    def make(glass, camera=PARALLEL, stripe=0.1, **settings):
        backdrop = {"wall": (pane(30), pose(z=-3.01)), "stripe": (pane(stripe, 30), pose(z=-3))}
        scene = scene_of(glass=glass, **backdrop)
        graph = make_graph(scene, size=SIZE, camera=camera, lights=[], ambient=0)
        graph.node("stripe").material = ps.Material("#ffffff", unlit=True)
        graph.node("glass").material = ps.Material(
            "#ffffff", opacity=0, transparency="refractive", **settings
        )
        return graph

    return make


def stripe_centres(graph):
    row = rays.linear(graph.capture())[ROW]
    return (np.arange(320) + 0.5 - 160) @ row / row.sum(axis=0)


def shift(thickness, tilt, ior):
    inside = np.arcsin(np.sin(tilt) / ior)
    return PIXELS * thickness * np.sin(tilt - inside) / np.cos(inside)


@pytest.mark.parametrize("camera", [PARALLEL, PERSPECTIVE], ids=["orthographic", "perspective"])
def test_a_tilted_slab_shifts_what_is_behind_it(stripe_behind, camera):
    graph = stripe_behind(creation.box((4, 4, 0.8)), camera)
    for tilt, ior in [(0.7, 1.5), (-0.5, 2.4), (0.9, 1.33), (0.7, 1.0)]:
        graph.set_transforms(["glass"], [pose(turn=tilt)])
        graph.node("glass").material.ior = ior
        expected = shift(0.8, tilt, ior)
        if camera is PERSPECTIVE:  # the ray that finds the stripe meets the slab at its own angle
            for _ in range(5):
                slant = np.arctan(expected / PIXELS / 12)
                expected = shift(0.8, tilt + slant, ior) / np.cos(slant)
        assert stripe_centres(graph) == pytest.approx([expected] * 3, abs=2), (tilt, ior)


@pytest.mark.parametrize("scale", [1, 2])
def test_an_open_pane_is_a_slab_of_its_thickness(stripe_behind, scale):
    placed = pose(turn=0.7) @ np.diag([scale, scale, scale, 1.0])
    graph = stripe_behind((pane(4), placed), thickness=0.5)
    assert stripe_centres(graph) == pytest.approx([shift(0.5 * scale, 0.7, 1.5)] * 3, abs=2)


def test_red_and_blue_part(stripe_behind):
    indices = np.array([1.3, 1.5, 1.9])
    graph = stripe_behind((creation.box((4, 4, 1)), pose(turn=0.7)), ior=indices)
    expected = shift(1, 0.7, indices)
    assert expected[2] - expected[0] > 15
    assert stripe_centres(graph) == pytest.approx(expected, abs=1)


@pytest.mark.parametrize("tilt", [0.0, 1.2])
def test_fresnel_takes_its_share(stripe_behind, tilt):
    graph = stripe_behind((creation.box((9, 4, 0.05)), pose(turn=tilt)), stripe=20)
    outside, inside = np.cos(tilt), np.sqrt(1 - (np.sin(tilt) / 1.5) ** 2)
    across = (outside - 1.5 * inside) / (outside + 1.5 * inside)
    along = (1.5 * outside - inside) / (1.5 * outside + inside)
    mirrored = (across**2 + along**2) / 2
    assert rays.error(graph.capture()[:, 150:170], (1 - mirrored) / (1 + mirrored)) <= 2


@pytest.mark.parametrize(("ior", "passes"), [(1.2, True), (1.5, False)])
def test_total_internal_reflection_in_a_prism(stripe_behind, ior, passes):
    """Rays enter head on and meet the back at 45°, which is past the critical angle of 1.5."""
    corners = [(x, y, z) for x, z in ((-1, 1), (1, 1), (1, -1)) for y in (-2, 2)]
    graph = stripe_behind(PointCloud(corners).convex_hull, stripe=20, ior=ior)
    assert (rays.linear(graph.capture())[ROW, 160, 0] > 0.8) == passes


def test_a_ball_turns_the_picture_around(stripe_behind):
    graph = stripe_behind(ball(0.8, 4), stripe=0.6)
    graph.set_transforms(["stripe"], [pose(0.5, 0, -3)])
    row = rays.linear(graph.capture())[ROW, :, 0]
    x = (np.arange(SIZE[0]) + 0.5 - 160) / PIXELS
    inner = np.abs(x) < 0.5
    incidence = np.arcsin(x[inner] / 0.8)
    inside = np.arcsin(x[inner] / 0.8 / 1.5)
    leaves = 2 * inside - incidence  # the angle, from the axis, at which the ray comes out
    lands = 0.8 * np.sin(leaves) - np.tan(2 * (incidence - inside)) * (3 - 0.8 * np.cos(leaves))
    expected = np.abs(lands - 0.5) < 0.3
    assert x[inner][expected].max() < 0
    assert ((row[inner] > 0.5) != expected).sum() <= 4


def test_what_stands_before_the_glass_is_not_seen_through_it(stripe_behind):
    graph = stripe_behind((creation.box((4, 4, 0.8)), pose(turn=0.7)))
    graph.set_transforms(["stripe"], [pose(z=4)])
    assert (graph.capture()[ROW, :, 0] > 0).sum() == 12
