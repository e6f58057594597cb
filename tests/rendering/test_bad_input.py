"""Bad input is refused where it is given, by name. Odd but legal input draws."""

import subprocess
import sys

import numpy as np
import pytest
import trimesh

import pyglet_shadows as ps
from pyglet_shadows.core import limits
from tests.support.shapes import box, pose, scene_of, yard

NAN = float("nan")

REFUSED = [
    (lambda: ps.DirectionalLight((0, 0, 0)), ValueError, "direction must not be zero"),
    (lambda: ps.DirectionalLight((0, NAN, 0)), ValueError, "direction must be finite"),
    (lambda: ps.DirectionalLight("down"), TypeError, "direction"),
    (lambda: ps.PointLight((0, 1)), ValueError, "position"),
    (lambda: ps.PointLight((0, 1, 0), attenuation=(0, 0, 0)), ValueError, "attenuation"),
    (lambda: ps.PointLight((0, 1, 0), intensity=-1), ValueError, "intensity"),
    (lambda: ps.PointLight((0, 1, 0), color="red"), ValueError, "#rrggbb"),
    (lambda: ps.PointLight((0, 1, 0), color=(300, 0, 0)), ValueError, "color"),
    (lambda: ps.SpotLight((0, 1, 0), (0, -1, 0), 0), ValueError, "angle"),
    (lambda: ps.SpotLight((0, 1, 0), (0, -1, 0), 95, texture=np.eye(2)), ValueError, "angle"),
    (lambda: ps.AreaLight((0, 1, 0), (0, -1, 0), (1, 0)), ValueError, "size"),
    (lambda: ps.Camera((1, 1, 1), (1, 1, 1)), ValueError, "eye and Camera.target"),
    (lambda: ps.Camera((1, 1, 1), (0, 0, 0), fov=180), ValueError, "fov"),
    (lambda: ps.Camera((1, 1, 1), (0, 0, 0), near=2, far=1), ValueError, "near"),
    (lambda: ps.Material(opacity=2), ValueError, "opacity"),
    (lambda: ps.Material(transparency="glass"), ValueError, "'refractive'"),
    (lambda: ps.Material(texture="no such.png"), ValueError, "no such.png"),
    (lambda: ps.Material(texture=3), TypeError, "texture"),
    (lambda: ps.Material(ior=(1.5, 0, 1.5)), ValueError, "ior"),
    (lambda: ps.FogPass("thick"), ValueError, "'exp2'"),
    (lambda: ps.FogPass("exp", density=-1), ValueError, "density"),
    (lambda: ps.FogPass("linear", start=5, end=5), ValueError, "start and FogPass.end"),
    (lambda: ps.FogPass("linear", start=5, end=1), ValueError, "end"),
    (lambda: ps.FogPass(density=float("inf")), ValueError, "density must be finite"),
    (lambda: ps.PlanarShadowPass(normal=(0, 0, 0)), ValueError, "normal"),
    (lambda: ps.ShadowMapPass(size=0), ValueError, "size"),
    (lambda: ps.ShadowMapPass(size=512.5), TypeError, "size"),
    (lambda: ps.ShadowMapPass(depth_bits=12), ValueError, "depth_bits"),
    (lambda: ps.ShadowMapPass(lights=[3]), TypeError, "lights"),
    (lambda: ps.RenderGraph(None), TypeError, "window"),
]


@pytest.mark.parametrize(("make", "kind", "words"), REFUSED)
def test_a_bad_argument_is_named(make, kind, words):
    with pytest.raises(kind, match=words) as caught:
        make()
    assert isinstance(caught.value, ps.ShadowsError)


