"""A mesh that is marked flat, as glTF's are without normals, against one whose faces are apart."""

import numpy as np
import pytest
import trimesh

import pyglet_shadows as ps
from pyglet_shadows.scene.preparation import prepare_meshes
from tests.animation.rigs import RigFile, turn
from tests.conftest import SIZE
from tests.support import rays
from tests.support.shapes import painted, pose, scene_of, sheet

SUN = ps.DirectionalLight((-0.4, -1, -0.7))
CAMERA = ps.Camera((1, 1.5, 3), (0, 0, 0), fov=45)
WHITE = (255, 255, 255, 255)


def ball(subdivisions=1):
    """Its faces meet at under the crease angle, so it would otherwise be smoothed."""
    mesh = painted(trimesh.creation.icosphere(subdivisions), WHITE)
    mesh.metadata["flat_shading"] = True
    return mesh


def assert_lit_by_its_faces(graph, scene):
    sight = rays.look(scene, CAMERA, SIZE)
    expected = np.maximum(sight.normal[sight.plain] @ -rays.unit(SUN.direction), 0)[:, None]
    assert sight.plain.sum() > 1000
    assert rays.error(graph.capture()[sight.plain], expected) <= 2


@pytest.fixture
def sunlit(make_graph):
    return lambda scene: make_graph(scene, camera=CAMERA, lights=[SUN], passes=[], ambient=0)


def test_mirrored_and_stretched(sunlit):
    scene = scene_of(ball=(ball(), np.diag([-1, 0.7, 1, 1])))
    assert_lit_by_its_faces(sunlit(scene), scene)


def test_skinned_and_morphed(sunlit, tmp_path):
    mesh = ball()
    rest, share = mesh.vertices.copy(), (mesh.vertices[:, 1:2] + 1) / 2
    shear = rest[:, 1:2] * (0.5, 0, 0)
    rig = RigFile(rest, mesh.faces)
    rig.target(POSITION=shear)
    rig.node["weights"] = [0.6]
    rig.add_node("still")
    rig.add_node("turned", rotation=turn(90, (0, 1, 0)))
    rig.skin({"still": (0, 0, 0), "turned": (0, 0, 0)})
    rig.influences([[0, 1]] * len(rest), np.hstack([1 - share, share]))
    (tmp_path / "a.glb").write_bytes(rig.binary())
    morphed = rest + 0.6 * shear
    mesh.vertices = morphed + share * (morphed[:, ::-1] * (1, 1, -1) - morphed)
    assert_lit_by_its_faces(sunlit(tmp_path / "a.glb"), trimesh.Scene(mesh))


def test_glass_bends_light_at_its_faces(make_graph):
    def picture(mesh):
        floor = sheet(8)
        floor.visual.vertex_colors = np.eye(4)[:, :3] * 255
        scene = scene_of(ball=(mesh, pose()), floor=(floor, pose(0, -1.1, 0)))
        graph = make_graph(scene, camera=CAMERA, lights=[SUN], passes=[])
        graph.node("ball").material = ps.Material(opacity=0.1, transparency="refractive")
        return graph.capture().astype(int)

    apart = ball()
    normals = np.repeat(apart.face_normals, 3, axis=0)
    apart.unmerge_vertices()
    apart.vertex_normals = normals
    assert (np.abs(picture(ball()) - picture(apart)).max(axis=2) > 4).mean() < 0.002


def test_normals_that_are_assigned_later_take_over(sunlit):
    mesh = ball(3)
    graph = sunlit(trimesh.Scene(mesh))
    for _ in range(2):
        graph.capture()
        mesh.vertices = mesh.vertices * 1.01
    mesh.vertex_normals = np.tile(-rays.unit(SUN.direction), (len(mesh.vertices), 1))
    assert graph.capture()[SIZE[1] // 2, SIZE[0] // 2, 0] == 255


def test_it_needs_no_more_vertices():
    mesh = ball(2)
    (prepared,) = prepare_meshes([("ball", mesh)])
    assert len(prepared.vertices) == len(mesh.vertices)


def test_the_mark_may_be_set_on_a_mesh_that_has_been_drawn(sunlit):
    scene = scene_of(ball=ball(2))
    scene.geometry["ball"].metadata["flat_shading"] = False
    graph = sunlit(scene)
    smooth = graph.capture()
    scene.geometry["ball"].metadata["flat_shading"] = True
    assert_lit_by_its_faces(graph, scene)
    scene.geometry["ball"].metadata = {}
    assert np.array_equal(graph.capture(), smooth)
