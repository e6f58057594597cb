"""`split_by_light` against closed forms and ray casts."""

import numpy as np
import pytest
from trimesh import creation
from trimesh.transformations import random_rotation_matrix

from pyglet_shadows.geometry.exact import split_by_light

from . import scenes
from .scenes import NOON, areas, ball, box, join, lamp, normals, quad, square, sun

FLOOR = square(5, 0)


def exactly(value):
    return pytest.approx(value, rel=1e-7, abs=1e-7)


def shadow_on_floor(light, *parts, **options):
    return 100 - split_by_light(join(FLOOR, *parts), light, **options).lit_area[:2].sum()


def test_the_sun_keeps_a_level_card_s_size_and_moves_it_along_the_rays():
    split = split_by_light(join(FLOOR, square(1, 2)), sun(1, 2, 0))
    weights = areas(split.shadowed)
    assert weights.sum() == exactly(4)
    assert np.average(split.shadowed.mean(axis=1), axis=0, weights=weights) == exactly([-1, 0, 0])
    assert split.lit_area[2:] == exactly([2, 2])


def test_a_lamp_magnifies_a_card_by_the_ratio_of_distances():
    assert shadow_on_floor(lamp(0.2, 3, 0.1), square(0.5, 2)) == exactly(9)


def test_nothing_casts_from_beyond_the_lamp_or_under_the_receiver():
    assert shadow_on_floor(lamp(0, 3, 0), square(1, 4), square(1, -1)) == 0


def test_a_wall_taller_than_the_lamp_shadows_a_wedge_to_the_floor_s_edge():
    wall = quad((1, 0, -0.5), (1, 0, 0.5), (1, 9, 0.5), (1, 9, -0.5))
    assert shadow_on_floor(lamp(0, 1, 0), wall) == exactly((1 + 5) / 2 * 4)


def test_a_card_through_the_floor_casts_only_with_its_upper_part():
    card = quad((0, -3, -1), (0, -3, 1), (0, 1, 1), (0, 1, -1))
    split = split_by_light(join(FLOOR, card), sun(1, 1, 0))
    assert split.lit_area[:2].sum() == exactly(98)
    assert split.lit_area[2:].sum() == exactly(2)


def test_a_ball_s_shadow_is_an_ellipse():
    shadow = shadow_on_floor(sun(1, 1, 0), ball((2, 2, 0), 1, subdivisions=5))
    assert shadow == pytest.approx(np.pi * np.sqrt(2), rel=1e-3)


def test_three_slats_in_a_depth_cycle_each_lose_one_crossing():
    slat = quad((-3, 0, 0.9), (-3, 0, 1.1), (3, 1, 1.1), (3, 1, 0.9))
    c, s = np.cos(2 * np.pi / 3), np.sin(2 * np.pi / 3)
    turn = np.array([[c, 0, s], [0, 1, 0], [-s, 0, c]])
    split = split_by_light(join(slat, slat @ turn, slat @ turn @ turn), NOON)
    expected = (6 * 0.2 - 0.2**2 / s) * np.hypot(1, 1 / 6)
    assert split.lit_area.reshape(3, 2).sum(axis=1) == exactly([expected] * 3)


def test_stacked_boxes_leak_no_light_and_shadow_no_lit_side():
    boxes = join(box((0, 0, 0), (1, 1, 1)), box((0, 1, 0), (1, 2, 1)))
    lit_area = split_by_light(join(FLOOR, boxes), sun(1, 1, 0.5)).lit_area
    assert lit_area[:2].sum() == exactly(100 - 1 - 2 - 1)
    outward = normals(boxes)
    in_light = (outward[:, 0] > 0) | (outward[:, 2] > 0) | (boxes[..., 1] == 2).all(axis=1)
    assert lit_area[2:].tolist() == (in_light * 0.5).tolist()


def test_a_decal_and_its_floor_do_not_shadow_each_other_even_in_float32():
    turn = random_rotation_matrix(np.array([0.1, 0.5, 0.8]))[:3, :3]
    triangles = (join(FLOOR, square(1, 0, 0.3, 0.7)) @ turn.T).astype(np.float32)
    assert len(split_by_light(triangles, sun(*turn @ (1, 0.3, 0))).shadowed) == 0


def test_no_light_passes_between_tiles_that_share_edges_but_no_corners():
    rows = [square(0.5, 1, x + 0.37 * z, z) for x in range(-4, 4) for z in range(-2, 3)]
    split = split_by_light(join(square(1, 0), *rows), lamp(0.3, 4, 0.2))
    assert not np.isin([0, 1], split.lit_faces).any()


