"""Polygons are covered exactly: no triangle is turned over, and the areas add up."""

import numpy as np
import pytest
from pytest import approx
from trimesh.transformations import random_rotation_matrix

from pyglet_shadows.loading.load_context import LoadContext
from pyglet_shadows.loading.triangulation import bridge_holes, triangulate


def area(ring):
    return abs((ring.conjugate() * np.roll(ring, -1)).imag.sum()) / 2


def star(random, center, radius):
    """A ring that holds the disc of a third of its radius."""
    count = random.integers(8, 20)
    angles = (np.arange(count) + random.uniform(0, 0.9, count)) * 2 * np.pi / count
    return center + radius * random.uniform(0.5, 1, count) * np.exp(1j * angles)


def assert_covered(rings, random, is_turned):
    flat = np.concatenate(rings)
    turn = random_rotation_matrix(random.random(3))[:3, :3] if is_turned else np.eye(3)
    points = np.column_stack([flat.real, flat.imag, np.zeros(len(flat))]) @ turn.T
    context = LoadContext(None)
    outline = points[bridge_holes(points, list(map(len, rings)), context)]
    a, b, c = outline[triangulate(outline, np.array([len(outline)]), context)[0].T]
    areas = np.cross(b - a, c - a) @ turn[:, 2] / 2
    assert areas.min() > -1e-9
    assert areas.sum() == approx(area(rings[0]) - sum(map(area, rings[1:])))
    assert not context.warnings()


@pytest.mark.parametrize("is_turned", [False, True])
def test_stars_with_holes(is_turned):
    random = np.random.default_rng(0)
    for _ in range(15):
        cells = random.permutation(9)[: random.integers(0, 6)]
        holes = [star(random, complex(*divmod(cell, 3)) - 1 - 1j, 0.45) for cell in cells]
        holes = [hole[:: random.choice([-1, 1])] for hole in holes]
        assert_covered([star(random, 0, 7), *holes], random, is_turned)


@pytest.mark.parametrize("is_turned", [False, True])
def test_a_wall_whose_windows_line_up(is_turned):
    random = np.random.default_rng(1)
    square = np.array([0, 1, 1 + 1j, 1j])
    for _ in range(25):
        cells = random.permutation(9)[: random.integers(1, 10)]
        holes = [np.roll(square, cell) + 2 * complex(*divmod(cell, 3)) + 1 + 1j for cell in cells]
        assert_covered([7 * square, *holes], random, is_turned)


@pytest.mark.parametrize("first", range(4))
@pytest.mark.parametrize("repeats", [1, 2])
def test_a_dart_from_any_corner(first, repeats):
    dart = np.repeat(np.roll([0, 2 + 1j, 4, 2 + 3j], first), repeats)
    assert_covered([dart], np.random.default_rng(first), is_turned=True)


def test_a_concave_polygon_that_is_too_large_is_not_filled_in_silence():
    ring = np.exp(2j * np.pi * np.arange(6000) / 6000) * np.tile([1, 2], 3000)
    context = LoadContext(None)
    triangulate(np.column_stack([ring.real, ring.imag, np.zeros(6000)]), np.array([6000]), context)
    assert "5,000 corners" in context.warnings()[0]
