"""Among many meshes, just those that were edited are found."""

import pickle
import random

import numpy as np
import trimesh

from pyglet_shadows.scene.instances import Instances


def crowd(count):
    scene, cube = trimesh.Scene(), trimesh.creation.box()
    for index in range(count):
        colors = np.full((8, 4), 255, np.uint8)
        scene.geometry[index] = trimesh.Trimesh(
            cube.vertices + index, cube.faces.copy(), vertex_colors=colors, process=False
        )
        scene.graph.update(f"n{index}", geometry=index)
    return scene


def remade_by_an_update(instances):
    before = instances.serials.copy()
    instances.update()
    return set(np.flatnonzero(instances.serials != before))


def test_edits_among_hundreds_of_meshes():
    rng, scene = random.Random(0), crowd(300)
    instances = Instances(scene)
    instances.update()
    edits = [
        lambda mesh: mesh.vertices.__iadd__(1),
        lambda mesh: (mesh.vertices.__iadd__(1), mesh.bounds),
        lambda mesh: setattr(mesh, "faces", np.roll(mesh.faces, 1, axis=0)),
        lambda mesh: mesh.visual.vertex_colors.__setitem__(0, mesh.visual.vertex_colors[0] - 1),
    ]
    for _ in range(60):
        edited = set(rng.sample([0, 127, 128, 299, rng.randrange(300)], rng.choice([0, 0, 1, 3])))
        for name in edited:
            rng.choice(edits)(scene.geometry[name])
        read = scene.geometry[rng.randrange(300)]
        assert read.area > 0 and len(read.vertices[:2]) == 2  # these leave marks as well
        assert remade_by_an_update(instances) == edited


def test_an_attribute_that_is_renamed_to_uv():
    scene = crowd(1)
    instances = Instances(scene)
    attributes = scene.geometry[0].vertex_attributes
    attributes["st"] = np.zeros((8, 2))
    instances.update()
    attributes["uv"] = attributes.pop("st")
    instances.update()
    assert instances.meshes[0].has_uv


def test_nothing_of_ours_is_left_in_a_watched_mesh():
    scene = crowd(2)
    instances = Instances(scene)
    instances.update()
    instances.update()
    assert b"pyglet_shadows" not in pickle.dumps(scene)