@pytest.mark.parametrize("flipped", [False, True])
def test_a_lamp_lights_all_of_the_room_around_it_and_nothing_outside(flipped):
    room = ball((0, 2, 0), 1.5)
    triangles = join(FLOOR, room[:, ::-1] if flipped else room)
    split = split_by_light(triangles, lamp(0.3, 2.4, -0.2))
    assert np.array_equal(split.lit, triangles[2:])
    assert np.array_equal(split.shadowed, FLOOR)


@pytest.mark.parametrize("light", [NOON, lamp(0, 3, 0), lamp(0, 1, 0), lamp(0, 2, 1)])
def test_a_face_edge_on_to_the_light_is_dark_and_casts_nothing(light):
    card = quad((0, 0, -1), (0, 0, 1), (0, 2, 1), (0, 2, -1))
    assert split_by_light(join(FLOOR, card), light).lit_area.tolist() == [50, 50, 0, 0]


def test_degenerate_triangles_have_no_parts_and_cast_nothing():
    point, line = np.ones((3, 3)), [(0, 1, 0), (1, 1, 1), (2, 1, 2)]
    split = split_by_light(join(FLOOR, [point, line]), sun(1, 2, 0))
    assert split.lit_faces.tolist() == [0, 1]
    assert len(split.shadowed) == 0
    assert split.lit_area.tolist() == [50, 50, 0, 0]


def test_casts_and_receives_are_separate():
    cards, only_floor = [square(1, 1), square(2, 2)], np.arange(6) < 2
    assert shadow_on_floor(NOON, *cards, casts=np.arange(6) < 4) == exactly(4)
    lit_area = split_by_light(join(FLOOR, *cards), NOON, receives=only_floor).lit_area
    assert lit_area.reshape(3, 2).sum(axis=1) == exactly([84, 4, 16])


def test_one_floor_under_hundreds_of_shadows_is_covered_without_gap_or_overlap():
    steps = np.linspace(-4.5, 4.5, 20)
    split = split_by_light(join(FLOOR, *(square(0.1, 1, x, z) for x in steps for z in steps)), NOON)
    assert areas(split.shadowed).sum() == exactly(400 * 0.04)
    assert areas(split.lit[split.lit_faces < 2]).sum() == exactly(100 - 400 * 0.04)


def test_a_drum_of_long_thin_faces_casts_a_disc_drawn_out_along_the_rays():
    sides = 400
    drum = creation.cylinder(1, 2, sections=sides).triangles[..., [1, 2, 0]] + (1, 1.5, 1)
    disc = sides / 2 * np.sin(2 * np.pi / sides)
    assert shadow_on_floor(sun(1, 1, 1), drum) == exactly(disc + 2 * 2 * np.sqrt(2))


@pytest.mark.parametrize("make", [scenes.soup, scenes.blocks, scenes.bodies])
@pytest.mark.parametrize("seed", range(8))
def test_parts_agree_with_rays_and_make_up_their_faces(make, seed):
    rng = np.random.default_rng(seed)
    triangles, light = make(rng), scenes.any_light(rng, seed)
    casts = rng.random(len(triangles)) < (1 if seed % 3 else 0.8)
    split = split_by_light(triangles, light, casts=casts)
    parts, faces = join(split.lit, split.shadowed), join(split.lit_faces, split.shadowed_faces)
    is_lit = np.arange(len(parts)) < len(split.lit)

    points = np.einsum("nk,nkd->nd", rng.dirichlet((1, 1, 1), len(parts)), parts)
    wrong = scenes.reached_by(light, points, faces, triangles, casts) != is_lit
    assert areas(parts)[wrong].sum() == exactly(0)
    assert np.bincount(faces, areas(parts) * is_lit) == exactly(split.lit_area)
    # Area vectors add up only if the parts keep their face's plane and winding.
    total = np.zeros((len(triangles), 3))
    np.add.at(total, faces, normals(parts))
    assert total == exactly(normals(triangles))


@pytest.mark.parametrize(("scale", "offset"), [(1e-3, 0), (1e3, 0), (1, (4e5, 0, 5e6))])
@pytest.mark.parametrize("seed", range(4))
def test_units_place_and_orientation_change_nothing(scale, offset, seed):
    rng = np.random.default_rng(seed)
    triangles, light = scenes.blocks(rng), scenes.any_light(rng, seed)
    move = scale * random_rotation_matrix(rng.random(3))[:3, :3]
    moved_light = np.append(move @ light[:3] + np.multiply(offset, light[3]), light[3])
    expected = split_by_light(triangles, light).lit_area
    found = split_by_light(triangles @ move.T + offset, moved_light).lit_area / scale**2
    assert found == pytest.approx(expected, abs=1e-5)
    assert np.array_equal(found > 0, expected > 0)
