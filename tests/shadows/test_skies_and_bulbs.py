"""What encloses a light, or the whole scene, and is not lit itself, lets that light by."""

import numpy as np
import pytest
import trimesh

import pyglet_shadows as ps
from tests.methods import stage
from tests.support import rays
from tests.support.shapes import ball, box, pose, scene_of, sheet

SIZE = (64, 48)
METHODS = [ps.ShadowMapPass, ps.PlanarShadowPass, *stage.ALL]
UNLIT, GLOWING = {"unlit": True}, {"emissive": "#ffc080"}


def without(mesh, is_dropped):
    mesh.update_faces(~is_dropped(mesh))
    return mesh


def inverted(mesh):
    mesh.invert()
    return mesh


SKIES = {
    "sphere": lambda: ball(40, 1),
    "inward box": lambda: inverted(box(30, 30, 30).apply_translation((0, -15, 0))),
    "dome": lambda: without(ball(12, 2), lambda mesh: mesh.triangles_center[:, 1] < -0.1),
    "dome on a wider ground": lambda: without(ball(4.5, 2), lambda m: m.triangles_center[:, 1] < 0),
}
BULBS = {
    "ball": lambda: ball(0.1, 1),
    "inward ball": lambda: inverted(ball(0.1, 1)),
    "thick globe": lambda: ball(0.2, 1) + inverted(ball(0.15, 1)),
    "open lantern": lambda: without(
        box(0.2, 0.9, 0.2).apply_translation((0, -0.45, 0)), lambda m: m.face_normals[:, 1] != 0
    ),
}


def graph_with(make_graph, method, light, shell, material, scale=1.0):
    """The eye looks down at a crate's shadow, and sees nothing of `shell`."""
    scene = scene_of(floor=sheet(14), crate=box(0.5, 0.5, 0.5), shell=shell).apply_transform(
        stage.scaled(scale)
    )
    camera = ps.Camera((0, 2 * scale, 0), (0, 0, 0), up=(0, 0, 1))
    graph = make_graph(
        scene, size=SIZE, camera=camera, lights=[light], passes=[method()], ambient=0
    )
    graph.node("shell").material = ps.Material(**material)
    return graph


def light_lost_to_shell(graph):
    shown = rays.linear(graph.capture())
    graph.node("shell").visible = False
    bare = rays.linear(graph.capture())
    graph.node("shell").visible = True
    assert (bare == 0).any() or isinstance(graph.passes[0], ps.BlobShadowPass)
    return np.abs(shown - bare).mean() / bare.mean()


@pytest.mark.parametrize("method", METHODS)
def test_every_method_lets_light_through_a_sky_and_a_bulb(make_graph, method):
    sun, lamp = ps.DirectionalLight((-1, -2, -1)), ps.PointLight((2, 3, 1))
    for light, shell, material in (
        (sun, SKIES["sphere"](), UNLIT),
        (lamp, (BULBS["ball"](), pose(2, 3, 1)), GLOWING),
    ):
        graph = graph_with(make_graph, method, light, shell, material)
        assert light_lost_to_shell(graph) < 0.002
        if method is not ps.BlobShadowPass:
            graph.node("shell").casts_shadows = True
            assert light_lost_to_shell(graph) > 0.9


@pytest.mark.parametrize(("kind", "scale"), list(zip(SKIES, (1e3, 1e-3, 1, 1), strict=True)))
def test_skies_of_any_shape_and_size(make_graph, kind, scale):
    sun = ps.DirectionalLight((1, -1, 0.3))
    graph = graph_with(make_graph, ps.ShadowMapPass, sun, SKIES[kind](), UNLIT, scale)
    assert light_lost_to_shell(graph) < 0.002
    graph.node("shell").material = ps.Material()
    assert light_lost_to_shell(graph) > 0.9


@pytest.mark.parametrize("kind", BULBS)
def test_bulbs_of_any_shape_follow_their_lamp_and_their_material(make_graph, kind):
    lamp = ps.SpotLight((2, 3, 1), (-2, -3, -1), range=20)
    shell = BULBS[kind](), pose(2, 3, 1, 0.3) @ stage.scaled(1, 2, 1.5)
    graph = graph_with(make_graph, ps.ShadowMapPass, lamp, shell, UNLIT)
    assert light_lost_to_shell(graph) < 0.002
    graph.node("shell").material = ps.Material()
    assert light_lost_to_shell(graph) > 0.9
    graph.node("shell").material = ps.Material(**GLOWING)
    assert light_lost_to_shell(graph) < 0.002
    lamp.position = (2.4, 3.6, 1.2)
    assert light_lost_to_shell(graph) > 0.3


@pytest.mark.parametrize(
    "shell",
    [(ball(0.4, 1), pose(2, 2, 0)), (sheet(30), pose(y=3)), (box(12, 0.5, 12), pose(y=2.5))],
    ids=["a lamp's bulb", "roof", "slab"],
)
def test_other_unlit_things_still_cast(make_graph, shell):
    sun = ps.DirectionalLight((-1, -1, 0.2))
    graph = graph_with(make_graph, ps.ShadowMapPass, sun, shell, UNLIT)
    graph.lights.append(ps.PointLight((2, 2, 0), intensity=1e-6))
    assert light_lost_to_shell(graph) > 0.03


def test_a_textured_mesh_is_a_bulb_only_where_it_glows_around_the_lamp(make_graph):
    """A head on a long post, with its texture laid out by height."""
    mesh = box(0.4, 0.4, 0.4).apply_translation((0, -0.2, 0))
    mesh += box(0.3, 6, 0.3).apply_translation((0, 0.2, 0))
    mesh.visual = trimesh.visual.TextureVisuals((mesh.vertices[:, :2] + 0.21) / 6.6)
    lamp = ps.PointLight((2, 3, 1), range=20)
    graph = graph_with(make_graph, ps.ShadowMapPass, lamp, (mesh, pose(2, 3, 1)), GLOWING)
    head, stripes, sign = np.zeros((3, 256, 1, 3), np.uint8)
    head[-16:] = stripes[15::16] = sign[100:140] = 255
    for texture, is_bulb in ((head, True), (stripes, False), (sign, False), (None, True)):
        graph.node("shell").material = ps.Material(**GLOWING, emissive_texture=texture)
        assert (graph.capture()[..., :3].mean() > 100) == is_bulb
