"""The scan-line mask against pictures known by hand, and against ray casts."""

import numpy as np
import pytest

from pyglet_shadows.geometry.exact import (
    EMPTY,
    LIT,
    SHADOWED,
    project_shadows,
    scan_shadows,
    scanline_mask,
)
from pyglet_shadows.geometry.projections import translation

from . import scenes
from .scenes import NOON, box, camera, join, lamp, square, sun, traced_mask

SIZE = (64, 48)
# Eight pixels to a unit; x runs to the right and z down the picture.
FROM_ABOVE = camera((0, 10, 0), (0, 0, 0), half_width=4)


def test_a_card_s_shadow_fills_just_its_pixels_with_the_top_row_first():
    mask = scanline_mask(join(square(2, 0), square(0.5, 1)), sun(-1, 1, 1), FROM_ABOVE, SIZE)
    expected = np.full((48, 64), EMPTY)
    expected[8:40, 16:48] = LIT
    expected[12:20, 36:44] = SHADOWED
    assert mask.dtype == np.uint8
    assert np.array_equal(mask, expected)


def test_edges_through_pixel_centres_leave_no_cracks():
    corners = [(x + 1 / 16, z + 1 / 16) for x in range(-5, 4) for z in range(-4, 3)]
    floor = join(*(box((x, -1, z), (x + 1, 0, z + 1)) for x, z in corners))
    roof = join(*(square(0.5, 20, x + 0.5, z + 0.5) for x, z in corners))  # behind the eye
    assert (scanline_mask(floor, NOON, FROM_ABOVE, SIZE) == LIT).all()
    assert (scanline_mask(join(floor, roof), NOON, FROM_ABOVE, SIZE) == SHADOWED).all()


def test_a_one_sided_ceiling_is_seen_through_but_still_casts():
    triangles = join(square(5, 0), square(5, 2)[:, ::-1])
    assert (scanline_mask(triangles, NOON, FROM_ABOVE, SIZE) == LIT).all()
    culled = scanline_mask(triangles, NOON, FROM_ABOVE, SIZE, one_sided=np.ones(4, bool))
    assert (culled == SHADOWED).all()


def test_a_face_edge_on_to_the_eye_covers_nothing():
    level_with_floor = camera((0, 0, 3), (0, 0, 0))
    assert (scanline_mask(square(5, 0), NOON, level_with_floor, SIZE) == EMPTY).all()


@pytest.mark.parametrize("make", [scenes.soup, scenes.blocks, scenes.bodies])
@pytest.mark.parametrize("half_width", [None, 3])
@pytest.mark.parametrize("seed", range(8))
def test_every_pixel_agrees_with_rays(make, half_width, seed):
    rng = np.random.default_rng(seed)
    triangles, light = make(rng), scenes.any_light(rng, seed)
    # The eye is amid the scene, and both the near and the far plane cut through it.
    eye = rng.uniform((-3, 1, -3), 3)
    view = camera(eye, rng.uniform(-0.5, 0.5, 3), near=1, far=6, half_width=half_width)
    flags = {}
    if make is not scenes.blocks:  # whose coincident faces would have to agree
        chosen = rng.random((3, len(triangles))) < 0.8
        flags = {"casts": chosen[0], "receives": chosen[1], "one_sided": ~chosen[2]}
    mask = scanline_mask(triangles, light, view, SIZE, **flags)
    assert np.array_equal(mask, traced_mask(triangles, light, view, SIZE, **flags))


@pytest.mark.parametrize("light", [sun(1, 2, 0.7), lamp(2.5, 3.5, 1.2)])
@pytest.mark.parametrize(("scale", "offset"), [(1e-3, 0), (1e3, 0), (1, (4e5, 0, 5e6))])
def test_units_and_place_change_no_pixel(light, scale, offset):
    triangles, view = scenes.blocks(np.random.default_rng(1)), camera((3.1, 4.3, 5.7), (0, 0, 0))
    move = translation(offset) @ np.diag([scale, scale, scale, 1])
    mask = scanline_mask(triangles * scale + offset, move @ light, view @ np.linalg.inv(move), SIZE)
    assert np.array_equal(mask, traced_mask(triangles, light, view, SIZE))


def test_one_projection_serves_many_views():
    triangles, light = scenes.bodies(np.random.default_rng(2)), lamp(1, 3, 0.5)
    shadows = project_shadows(triangles, light)
    for eye in (4, 3, 1), (-2, 5, 3), (1, -4, 2):
        view = camera(eye, (0, 0, 0))
        expected = traced_mask(triangles, light, view, SIZE)
        assert np.array_equal(scan_shadows(shadows, view, SIZE), expected)


def test_a_picture_of_many_bands_agrees_with_rays():
    triangles, light = scenes.soup(np.random.default_rng(3)), sun(1, 2, 3)
    view = camera((2, 2, 3), (0, 0, 0))
    # Every 25th pixel of the large picture has the centre of a pixel of the small one.
    mask = scanline_mask(triangles, light, view, (64 * 25, 48 * 25))
    assert np.array_equal(mask[12::25, 12::25], traced_mask(triangles, light, view, SIZE))
