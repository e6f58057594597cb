"""Node handles and spawning, held against trimesh's own view of the scene."""

import gc
import tracemalloc
import weakref

import numpy as np
import pyrr
import pytest
import trimesh
from pyglet.math import Mat4, Quaternion, Vec3
from trimesh.transformations import rotation_matrix

import pyglet_shadows as ps
from tests.support.shapes import ball, box, pose, scene_of, yard

NAN = float("nan")
QUARTER_TURN = (0, 0.5**0.5, 0, 0.5**0.5)  # about y


@pytest.fixture
def graph(make_graph):
    return make_graph(yard(), size=(32, 24), passes=[])


def cart():
    scene = scene_of(body=(box(1, 1, 2), pose(y=1)))
    scene.add_geometry(ball(0.2, 1), "wheel", "wheel", "body", pose(x=1))
    return scene


def state(scene):
    forest = scene.graph.transforms
    edges = {key: edge["matrix"].tobytes() for key, edge in forest.edge_data.items()}
    return list(forest.node_data), dict(forest.parents), edges, list(scene.geometry)


def test_position_rotation_and_scale_make_the_matrix(graph):
    node = graph.spawn(box(1, 1, 1), parent="ball")
    graph.scene.graph[node.name]  # so that trimesh has an answer in its cache
    node.scale, node.rotation, node.position = (2, 3, 4), QUARTER_TURN, (5, 6, 7)
    expected = [[0, 0, 4, 5], [0, 3, 0, 6], [-2, 0, 0, 7], [0, 0, 0, 1]]
    assert np.allclose(node.matrix, expected)
    assert np.allclose(node.world_matrix, pose(0.8, 1.1, 0) @ expected)
    assert np.allclose(graph.scene.graph[node.name][0], node.world_matrix)


@pytest.mark.parametrize("seed", range(12))
def test_a_matrix_is_taken_apart_and_put_together(graph, seed):
    rng, node = np.random.default_rng(seed), graph.node("cube")
    turn = rotation_matrix(np.pi if seed < 3 else rng.uniform(0, 7), rng.normal(size=3))
    matrix = node.matrix = pose(1, 2, 3) @ turn @ np.diag([*rng.uniform(-2, 2, 3), 1])
    node.scale = node.scale
    assert np.allclose(node.matrix, matrix)


def test_a_scale_of_zero_or_below_forgets_nothing(graph):
    graph.node("cube").rotation = QUARTER_TURN
    for scale in (0, (1, -2, 1)):
        graph.node("cube").scale = scale
        graph.node("cube").position += (1, 0, 0)
        graph.draw()
        assert np.allclose(graph.node("cube").rotation, QUARTER_TURN)
    assert graph.node("cube").scale.tolist() == [1, -2, 1]


def test_pyglets_and_pyrrs_types_mean_what_they_mean_there(graph):
    node, expected = graph.node("cube"), pose(1, 2, 3, np.pi / 2)
    for matrix in (
        Mat4.from_translation(Vec3(1, 2, 3)) @ Mat4.from_rotation(np.pi / 2, Vec3(0, 1, 0)),
        pyrr.Matrix44(expected.T),
    ):
        node.matrix = np.eye(4)
        node.matrix = matrix
        assert np.allclose(node.matrix, expected)
    for position, rotation in [
        (Vec3(1, 2, 3), Quaternion(w=1, y=1)),
        (pyrr.Vector3([1, 2, 3]), pyrr.Quaternion.from_y_rotation(np.pi / 2)),
    ]:
        node.matrix = np.eye(4)
        node.position, node.rotation = position, rotation
        assert np.allclose(node.matrix, expected)


def test_items_can_be_assigned_and_copies_are_detached(graph):
    node = graph.node("pole")
    node.position[1] = 2
    node.matrix[0][3] += 1
    for detached in (node.position.copy(), node.position + 1):
        detached[0] = 99
    assert graph.scene.graph["pole"][0][:3, 3].tolist() == [1, 2, -1.8]


def test_a_model_keeps_its_tree_and_its_names(graph):
    source = cart()
    before = state(source)
    first, second = (graph.spawn(source, matrix=pose(z=z)) for z in (3, 5))
    wheel = second.find("wheel")
    assert wheel is not first.find("wheel")
    assert wheel.parent.parent is second and second.children == [second.find("body")]
    assert np.allclose(graph.scene.graph[wheel.name][0], pose(1, 1, 5))
    assert len(graph.scene.geometry) == 4 + 2
    assert state(source) == before
    with pytest.raises(ps.ShadowsError, match="no descendant 'weel': did you mean 'wheel'"):
        first.find("weel")


def test_a_model_is_placed_as_its_base_frame_sees_it(graph):
    source = cart()
    source.graph.base_frame = "wheel"
    assert np.allclose(graph.spawn(source).find("body").world_matrix, pose(x=-1))


def test_a_file_is_read_once(graph, tmp_path):
    cart().export(tmp_path / "cart.glb")
    graph.spawn(tmp_path / "cart.glb").remove()
    (tmp_path / "cart.glb").unlink()
    assert graph.spawn(str(tmp_path / "cart.glb")).find("wheel").position.tolist() == [1, 0, 0]


def test_spawning_into_an_empty_graph_and_out_again(make_graph):
    graph = make_graph(size=(32, 24), camera=ps.Camera((0, 0, 5), (0, 0, 0)), passes=[])
    for _ in range(2):
        node = graph.spawn(ball(1, 1))
        assert graph.capture()[12, 16, :3].any()
        node.remove()
        assert not graph.capture()[..., :3].any()


