"""The spatial index misses no pair, and offers few that it need not."""

import numpy as np
import pytest
from trimesh import creation

from pyglet_shadows.geometry.exact.pairing import candidate_pairs
from pyglet_shadows.geometry.exact.volumes import turned_to

from .scenes import ball, hit_distances, join, lamp, square, sun


def pair_chunks(light, triangles):
    turned = turned_to(light, triangles)
    return list(candidate_pairs(light, turned, turned, tolerance=1e-10))


def count_pairs(light, triangles):
    return sum(len(receiver) for receiver, _ in pair_chunks(light, triangles))


@pytest.mark.parametrize("light", [sun(1, 2, -1), sun(0, -1, 0), lamp(0.1, 0.2, 0.3)])
def test_every_face_that_blocks_a_ray_is_offered(light):
    rng = np.random.default_rng(0)
    sizes = 10 ** rng.uniform(-1, 0.7, (300, 1, 1))
    triangles = rng.uniform(-2, 2, (300, 1, 3)) + sizes * rng.uniform(-1, 1, (300, 3, 3))
    triangles[::2, 2] += 0.98 * (triangles[::2, 1] - triangles[::2, 2])  # needles
    faces = np.repeat(np.arange(300), 20)
    points = np.einsum("nk,nkd->nd", rng.dirichlet((1, 1, 1), len(faces)), triangles[faces])
    distances = hit_distances(points, light[:3] - light[3] * points, triangles)
    ray, blocker = np.nonzero(distances < (1 if light[3] else np.inf))

    offered = np.eye(300, dtype=bool)
    for pairs in pair_chunks(light, triangles):
        offered[pairs] = True
    assert len(ray) > 1000
    assert offered[faces[ray], blocker].all()


@pytest.mark.parametrize("light", [sun(1, 2, -1), lamp(0.1, 4, 0.3), lamp(0.1, 2, 0.3)])
def test_pairs_grow_in_step_with_a_mesh_over_one_huge_floor(light):
    coarse, fine = (join(square(1e3, 0), ball((0, 2, 0), 1, level)) for level in (2, 4))
    assert count_pairs(light, fine) < 1.5 * 16 * count_pairs(light, coarse)


@pytest.mark.parametrize("height", [4, 0], ids=["tube", "fans"])
def test_pairs_grow_in_step_with_long_thin_faces_that_do_not_cross(height):
    drums = (creation.cylinder(1, 4, sections=sides).triangles for sides in (200, 2000))
    coarse, fine = (drum[np.ptp(drum[..., 2], axis=1) == height] for drum in drums)
    assert count_pairs(sun(1, 2, 1.5), fine) < 1.5 * 10 * count_pairs(sun(1, 2, 1.5), coarse)


def test_chunks_keep_each_receiver_whole_and_in_order():
    chunks = [receiver for receiver, _ in pair_chunks(sun(1, 2, 3), ball(0, 1, 5))]
    assert len(chunks) > 1
    assert (np.diff(np.concatenate(chunks)) >= 0).all()
    assert sum(len(np.unique(chunk)) for chunk in chunks) == len(np.unique(np.concatenate(chunks)))
