"""A flat floor is left out of the sun's maps only where that does not show."""

import numpy as np
import pytest
import trimesh

import pyglet_shadows as ps
from pyglet_shadows.passes.shadow_map.floor import NO_FLOOR, FloorFinder
from tests.support.shapes import box, pose, scene_of, sheet

SLAB = box(10, 0.2, 10), pose(y=-0.2)
ABOVE, BESIDE, BELOW = (3, 4, 4), (12, 2, 3), (4, -1, 4)
SUNK, UNDER_EDGE = pose(2, -0.5, 1), pose(4.9, -2, 0)


def with_wall():
    """Four triangles, whose wall shades their own floor."""
    wall = sheet(10, 2).apply_transform(pose(0, 1, -5, np.pi / 2, (1, 0, 0)))
    return trimesh.util.concatenate([sheet(10), wall])


@pytest.fixture
def draw(make_graph, monkeypatch):
    """Holds a graph's frame against one in which the floor casts. Says whether it was left out."""

    def compare(graph):
        picture, triangles = graph.capture().astype(int), graph.stats.triangles
        with monkeypatch.context() as patch:
            patch.setattr(FloorFinder, "find", lambda *_: NO_FLOOR)
            whole = make(graph.scene, graph.camera.eye)
            assert (np.abs(whole.capture() - picture) > 25).any(axis=2).mean() < 0.002
        return triangles < whole.stats.triangles

    def make(scene, eye):
        sun, camera = ps.DirectionalLight((0.8, -1, 0.6)), ps.Camera(eye, (2, -0.5, 0), fov=70)
        passes = [ps.ShadowMapPass(512, cascades=0)]
        return make_graph(scene, size=(96, 72), camera=camera, lights=[sun], passes=passes)

    return make, compare


@pytest.mark.parametrize(
    ("floor", "crate", "eye", "is_left_out"),
    [
        (SLAB, pose(2), ABOVE, True),
        (SLAB, pose(2), BESIDE, True),
        (sheet(10), pose(2), ABOVE, True),
        (SLAB, SUNK, ABOVE, True),
        (SLAB, SUNK, BESIDE, False),
        (SLAB, SUNK, BELOW, False),
        (SLAB, UNDER_EDGE, ABOVE, False),
        ((sheet(10), pose(turn=0.7)), SUNK, ABOVE, False),
        (with_wall(), pose(2), ABOVE, False),
    ],
)
def test_a_floor_casts_wherever_its_shadow_could_show(draw, floor, crate, eye, is_left_out):
    make, compare = draw
    assert compare(make(scene_of(floor=floor, crate=(box(1, 1, 1), crate)), eye)) == is_left_out


def test_a_floor_casts_as_soon_as_something_falls_off_it(draw):
    make, compare = draw
    graph = make(scene_of(floor=SLAB, crate=(box(2, 1, 2), pose(4.9))), BESIDE)
    assert compare(graph)
    graph.node("crate").matrix = UNDER_EDGE
    assert not compare(graph)
