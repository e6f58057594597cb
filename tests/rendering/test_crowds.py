"""set_transforms writes over its last arrays, and nobody can tell."""

import random

import numpy as np
import pytest

from pyglet_shadows.scene.hierarchy import Hierarchy
from tests.support.shapes import box, pose, scene_of

NAMES = [f"n{index}" for index in range(12)]


def crowded():
    cube = box(1, 1, 1)
    return scene_of(**{name: (cube, pose()) for name in ["player", *NAMES]})


def poses(step, count=12):
    return np.array([pose(index, step, turn=step) for index in range(count)])


def stored(scene, name):
    forest = scene.graph.transforms
    return forest.edge_data[forest.parents[name], name]["matrix"]


def frames(hierarchy, scene, steps, names=NAMES):
    for step in steps:
        hierarchy.write(scene, names, poses(step))
        hierarchy.update(scene)


@pytest.mark.parametrize("names", [NAMES, NAMES[::-1]], ids=["in order", "reversed"])
@pytest.mark.parametrize("player_moves", [False, True])
def test_a_crowd_that_keeps_moving_gets_no_new_arrays(names, player_moves):
    scene, hierarchy, addresses = crowded(), Hierarchy(), set()
    for step in range(5):
        if player_moves:
            scene.graph.update("player", matrix=pose(z=step))
        frames(hierarchy, scene, [step], names)
        addresses.add(stored(scene, "n3").ctypes.data)
        assert np.array_equal(hierarchy.world[[hierarchy.rows[n] for n in names]], poses(step))
    assert len(addresses) == 1
    assert np.array_equal(scene.graph[names[3]][0], poses(4)[3])


def test_trimeshs_own_caches_follow():
    scene, hierarchy = scene_of(), Hierarchy()
    scene.graph.update("deck", matrix=pose(y=100))  # so that trimesh keeps products, not our arrays
    for name in NAMES:
        scene.add_geometry(box(1, 1, 1), name, parent_node_name="deck", transform=pose(1))
    for step in range(4):
        frames(hierarchy, scene, [step])
        assert scene.graph["n3"][0][1, 3] == 100 + step
        assert scene.bounds[1, 1] == pytest.approx(101 + step)


def test_a_crowd_moves_on_after_an_earlier_node_has_gone():
    scene, hierarchy = crowded(), Hierarchy()
    frames(hierarchy, scene, range(3))
    scene.graph.transforms.remove_node("player")
    frames(hierarchy, scene, range(3, 6))
    assert np.array_equal(hierarchy.world[[hierarchy.rows[name] for name in NAMES]], poses(5))


@pytest.mark.parametrize(
    "take",
    [
        lambda scene: scene.graph["n3"][0],
        lambda scene: scene.graph["n3"][0][:3, 3],
        lambda scene: stored(scene, "n3"),
        lambda scene: stored(scene, "n3").T,
        lambda scene: memoryview(stored(scene, "n3")),
    ],
    ids=["matrix", "position", "edge's", "transposed", "memoryview"],
)
@pytest.mark.parametrize("is_replaced", [False, True])
def test_a_matrix_that_the_game_has_kept_never_changes(take, is_replaced):
    scene, hierarchy = crowded(), Hierarchy()
    frames(hierarchy, scene, range(3))
    kept = take(scene)
    before = np.array(kept)
    if is_replaced:  # which takes one reference away, as keeping it added one
        hierarchy.write(scene, ["n3"], [pose(7)])
    frames(hierarchy, scene, range(3, 6))
    assert np.array_equal(kept, before)
    assert np.array_equal(scene.graph["n3"][0], poses(5)[3])


@pytest.mark.parametrize("seed", range(20))
def test_any_mix_of_edits_agrees_with_trimesh(seed):
    """Two graphs share a scene. Its twin gets the same edits through trimesh alone."""
    chance, scene, twin = random.Random(seed), crowded(), crowded()
    ours, other, kept = Hierarchy(), Hierarchy(), []

    def write(hierarchy, names):
        matrices = poses(chance.random(), len(names))
        hierarchy.write(scene, names, matrices)
        for name, matrix in zip(names, matrices, strict=True):
            twin.graph.update(name, twin.graph.transforms.parents[name], matrix=matrix)

    def update(name, parent):
        matrix = pose(chance.random())
        for each in (scene, twin):
            each.graph.update(name, parent, matrix=matrix)

    def keep():
        matrix = stored(scene, chance.choice(NAMES))
        kept.append((matrix, matrix.copy()))

    def read(hierarchy):
        hierarchy.update(scene)
        for name in NAMES:
            above = twin.graph.transforms.parents[name]
            expected = stored(twin, name)
            if above == "player":
                expected = stored(twin, above) @ expected
            assert np.allclose(hierarchy.world[hierarchy.rows[name]], expected)
            assert np.array_equal(stored(scene, name), stored(twin, name))

    edits = [
        *[lambda: write(ours, NAMES), lambda: read(ours)] * 8,
        lambda: write(chance.choice([ours, other]), chance.choices(NAMES, k=chance.choice([1, 6]))),
        lambda: update(chance.choice(NAMES), chance.choice(["world", "player"])),
        lambda: update("player", "world"),
        lambda: update(f"newcomer {chance.random()}", "world"),
        lambda: read(other),
        lambda: ours.update(crowded()),
        keep,
    ]
    for _ in range(150):
        chance.choice(edits)()
    assert all(np.array_equal(matrix, was) for matrix, was in kept)