def test_removing_leaves_the_scene_as_it_was(graph):
    before = state(graph.scene)
    node = graph.spawn(cart())
    graph.spawn(graph.scene.geometry["cube"], parent=node.find("wheel"))
    graph.scene.graph.update("lamp", "ball")
    graph.scene.graph.update("lamp", node.name)  # trimesh keeps the old edge
    node.remove()
    assert state(graph.scene) == before
    assert np.allclose(graph.scene.bounds, yard().bounds)


def test_a_new_parent_keeps_the_matrix(graph):
    graph.node("pole").parent = graph.node("ball")
    assert np.allclose(graph.scene.graph["pole"][0], pose(0.8, 1.1, -1.8))
    graph.node("pole").parent = None
    assert graph.node("ball").children == []
    assert np.allclose(graph.scene.graph["pole"][0], pose(z=-1.8))


def damaged():
    mesh = box(1, 1, 1)
    mesh.vertices[0, 0] = NAN
    return scene_of(sound=box(1, 1, 1), damaged=mesh)


REFUSED = [
    (lambda g: g.spawn(box(1, 1, 1), name="cube"), "has a node 'cube' already"),
    (lambda g: g.spawn(box(1, 1, 1), parent="bal"), "did you mean 'ball'"),
    (lambda g: g.spawn(box(1, 1, 1), matrix=np.full((4, 4), NAN)), "matrix must be finite"),
    (lambda g: g.spawn(box(1, 1, 1), matrix=pose(1).T), "transpose"),
    (lambda g: g.spawn(damaged()), "'damaged' has vertices that are NaN"),
    (lambda g: g.spawn(trimesh.Trimesh(np.eye(3), [[0, 1, 3]], process=False)), "lacks"),
    (lambda g: g.spawn(None), "source must be"),
    (lambda g: g.spawn("nowhere.glb"), "nowhere.glb"),
    (lambda g: setattr(g.node("cube"), "position", (0, NAN, 0)), "position must be finite"),
    (lambda g: g.node("cube").position.__setitem__(0, NAN), "position must be finite"),
    (lambda g: setattr(g.node("cube"), "rotation", (0, 0, 0, 0)), "must not be zero"),
    (lambda g: setattr(g.node("cube"), "rotation", (0, 1, 0)), "rotation must have the shape"),
    (lambda g: setattr(g.node("cube"), "scale", NAN), "scale must be finite"),
    (lambda g: setattr(g.node("cube"), "parent", "cube"), "cycle"),
    (lambda g: setattr(g.node("world"), "parent", "cube"), "cycle"),
    (lambda g: setattr(g.node("world"), "position", (1, 0, 0)), "no parent"),
    (lambda g: g.node("world").remove(), "cannot be removed"),
    (lambda g: g.set_levels("ball", [(-1, None)]), "distance must be at least 0"),
    (lambda g: g.set_levels("ball", [(1, None), (1, "cube")]), "must all differ"),
    (lambda g: g.set_levels("ball", (5, None)), "list of"),
    (lambda g: g.set_levels(cart(), []), "one Trimesh"),
]


@pytest.mark.parametrize(("action", "message"), REFUSED)
def test_what_is_refused_changes_nothing(graph, action, message):
    before = state(graph.scene)
    with pytest.raises(ps.ShadowsError, match=message):
        action(graph)
    assert state(graph.scene) == before


def test_a_removed_nodes_handle_does_not_reach_its_namesake(graph, make_graph):
    old = graph.spawn(cart(), name="cart")
    wheel, old.visible = old.find("wheel"), False
    old.remove()
    new = graph.spawn(cart(), name="cart")
    assert new.visible
    for use in (old.remove, lambda: wheel.position, lambda: graph.spawn(cart(), parent=old)):
        with pytest.raises(ps.ShadowsError, match="has been removed"):
            use()
    with pytest.raises(ps.ShadowsError, match="another RenderGraph"):
        make_graph(size=(32, 24)).spawn(cart(), parent=new)


def test_a_mesh_that_has_left_is_let_go(graph):
    mesh = ball(1, 1)
    node, reference = graph.spawn(mesh), weakref.ref(mesh)
    graph.draw()
    node.remove()
    del mesh
    graph.draw()
    gc.collect()
    assert reference() is None


def test_spawning_and_removing_leave_memory_flat(graph):
    shot, sizes = cart(), []
    tracemalloc.start()
    try:
        for _ in range(3):
            for _ in range(8):
                nodes = [graph.spawn(shot) for _ in range(25)]
                for node in nodes:
                    node.scale, node.casts_shadows = 2, False
                graph.draw()
                for node in nodes:
                    node.remove()
            gc.collect()
            sizes.append((tracemalloc.get_traced_memory()[0], graph.stats.gpu_bytes))
    finally:
        tracemalloc.stop()
    assert sizes[2][0] - sizes[1][0] < 12_000  # 20 bytes for each node
    assert sizes[2][1] == sizes[1][1]


def test_set_transforms_takes_names_among_handles_and_pyglets_matrices(graph):
    matrices = [Mat4.from_translation(Vec3(x, 2, 3)) for x in (4, 5)]
    graph.set_transforms(["ball", graph.node("cube")], matrices)
    assert np.array_equal(graph.scene.graph["ball"][0], pose(4, 2, 3))
    assert np.array_equal(graph.scene.graph["cube"][0], pose(5, 2, 3))


def test_a_handle_is_not_a_name_for_a_new_node(graph):
    with pytest.raises(ps.ShadowsError, match="name must be a string"):
        graph.spawn(box(1, 1, 1), name=graph.node("cube"))
