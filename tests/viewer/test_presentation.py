"""Framing, the ground and the lights."""

import numpy as np
import pytest
import trimesh

import pyglet_shadows as ps
from pyglet_shadows.viewer.menus import FOG_MODES, METHODS, VIEWS
from pyglet_shadows.viewer.models import Model
from tests.support import shapes

from .conftest import RED, is_red, red_box


def assert_framed(covered, least=0.4):
    rows, columns = np.nonzero(covered)
    height, width = covered.shape
    assert 0 < rows.min() <= rows.max() < height - 1
    assert 0 < columns.min() <= columns.max() < width - 1
    assert max(np.ptp(rows) / height, np.ptp(columns) / width) > least


def shadow_of(presentation, contrast=25):
    method, shadowed = presentation.choices.shadows, presentation.capture().astype(int)
    presentation.choices.shadows = "none"
    lit = presentation.capture()
    presentation.choices.shadows = method
    return (lit - shadowed)[..., 2] > contrast


def test_size_and_place_make_no_difference(present):
    presentation = present(trimesh.Scene(red_box(1, 2, 1)))
    expected = presentation.capture().astype(int)
    assert_framed(is_red(expected))
    for scale, offset in [(0.1, 0), (1e-5, 0), (1235, 0), (1, 5.6e6)]:
        mesh = red_box(1, 2, 1).apply_scale(scale).apply_translation([offset] * 3)
        presentation.show(Model("other", trimesh.Scene(mesh)))
        assert (np.abs(presentation.capture() - expected).max(axis=2) > 8).mean() < 0.005


@pytest.mark.parametrize("size", [(320, 240), (120, 300)])
@pytest.mark.parametrize("sides", [(1, 1, 1), (2, 2, 0), (0, 2, 2), (2, 0, 2), (1, 12, 1)])
def test_the_model_and_its_shadow_are_in_view(present, sides, size):
    presentation = present(trimesh.Scene(red_box(*sides)), size)
    model, shadow = is_red(presentation.capture()), shadow_of(presentation)
    assert_framed(model | shadow, least=0.7)
    assert shadow.sum() > 0.05 * model.sum() > 20


def test_a_far_point_cloud_is_framed_with_no_ground(present):
    points = np.random.default_rng(0).random((500, 3)) * 30 + 5.6e6
    pixels = present(trimesh.Scene(trimesh.PointCloud(points, RED))).capture()
    assert_framed(is_red(pixels), least=0.8)
    assert (pixels[-1] == pixels[0, 0]).all()


@pytest.mark.parametrize("grey", [0, 70, 200, 255])
def test_a_single_point_stands_out_in_the_middle(present, grey):
    cloud = trimesh.PointCloud([[7e6, 2, 3]], [[grey, grey, grey, 255]])
    pixels = present(trimesh.Scene(cloud)).capture().astype(int)
    assert np.abs(pixels - pixels[0, 0])[100:140, 140:180].max() > 100


def test_an_empty_scene_shows_the_ground(present):
    pixels = present(trimesh.Scene()).capture()
    assert pixels[200, 160, 1] > pixels[0, 0, 1] + 30


@pytest.mark.parametrize(("up", "turn"), [("z", (90, (1, 0, 0))), ("x", (-90, (0, 0, 1)))])
def test_up_stands_a_model_on_its_feet(present, up, turn):
    def figure():
        return red_box(1, 2, 1) + red_box(2, 0.3, 1.5)

    lying = figure().apply_transform(shapes.pose(turn=np.radians(turn[0]), axis=turn[1]))
    expected = is_red(present(trimesh.Scene(figure())).capture())
    assert (is_red(present(trimesh.Scene(lying), up=up).capture()) != expected).sum() < 10


def test_a_files_lights_shine_until_the_sun_is_moved(present):
    lamp = trimesh.scene.lighting.PointLight(name="lamp", color=RED)
    scene = trimesh.Scene(shapes.box(1, 1, 1), lights=[lamp])
    scene.graph.update("lamp", matrix=shapes.pose(2, 3, 3))
    presentation = present(scene)

    def redness():
        pixels = presentation.capture().astype(int)
        return (pixels[..., 0] - pixels[..., 1]).max()

    assert redness() > 80
    presentation.turn_sun(1, 0)
    assert redness() < 20


def test_a_refused_scene_leaves_the_old_one(present):
    presentation = present(trimesh.Scene(red_box(1, 2, 1)))
    before, broken = presentation.capture(), red_box(1, 1, 1)
    scene = trimesh.Scene(broken)
    broken.vertices[0] = np.nan
    with pytest.raises(ps.ShadowsError, match="cannot show broken"):
        presentation.show(Model("broken", scene))
    assert (presentation.capture() == before).all()


@pytest.mark.parametrize("method", [name for name in METHODS if name not in ("map", "none")])
def test_each_method_casts_the_same_shadow(present, method):
    presentation = present(trimesh.Scene(red_box(1, 2, 1)))
    mapped = shadow_of(presentation)
    presentation.choices.shadows = method
    shadow = shadow_of(presentation)
    if method == "blobs":  # which lie under the model, wherever the sun is
        assert shadow.sum() > 100
    else:
        assert (shadow & mapped).sum() > 0.85 * (shadow | mapped).sum()


@pytest.mark.parametrize(("choice", "options"), [("fog", FOG_MODES), ("view", VIEWS)])
def test_each_fog_and_view_is_a_picture_of_its_own(present, choice, options):
    presentation, pictures = present(trimesh.Scene(red_box(1, 2, 1))), set()
    for option in options:
        setattr(presentation.choices, choice, option)
        pictures.add(presentation.capture().tobytes())
    assert len(pictures) == len(options)


def test_a_low_sun_casts_far_beyond_the_model(present):
    presentation = present(trimesh.Scene(red_box(1, 2, 1)))
    presentation.turn_sun(0, -38)
    presentation.orbit.zoom(0.6)
    mapped = shadow_of(presentation, contrast=8)  # grazing light adds little to the ground
    presentation.choices.shadows = "planar"
    exact = shadow_of(presentation, contrast=8)
    assert (mapped & exact).sum() > 0.85 * (mapped | exact).sum() > 300
