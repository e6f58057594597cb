"""What a change costs in Python, in uploads and in memory: counted, and never timed."""

import gc
import weakref

import numpy as np
import pytest
import trimesh

import pyglet_shadows as ps
from pyglet_shadows.gpu.buffers import Buffer
from pyglet_shadows.gpu.records import RecordTable
from pyglet_shadows.pipeline.arena import Spans
from pyglet_shadows.scene import library
from tests.rendering.test_work import python_lines_of, village
from tests.support.shapes import ball, box, pose, scene_of, sheet

SMALL = (64, 48)


@pytest.fixture
def uploads(monkeypatch):
    """The bytes of vertices, indices and records that were written."""
    sizes = []
    for kind in (Buffer, RecordTable):

        def write(self, where, data, write=kind.write):
            sizes.append(data.nbytes)
            write(self, where, data)

        monkeypatch.setattr(kind, "write", write)
    return sizes


def forest(count, tree):
    trees = {f"tree{i}": (tree, pose(i % 30 * 3, 1, i // 30 * -3)) for i in range(count)}
    return scene_of(ground=(box(400, 1, 400), pose(y=-1)), **trees)


@pytest.mark.parametrize("method", [ps.ShadowMapPass, ps.ShadowVolumePass, ps.BlobShadowPass])
def test_a_shared_mesh_is_on_the_gpu_once(make_graph, method):
    tree, used = ball(0.5, 3), []
    for count in (60, 600):
        camera = ps.Camera((0, 3, 4), (0, 0, 0), far=9)
        step = method(64) if method is ps.ShadowMapPass else method()
        graph = make_graph(forest(count, tree), size=SMALL, camera=camera, passes=[step])
        graph.draw()
        used.append(graph.stats.gpu_bytes)
    assert used[1] - used[0] < 540 * 200  # a copy would be 46,000 bytes


def test_a_change_costs_the_same_in_a_larger_town(make_graph, uploads):
    costs = []
    for count in (100, 900):
        scene, names = village(count)
        graph = make_graph(scene, size=SMALL, camera=ps.Camera((0, 9, 9), (0, 0, 0)), passes=[])
        shot = ball(0.1, 3)
        flying = [graph.spawn(shot) for _ in range(3)]

        def frame(graph=graph, names=names, shot=shot, flying=flying):
            flying.append(graph.spawn(shot))
            flying.pop(0).remove()
            graph.node(names[0]).visible ^= True
            graph.node(names[1]).material = ps.Material("#ff0000")
            graph.draw()

        graph.node("world").static = True
        for _ in range(3):
            frame()
        uploads.clear()
        costs.append(python_lines_of(frame))
        assert sum(uploads) == 3 * 64
    assert costs[1] < costs[0] + 150


def test_a_source_is_uploaded_once_even_with_gaps(make_graph, uploads):
    graph, shot = make_graph(scene_of(cube=box(1, 1, 1)), size=SMALL, passes=[]), ball(0.1, 3)
    graph.draw()
    for count in (1, 5, 1, 2):
        nodes = [graph.spawn(shot) for _ in range(count)]
        graph.draw()
        for node in nodes:
            node.remove()
        graph.draw()
    assert sum(size == len(shot.vertices) * 48 for size in uploads) == 1


def test_memory_is_given_back_when_the_scene_is_replaced(make_graph, monkeypatch):
    monkeypatch.setattr("pyglet_shadows.pipeline.pool._MOST_WASTED_BYTES", 1000)
    small = make_graph(box(1, 1, 1), size=SMALL, passes=[])
    graph = make_graph(ball(1, 4), size=SMALL, camera=small.camera, passes=[])
    graph.draw()
    graph.scene = small.scene
    assert np.array_equal(graph.capture(), small.capture())
    assert graph.stats.gpu_bytes == small.stats.gpu_bytes


def test_spans_never_overlap_and_all_come_back():
    rng, spans, taken, is_taken = np.random.default_rng(0), Spans(), [], np.zeros(9999, bool)
    for step in range(900):
        if taken and (step > 500 or rng.random() < 0.4):
            start, size = taken.pop(rng.integers(len(taken)))
            spans.give_back(start, size)
            is_taken[start : start + size] = False
        elif step <= 500:
            taken.append((spans.take(size := int(rng.integers(1, 20))), size))
            assert not is_taken[taken[-1][0] :][:size].any()
            is_taken[taken[-1][0] :][:size] = True
    assert spans.end == spans.used == 0


def test_static_meshes_are_not_looked_at_until_it_is_assigned_again(make_graph):
    graph = make_graph(scene_of(cube=box(1, 1, 1)), size=SMALL, passes=[])
    graph.node("world").static = True
    before = graph.capture()
    graph.scene.geometry["cube"].vertices /= 2
    assert np.array_equal(graph.capture(), before)
    graph.node("world").static = True
    smaller = graph.capture()
    assert not np.array_equal(smaller, before)
    graph.scene.geometry["cube"].vertices *= 2
    graph.node("world").static = False
    assert np.array_equal(graph.capture(), before)


def test_among_much_static_scenery_replaced_meshes_still_show(make_graph):
    scenery = {f"stone{i}": (box(0.1, 0.1, 0.1), pose(i / 250 - 1, 0, 1)) for i in range(500)}
    graph = make_graph(scene_of(cube=box(1, 1, 1), **scenery), size=SMALL, passes=[])
    for name in scenery:
        graph.node(name).static = True

    def is_as_fresh():
        fresh = make_graph(graph.scene, size=SMALL, passes=[], camera=graph.camera)
        return [np.array_equal(graph.capture(), fresh.capture()) for _ in range(3)] == [True] * 3

    assert is_as_fresh()
    graph.scene.geometry["cube"] = ball(0.4)
    assert is_as_fresh()
    graph.scene.geometry["stone9"] = ball(0.6)
    assert not is_as_fresh(), "nobody looks"
    graph.node("stone9").static = True
    assert is_as_fresh()
    graph.scene = graph.scene.copy()
    graph.scene.geometry["stone9"] = ball(0.2)
    assert is_as_fresh()


def test_levels_are_drawn_and_cast_as_if_they_were_in_the_scene(make_graph):
    fine, coarse = ball(1, 2), box(1, 2, 1)
    spots = {"near": pose(-2, 1, 2), "middle": pose(2, 1, -3), "far": pose(-1, 1, -9)}
    ground = {"ground": (box(30, 1, 30), pose(y=-1))}
    settings = {"size": SMALL, "camera": ps.Camera((0, 6, 9), (0, 0, 0), fov=60)}
    graph = make_graph(scene_of(**ground, **{k: (fine, m) for k, m in spots.items()}), **settings)
    plain = graph.capture()
    graph.set_levels(fine, [(16, None), (11, coarse)])
    built = scene_of(**ground, near=(fine, spots["near"]), middle=(coarse, spots["middle"]))
    assert np.array_equal(graph.capture(), make_graph(built, **settings).capture())
    graph.set_levels(fine, [])
    assert np.array_equal(graph.capture(), plain)


def test_levels_cost_no_python_for_each_mesh(make_graph):
    costs, coarse = [], box(1, 1, 1)
    for count in (80, 280):
        graph = make_graph(size=SMALL, camera=ps.Camera((0, 9, 9), (0, 0, 0)), passes=[])
        graph.node("world").static = True
        for number in range(count):
            graph.spawn(chunk := box(1, 2, 1), matrix=pose(z=-20 * number / count))
            graph.set_levels(chunk, [(15, coarse), (19, None)][: 1 + number % 2])

        def frame(graph=graph, chunk=chunk):
            graph.spawn(chunk)
            graph.draw()

        costs.append(min(python_lines_of(frame) for _ in range(4)))
    assert costs[1] < costs[0] + 200


def test_a_removed_mesh_takes_its_levels_along(make_graph):
    graph = make_graph(size=SMALL, camera=ps.Camera((0, 9, 9), (0, 0, 0)), passes=[])
    meshes = [ball(1, 1), box(1, 1, 1)]
    node, references = graph.spawn(meshes[0]), list(map(weakref.ref, meshes))
    graph.set_levels(meshes[0], [(5, meshes[1])])
    coarse = graph.capture()
    node.remove()
    graph.draw()
    node = graph.spawn(meshes[0])
    assert np.array_equal(graph.capture(), coarse)
    node.remove()
    meshes.clear()
    graph.draw()
    for _ in references:  # the level is let go only once its mesh is
        gc.collect()
    assert [reference() for reference in references] == [None, None]


def water(look):
    mesh = sheet(4).subdivide().subdivide().subdivide().subdivide().subdivide()
    if look == "face colours":
        mesh.visual = trimesh.visual.ColorVisuals(mesh, np.arange(2048 * 4).reshape(-1, 4) | 131)
        mesh.visual.face_colors[:, 3] = 255
    elif look == "unwelded":
        mesh.unmerge_vertices()
    mesh.metadata["flat_shading"] = look == "flat"
    return mesh


@pytest.mark.parametrize("look", ["smooth", "normals", "face colours", "unwelded", "flat"])
def test_new_vertices_are_not_prepared_anew_and_look_as_if_they_were(make_graph, monkeypatch, look):
    mesh, prepared = water(look), []
    scene, rest = scene_of(water=mesh, bed=(box(5, 1, 5), pose(y=-2))), np.array(mesh.vertices)
    camera = ps.Camera((1.5, 0.4, 1.9), (0, 0, 0), fov=70)  # inside the box of high waves
    settings = {"size": SMALL, "camera": camera, "passes": [ps.ShadowMapPass(128)]}
    graph, prepare = make_graph(scene, **settings), library.prepare_meshes
    monkeypatch.setattr(library, "prepare_meshes", lambda it: prepared.extend(it) or prepare(it))
    for height, pinch in [(0.02, 9), (0.03, 9), (0.5, 9), (0.02, 1)]:  # smooth, creased, and folded
        shape = rest.clip(-pinch, pinch)
        shape[:, 1] = height * np.sin(7 * shape[:, 0]) * np.cos(3 * shape[:, 2])
        mesh.vertices = shape
        if look == "normals":
            mesh.vertex_normals = shape + np.array([0, 3, 0])
        prepared.clear()
        picture = graph.capture()
        assert not prepared
        with make_graph(scene, **settings) as fresh:
            assert np.array_equal(picture, fresh.capture())
    mesh.vertices[0, 0] = np.inf
    with pytest.raises(ps.ShadowsError, match="'water' has vertices that are NaN or infinite"):
        graph.draw()
