"""Framing, the ground and the lights."""

import numpy as np
import pytest
import trimesh

import pyglet_shadows as ps
from pyglet_shadows.viewer.effects import FOG_MODES, METHODS, VIEWS
from pyglet_shadows.viewer.models import Model
from tests.support import shapes

from .conftest import RED, is_red, red_box


def assert_framed(covered, least=0.4):
    rows, columns = np.nonzero(covered)
    height, width = covered.shape
    assert 0 < rows.min() <= rows.max() < height - 1
    assert 0 < columns.min() <= columns.max() < width - 1
    assert max(np.ptp(rows) / height, np.ptp(columns) / width) > least


def shadow_of(stage, contrast=25):
    method, shadowed = stage.choices.shadows, stage.capture().astype(int)
    stage.choices.shadows = "none"
    lit = stage.capture()
    stage.choices.shadows = method
    return (lit - shadowed)[..., 2] > contrast


def test_size_and_place_make_no_difference(make_stage):
    stage = make_stage(trimesh.Scene(red_box(1, 2, 1)))
    expected = stage.capture().astype(int)
    assert_framed(is_red(expected))
    for scale, offset in [(0.1, 0), (1e-5, 0), (1235, 0), (1, 5.6e6)]:
        mesh = red_box(1, 2, 1).apply_scale(scale).apply_translation([offset] * 3)
        stage.show(Model("other", trimesh.Scene(mesh)))
        assert (np.abs(stage.capture() - expected).max(axis=2) > 8).mean() < 0.005


@pytest.mark.parametrize("size", [(320, 240), (120, 300)])
@pytest.mark.parametrize("sides", [(1, 1, 1), (2, 2, 0), (0, 2, 2), (2, 0, 2), (1, 12, 1)])
def test_the_model_and_its_shadow_are_in_view(make_stage, sides, size):
    stage = make_stage(trimesh.Scene(red_box(*sides)), size)
    model, shadow = is_red(stage.capture()), shadow_of(stage)
    assert_framed(model | shadow, least=0.7)
    assert shadow.sum() > 0.05 * model.sum() > 20


def test_a_far_point_cloud_is_framed_with_no_ground(make_stage):
    points = np.random.default_rng(0).random((500, 3)) * 30 + 5.6e6
    pixels = make_stage(trimesh.Scene(trimesh.PointCloud(points, RED))).capture()
    assert_framed(is_red(pixels), least=0.8)
    assert (pixels[-1] == pixels[0, 0]).all()


@pytest.mark.parametrize("grey", [0, 70, 200, 255])
def test_a_single_point_stands_out_in_the_middle(make_stage, grey):
    cloud = trimesh.PointCloud([[7e6, 2, 3]], [[grey, grey, grey, 255]])
    pixels = make_stage(trimesh.Scene(cloud)).capture().astype(int)
    assert np.abs(pixels - pixels[0, 0])[100:140, 140:180].max() > 100


def test_an_empty_scene_shows_the_ground_and_says_why(make_stage):
    with pytest.warns(ps.ShadowsWarning, match="thing.glb has nothing to draw"):
        pixels = make_stage(trimesh.Scene()).capture()
    assert pixels[200, 160, 1] > pixels[0, 0, 1] + 30


@pytest.mark.parametrize(("up", "turn"), [("z", (90, (1, 0, 0))), ("x", (-90, (0, 0, 1)))])
def test_up_stands_a_model_on_its_feet(make_stage, up, turn):
    def figure():
        return red_box(1, 2, 1) + red_box(2, 0.3, 1.5)

    lying = figure().apply_transform(shapes.pose(turn=np.radians(turn[0]), axis=turn[1]))
    expected = is_red(make_stage(trimesh.Scene(figure())).capture())
    assert (is_red(make_stage(trimesh.Scene(lying), up=up).capture()) != expected).sum() < 10


def test_a_files_lights_shine_until_the_sun_is_moved(make_stage):
    lamp = trimesh.scene.lighting.PointLight(name="lamp", color=RED)
    scene = trimesh.Scene(shapes.box(1, 1, 1), lights=[lamp])
    scene.graph.update("lamp", matrix=shapes.pose(2, 3, 3))
    stage = make_stage(scene)

    def redness():
        pixels = stage.capture().astype(int)
        return (pixels[..., 0] - pixels[..., 1]).max()

    assert redness() > 80
    stage.turn_sun(1, 0)
    assert redness() < 20


def test_a_refused_scene_leaves_the_old_one(make_stage):
    stage = make_stage(trimesh.Scene(red_box(1, 2, 1)))
    before, broken = stage.capture(), red_box(1, 1, 1)
    scene = trimesh.Scene(broken)
    broken.vertices[0] = np.nan
    with pytest.raises(ps.ShadowsError, match="cannot show broken"):
        stage.show(Model("broken", scene))
    assert (stage.capture() == before).all()


@pytest.mark.parametrize("method", [name for name in METHODS if name not in ("map", "none")])
def test_each_method_casts_the_same_shadow(make_stage, method):
    stage = make_stage(trimesh.Scene(red_box(1, 2, 1)))
    mapped = shadow_of(stage)
    stage.choices.shadows = method
    shadow = shadow_of(stage)
    if method == "blobs":  # which lie under the model, wherever the sun is
        assert shadow.sum() > 100
    else:
        assert (shadow & mapped).sum() > 0.85 * (shadow | mapped).sum()


@pytest.mark.parametrize(("choice", "options"), [("fog", FOG_MODES), ("view", VIEWS)])
def test_each_fog_and_view_is_a_picture_of_its_own(make_stage, choice, options):
    stage, pictures = make_stage(trimesh.Scene(red_box(1, 2, 1))), set()
    for option in options:
        setattr(stage.choices, choice, option)
        pictures.add(stage.capture().tobytes())
    assert len(pictures) == len(options)


def test_a_low_sun_casts_far_beyond_the_model(make_stage):
    stage = make_stage(trimesh.Scene(red_box(1, 2, 1)))
    stage.turn_sun(0, -38)
    stage.orbit.zoom(0.6)
    mapped = shadow_of(stage, contrast=8)  # grazing light adds little to the ground
    stage.choices.shadows = "planar"
    exact = shadow_of(stage, contrast=8)
    assert (mapped & exact).sum() > 0.85 * (mapped | exact).sum() > 300
