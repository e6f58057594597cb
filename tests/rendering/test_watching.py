"""Among many meshes, just those that were edited are found."""

import gc
import pickle
import random

import numpy as np
import pytest
import trimesh

from pyglet_shadows.scene.glance import glance_at
from pyglet_shadows.scene.library import MeshLibrary

pytestmark = pytest.mark.usefixtures("each_glance")


class Thing:
    def __init__(self):
        self.first, self.second = 1, 2


def assign(thing, value):
    thing.first = value


def remove(thing, value):
    if "first" in vars(thing):
        del thing.first
    else:
        thing.first = value


WRITES = {
    "attribute": assign,
    "del": remove,
    "setattr": lambda thing, value: setattr(thing, "first", value),
    "item": lambda thing, value: vars(thing).__setitem__("first", value),
    "update": lambda thing, value: vars(thing).update(first=value),
}


@pytest.mark.parametrize("keys", [["first"], ["first", "second"]])
@pytest.mark.parametrize("write", WRITES.values(), ids=WRITES)
def test_a_glance_sees_each_write_after_python_has_specialised_it(write, keys):
    things = [Thing() for _ in range(7)]
    holders = [vars(thing) for thing in things for _ in keys]
    for step in range(1100):  # Python 3.10 starts to cache after 1,024 calls
        write(Thing(), None)
        glance = glance_at(holders, keys * len(things))
        assert glance.is_unchanged()
        write(things[step % 7], object())
        assert not glance.is_unchanged()


def test_a_glance_keeps_what_it_reads_alive():
    glance = glance_at([{"key": index} for index in range(5000)], ["key"] * 5000)
    gc.collect()
    _in_their_place = [{"other": index} for index in range(5000)]
    assert glance.is_unchanged()


def crowd(count):
    scene, cube = trimesh.Scene(), trimesh.creation.box()
    for index in range(count):
        colors = np.full((8, 4), 255, np.uint8)
        scene.geometry[index] = trimesh.Trimesh(
            cube.vertices + index, cube.faces.copy(), vertex_colors=colors, process=False
        )
    return scene


def remade_by_an_update(library, scene):
    before = dict(library.meshes)
    library.update(scene)
    return {name for name, mesh in library.meshes.items() if mesh is not before[name]}


def test_edits_among_hundreds_of_meshes():
    rng, scene, library = random.Random(0), crowd(300), MeshLibrary()
    library.update(scene)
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
        assert remade_by_an_update(library, scene) == edited


def test_an_attribute_that_is_renamed_to_uv():
    scene, library = crowd(1), MeshLibrary()
    attributes = scene.geometry[0].vertex_attributes
    attributes["st"] = np.zeros((8, 2))
    library.update(scene)
    attributes["uv"] = attributes.pop("st")
    library.update(scene)
    assert library.meshes[0].has_uv


def test_nothing_of_ours_is_left_in_a_watched_mesh():
    scene, library = crowd(2), MeshLibrary()
    library.update(scene)
    library.update(scene)
    assert b"pyglet_shadows" not in pickle.dumps(scene)
