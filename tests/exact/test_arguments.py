"""What both methods refuse, and how they report progress."""

import sys

import numpy as np
import pytest

from pyglet_shadows.core.errors import BadTypeError, BadValueError, MissingExtraError
from pyglet_shadows.geometry.exact import (
    EMPTY,
    MAX_TRIANGLES,
    SHADOWED,
    scanline_mask,
    split_by_light,
)

from .scenes import NOON, ball, camera, join, lamp, square

SCENE = join(square(3, 0), ball((0, 1, 0), 0.5))
VIEW = camera((2, 3, 4), (0, 0, 0))


def mask(triangles, light, **options):
    return scanline_mask(triangles, light, VIEW, (32, 24), **options)


both_methods = pytest.mark.parametrize("method", [split_by_light, mask])


@both_methods
def test_too_many_triangles_are_refused_with_the_passes_to_use_instead(method):
    reports = []
    with pytest.raises(BadValueError, match=r"ShadowMapPass.*ShadowVolumePass"):
        method(np.broadcast_to(SCENE[0], (MAX_TRIANGLES + 1, 3, 3)), NOON, progress=reports.append)
    assert not reports


@both_methods
@pytest.mark.parametrize(
    ("wrong", "error", "named"),
    [
        ({"triangles": None}, BadTypeError, "triangles"),
        ({"triangles": SCENE[0]}, BadValueError, "triangles"),
        ({"triangles": SCENE * np.nan}, BadValueError, "finite"),
        ({"light": (0, 1, 0)}, BadValueError, "light"),
        ({"light": (0, 1, 0, 2)}, BadValueError, "light"),
        ({"light": (0, 0, 0, 0)}, BadValueError, "direction"),
        ({"casts": [True]}, BadValueError, "casts"),
        ({"receives": np.arange(len(SCENE))}, BadTypeError, "receives"),
        ({"progress": 1}, BadTypeError, "progress"),
    ],
)
def test_a_bad_argument_is_named(method, wrong, error, named):
    with pytest.raises(error, match=named):
        method(**{"triangles": SCENE, "light": NOON, **wrong})


@pytest.mark.parametrize(
    ("view", "size", "named"),
    [(np.zeros((4, 4)), (4, 4), "invertible"), (VIEW, (0, 4), "width"), (VIEW, (4,), "size")],
)
def test_a_bad_view_is_named(view, size, named):
    with pytest.raises(BadValueError, match=named):
        scanline_mask(SCENE, NOON, view, size)


@both_methods
def test_progress_rises_from_0_to_1(method):
    reports = []
    method(SCENE, NOON, progress=reports.append)
    assert (reports[0], reports[-1]) == (0, 1)
    assert reports == sorted(reports)
    assert len(set(reports)) > 3


@both_methods
def test_arguments_are_left_as_they_were(method):
    triangles, light = SCENE.copy(), lamp(1, 4, 2)
    method(triangles, light)
    assert np.array_equal(triangles, SCENE)
    assert light.tolist() == [1, 4, 2, 1]


@pytest.mark.parametrize("count", [0, 2])
def test_a_scene_without_area_gives_nothing(count):
    split = split_by_light(np.zeros((count, 3, 3)), NOON)
    assert split.lit.shape == split.shadowed.shape == (0, 3, 3)
    assert split.lit_area.tolist() == [0] * count
    assert (mask(np.zeros((count, 3, 3)), NOON) == EMPTY).all()


def test_only_the_polygon_method_needs_shapely(monkeypatch):
    monkeypatch.setitem(sys.modules, "shapely", None)
    with pytest.raises(MissingExtraError, match=r"shapely.*\[polygons\]"):
        split_by_light(SCENE, NOON)
    assert (mask(SCENE, NOON) == SHADOWED).any()
