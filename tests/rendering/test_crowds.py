"""set_transforms agrees with trimesh, and never changes a matrix that it has handed out."""

import random

import numpy as np
import pytest

from pyglet_shadows.scene.instances import Instances
from pyglet_shadows.scene.world import World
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


def frames(world, steps):
    for step in steps:
        world.set_transforms(NAMES, poses(step))
        world.instances.update()


def test_trimeshs_own_caches_follow():
    scene = scene_of()
    world = World(Instances(scene))
    scene.graph.update("deck", matrix=pose(y=100))  # so that trimesh keeps products, not our arrays
    for name in NAMES:
        scene.add_geometry(box(1, 1, 1), name, parent_node_name="deck", transform=pose(1))
    for step in range(4):
        frames(world, [step])
        assert scene.graph["n3"][0][1, 3] == 100 + step
        assert scene.bounds[1, 1] == pytest.approx(101 + step)


def test_a_crowd_moves_on_after_an_earlier_node_has_gone():
    scene = crowded()
    world = World(Instances(scene))
    frames(world, range(3))
    scene.graph.transforms.remove_node("player")
    frames(world, range(3, 6))
    hierarchy = world.instances.hierarchy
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
    scene = crowded()
    world = World(Instances(scene))
    frames(world, range(3))
    kept = take(scene)
    before = np.array(kept)
    if is_replaced:
        world.set_transforms(["n3"], [pose(7)])
    frames(world, range(3, 6))
    assert np.array_equal(kept, before)
    assert np.array_equal(scene.graph["n3"][0], poses(5)[3])


@pytest.mark.parametrize("seed", range(20))
def test_any_mix_of_edits_agrees_with_trimesh(seed):
    """Two graphs share a scene. Its twin gets the same edits through trimesh alone."""
    chance, scene, twin = random.Random(seed), crowded(), crowded()
    ours, other, kept = World(Instances(scene)), World(Instances(scene)), []

    def write(world, names):
        matrices = poses(chance.random(), len(names))
        world.set_transforms(names, matrices)
        for name, matrix in zip(names, matrices, strict=True):
            twin.graph.update(name, twin.graph.transforms.parents[name], matrix=matrix)

    def update(name, parent):
        matrix = pose(chance.random())
        for each in (scene, twin):
            each.graph.update(name, parent, matrix=matrix)

    def keep():
        matrix = stored(scene, chance.choice(NAMES))
        kept.append((matrix, matrix.copy()))

    def read(world):
        hierarchy = world.instances.hierarchy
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
        lambda: ours.instances.hierarchy.update(crowded()),
        keep,
    ]
    for _ in range(150):
        chance.choice(edits)()
    assert all(np.array_equal(matrix, was) for matrix, was in kept)