MISUSES = [
    (lambda g: g.node("cub"), "did you mean 'cube'"),
    (lambda g: g.set_transforms(["ball", "poel"], [pose(5)] * 2), "did you mean 'pole'"),
    (lambda g: g.set_transforms(["ball", "pole"], [pose(5), pose(NAN)]), "finite"),
    (lambda g: g.set_transforms(["ball"], np.eye(4)), "shape"),
    (lambda g: g.set_transforms(["ball"], [pose(1, 2, 3).T]), "'ball'.*transpose"),
    (lambda g: g.set_transforms([["ball"]], [pose()]), "node names"),
    (lambda g: setattr(g.camera, "eye", (1e30, 0, 0)), "smaller than"),
    (lambda g: g.set_transforms("ball", [np.eye(4)]), "sequence"),
    (lambda g: g.set_transforms(["world"], [np.eye(4)]), "no parent"),
    (lambda g: setattr(g.node("cube"), "material", "red"), "Material"),
    (lambda g: setattr(g.camera, "eye", (0, NAN, 0)), "eye"),
    (lambda g: setattr(g.lights[0], "direction", (0, 0, 0)), "direction"),
    (lambda g: setattr(g.passes[0], "size", 32768), "this GPU allows"),
    (lambda g: setattr(g, "lights", [ps.PointLight((0, 1, 0))] * 4097), "too many lights"),
    (lambda g: setattr(g, "ambient", -1), "ambient"),
    (lambda g: setattr(g, "scene", 3), "scene"),
    (lambda g: g.add(ps.ShadowMapPass(size=32768)), "this GPU allows"),
    (lambda g: g.add(ps.FogPass), "Pass"),
    (lambda g: g.add(g.passes[0]), "already"),
    (lambda g: g.remove(ps.FogPass()), "not one of"),
]


@pytest.mark.parametrize(("misuse", "words"), MISUSES)
def test_a_refused_call_changes_nothing(make_graph, misuse, words):
    graph = make_graph(yard(), size=(96, 72), passes=[ps.ShadowMapPass(128)])
    before = graph.capture()
    with pytest.raises(ps.ShadowsError, match=words):
        misuse(graph)
    assert np.array_equal(graph.capture(), before)


@pytest.mark.parametrize(
    ("setting", "wrong"),
    [
        (ps.ShadowMapPass(), "sise"),
        (ps.Material(), "colour"),
        (ps.PointLight((0, 0, 0)), "postion"),
    ],
)
def test_a_misspelt_setting_is_not_swallowed(setting, wrong):
    with pytest.raises(AttributeError, match="did you mean"):
        setattr(setting, wrong, 1)


def test_a_bad_edit_through_trimesh_is_named_and_can_be_mended(make_graph):
    graph = make_graph(yard())
    scene, before = graph.scene, graph.capture()
    matrix, vertices = scene.graph["cube"][0], scene.geometry["ball"].vertices.copy()
    scene.graph.update("cube", matrix=pose(NAN))
    scene.geometry["ball"].vertices[3] = np.inf
    with pytest.raises(ps.ShadowsError, match="node 'cube' holds NaN"):
        graph.capture()
    scene.graph.update("cube", matrix=matrix)
    with pytest.raises(ps.ShadowsError, match="'ball' has vertices that are NaN or infinite"):
        graph.capture()
    scene.geometry["ball"].vertices = vertices
    assert np.array_equal(graph.capture(), before)


@pytest.mark.parametrize("index", [8, -1])
def test_a_face_without_its_vertex(make_graph, index):
    mesh = box(1, 1, 1)
    mesh.faces[0, 0] = index
    with pytest.raises(ps.ShadowsError, match="'cube' has faces that refer"):
        make_graph(scene_of(cube=mesh))


def test_a_cycle_in_the_scene_graph(make_graph):
    scene = yard()
    scene.graph.update("cube", "ball")
    scene.graph.update("ball", "cube")
    with pytest.raises(ps.ShadowsError, match="cycle"):
        make_graph(scene)


def test_limits_on_depth_and_on_triangles(make_graph, monkeypatch):
    deep = trimesh.Scene()
    for level in range(limits.GRAPH_DEPTH + 1):
        deep.graph.update(f"n{level}", f"n{level - 1}" if level else None)
    with pytest.raises(ps.ShadowsError, match="too many levels"):
        make_graph(deep)
    sphere = trimesh.creation.icosphere(5)
    monkeypatch.setattr(limits, "TRIANGLES", 30_000)
    monkeypatch.setattr(limits, "DRAWN_TRIANGLES", 50_000)
    with pytest.raises(ps.ShadowsError, match="too many triangles: 40,960"):
        make_graph(scene_of(one=sphere, other=sphere.copy()))
    graph = make_graph(scene_of(**dict.fromkeys("abc", sphere)), size=(8, 8), passes=[])
    with pytest.raises(ps.ShadowsError, match="too many triangles in all visible nodes: 61,440"):
        graph.draw()
    graph.node("a").visible = False
    graph.draw()


@pytest.mark.parametrize("call", ["draw", "capture", "attach"])
def test_a_closed_graph_says_so(make_graph, call):
    with make_graph(yard()) as graph:
        graph.draw()
    with pytest.raises(ps.ShadowsError, match="closed"):
        getattr(graph, call)()


PASSES = [ps.ShadowMapPass(128), ps.PlanarShadowPass(), ps.FogPass(density=0, shafts=True)]
LIGHTS = [ps.DirectionalLight((0, -1, 0)), ps.PointLight((0, 0, 0))]


@pytest.mark.parametrize("scene", [None, trimesh.Scene(), trimesh.Trimesh()])
def test_nothing_to_draw_gives_the_background(make_graph, scene):
    graph = make_graph(scene, lights=LIGHTS, passes=PASSES, background=(10, 20, 30))
    graph.set_transforms([], [])
    assert (graph.capture() == (10, 20, 30, 255)).all()


def test_degenerate_triangles_and_nodes_change_nothing(make_graph):
    camera, scene = ps.Camera((4, 5, 7), (0, 0, 0)), yard()
    before = make_graph(scene, camera=camera).capture()
    needle = trimesh.Trimesh(
        [(0, 1, 0), (0, 1, 0), (1, 1, 0)], [(0, 1, 2), (0, 0, 0)], process=False
    )
    scene.add_geometry(needle)
    scene.add_geometry(trimesh.creation.icosphere(4), transform=np.diag([0.0, 0, 0, 1]))
    assert np.array_equal(make_graph(scene, camera=camera).capture(), before)


@pytest.mark.parametrize("method", [ps.ShadowMapPass, ps.PlanarShadowPass])
@pytest.mark.parametrize(
    "light",
    [ps.PointLight((-1.5, 0.6, 0.5)), ps.PointLight((2, 0, 2)), ps.DirectionalLight((1, 0, 0))],
    ids=["inside a mesh", "in the plane", "along the plane"],
)
def test_a_light_that_reaches_no_ground_leaves_it_ambient(make_graph, method, light):
    camera = ps.Camera((3.5, 2, 3.6), (3.5, 0, 3.5), fov=40)
    graph = make_graph(yard(), camera=camera, lights=[light], passes=[method()], ambient="#404040")
    assert (graph.capture()[..., :3] == 0x40).all()


def test_importing_needs_no_gl():
    code = "import sys, pyglet_shadows; sys.exit('pyglet.gl' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_uniform_of_a_type_that_cannot_be_given(make_graph, tmp_path):
    shader = tmp_path / "odd.frag"
    shader.write_text("uniform uint seed; out vec4 color; void main() { color = vec4(seed); }")

    class OddPass(ps.Pass):
        reads = writes = ("color",)

        def run(self, frame):
            frame.apply(shader, seed=1)

    with pytest.raises(ps.ShadowsError, match=r"odd\.frag: the uniform seed must be"):
        make_graph(yard(), passes=[OddPass()]).draw()


def test_a_colour_that_mixes_the_two_scales_is_pointed_out():
    with pytest.warns(ps.ShadowsWarning, match="read as 0..255"):
        ps.Material((255, 0, 0, 0.5))


def test_what_is_written_in_place_is_checked_by_the_next_frame(make_graph):
    graph = make_graph(yard())
    graph.camera.up[:] = 0
    with pytest.raises(ps.ShadowsError, match="up must not be zero"):
        graph.draw()
    graph.camera.up = (0, 1, 0)
    graph.scene.graph.update("pole", matrix=np.diag([1e200, 1, 1, 1]))
    with pytest.raises(ps.ShadowsError, match="'pole' reaches past"):
        graph.draw()
