"""A posed model is drawn, lit and casts as a statue does whose vertices were put there by hand."""

import subprocess

import numpy as np
import pytest
import trimesh

import pyglet_shadows as ps
from pyglet_shadows.gpu.program import Program
from tests.support import rays, shapes
from tests.support.shapes import pose

from .rigs import FACES, LEAN, POST, RING, SWELL, RigFile, arm, bent, morphing_post, statue, turn

SIZE = (160, 120)
SUN = (-1, -1.3, 0.4)
RED = ps.Material("#ff0000", unlit=True)


@pytest.fixture
def graph(make_graph):
    """A ground that holds every pose's shadow, so that the two pictures differ in nothing else."""
    camera = ps.Camera((1, 3.5, 5), (-0.5, 0.7, 0), fov=50, near=0.5, far=50)
    ground = shapes.scene_of(ground=(shapes.sheet(30), pose(y=-0.05)))
    return make_graph(
        ground, size=SIZE, camera=camera, lights=[ps.DirectionalLight(SUN)], ambient=0
    )


def assert_looks_like(graph, model, mesh, material=RED, most=0.01):
    """The model's picture is that of a mesh in its place, but for `most` of what that covers."""
    model.material = material
    picture = graph.capture().astype(int)
    model.visible = False
    empty = graph.capture().astype(int)
    other = graph.spawn(mesh if isinstance(mesh, trimesh.Trimesh) else statue(mesh))
    other.matrix, other.material = model.world_matrix, material
    expected = graph.capture().astype(int)
    other.remove()
    model.visible = True
    covered, wrong = ((np.abs(a - expected).max(axis=2) > 60).sum() for a in (empty, picture))
    assert covered > 150
    assert wrong <= most * covered


METHODS = [
    lambda: ps.ShadowMapPass(512, bounds=[(-3, -1, -2), (3, 3, 2)]),
    ps.PlanarShadowPass,
    ps.ShadowVolumePass,
    ps.PolygonShadowPass,
    ps.ScanlineShadowPass,
]


@pytest.mark.parametrize(
    "method", METHODS, ids=["map", "planar", "volumes", "polygons", "scanline"]
)
def test_every_method_follows_morphs_and_then_the_skin(graph, load, method):
    rig = arm()
    rig.target(POSITION=SWELL)
    graph.passes, model = [method()], graph.spawn(load(rig))
    if method is ps.PlanarShadowPass:
        model.position = (0, 0.01, 0)
        graph.node("ground").position = (0, 0, 0)
    action = model.play("bend")
    for action.time, swell in ((0.3, 0), (0.9, 0), (0.9, 1.5)):
        model.morph_weights = [swell]
        assert_looks_like(graph, model, bent(90 * action.time, POST + swell * SWELL))


def test_a_blob_goes_where_the_joints_go(graph, load):
    graph.passes, graph.lights = [ps.BlobShadowPass()], [ps.DirectionalLight((0, -1, 0))]
    model = graph.spawn(load(arm()), matrix=pose(-2, 0.5, 0))
    model.material = RED
    model.play("leap").time = 0.5
    assert_looks_like(graph, model, POST + np.array([2, 0, 0]))


def test_glass_and_its_tinted_shadow_follow(graph, load):
    model = graph.spawn(load(arm()))
    model.play("hold")
    glass = ps.Material("#ff0000", opacity=0.1, transparency="filtered", unlit=True)
    assert_looks_like(graph, model, bent(-60), glass, most=0.03)


def sheet_rig(normals):
    """A square in the plane z = 0, on one joint."""
    rig = RigFile([[-1, 0, 0], [1, 0, 0], [1, 2, 0], [-1, 2, 0]], [[0, 1, 2], [0, 2, 3]])
    if normals is not None:
        rig.attribute("NORMAL", [normals] * 4)
    rig.add_node("root")
    rig.add_node("joint", "root")
    rig.skin({"root": (0, 0, 0), "joint": (0, 0, 0)})
    rig.influences([[1, 0]] * 4, [[1 - 1e-6, 1e-6]] * 4)
    return rig


def assert_normal(graph, normal):
    graph.passes, graph.camera.target = [], (0, 0.7, 0)
    for towards in ([0, 0, 1], [0, 0.6, 0.8], [0.6, 0, 0.8]):
        graph.lights = [ps.DirectionalLight(np.negative(towards))]
        lit = rays.linear(graph.capture())[SIZE[1] // 2, SIZE[0] // 2, 1]
        assert lit == pytest.approx(rays.unit(np.array(normal)) @ towards, abs=0.012)


def test_normals_turn_with_a_joint_and_lean_against_its_stretch(graph, load):
    model = graph.spawn(load(sheet_rig([0.6, 0, 0.8])))
    model.material = ps.Material("#ffffff")
    joint = model.find("joint")
    joint.scale, joint.rotation = (2, 1, 1), turn(90)
    joint.position = (1, 0, 0)
    assert_normal(graph, [0, 0.3, 0.8])


@pytest.mark.parametrize("has_normals", [False, True])
def test_normals_follow_a_morph(graph, load, has_normals):
    rig = sheet_rig([0, 0, 1] if has_normals else None)
    tilt = {"POSITION": [[0, 0, 0]] * 2 + [[0, 0, -2]] * 2}
    rig.target(**tilt | ({"NORMAL": [[1, 0, 0]] * 4} if has_normals else {}))
    model = graph.spawn(load(rig))
    model.material, model.morph_weights = ps.Material("#ffffff"), [0.5]
    assert_normal(graph, [0.5, 0, 1] if has_normals else [0, 0.5, 1])


def test_three_hundred_joints_twelve_a_vertex_and_ten_targets(graph, load):
    random, rig = np.random.default_rng(1), RigFile(POST, FACES)
    moves, offsets = random.normal(0, 0.4, (300, 3)), random.normal(0, 0.05, (10, 12, 3))
    for number, move in enumerate(moves):
        rig.add_node(f"joint{number}", translation=move.tolist())
    rig.skin({f"joint{number}": (0, 0, 0) for number in range(300)})
    joints, weights = random.permutation(300)[:144].reshape(12, 12), random.random((12, 12))
    rig.influences(joints, weights)  # which do not sum to 1
    for each in offsets:
        rig.target(POSITION=each)
    model = graph.spawn(load(rig))
    model.morph_weights = amounts = random.uniform(-1, 1, 10)
    shift = np.einsum("vk,vki->vi", weights / weights.sum(1, keepdims=True), moves[joints])
    vertices = POST + np.einsum("t,tvi->vi", amounts, offsets) + shift
    assert_looks_like(graph, model, vertices, ps.Material("#ff0000", unlit=True, double_sided=True))


def test_two_skins_share_a_mesh(graph, load):
    rig = arm()
    rig.add_node("twin", mesh=0)
    rig.add_node("other", translation=[-2, 0, 0])
    rig.add_node("other elbow", "other", translation=[0, 1, 0], rotation=turn(40))
    rig.skin({"other": (0, 0, 0), "other elbow": (0, 1, 0)}, "twin")
    model = graph.spawn(load(rig))
    model.play("hold")
    assert_looks_like(graph, model, statue(bent(-60)) + statue(bent(40) - (2, 0, 0)))


@pytest.mark.parametrize("scale", [0.01, -1, 0])
@pytest.mark.parametrize("has_child", [False, True])
def test_a_skinned_meshs_own_transform_is_ignored(graph, load, scale, has_child):
    rig = arm()
    rig.node.update(translation=[3, 0, 0], scale=[scale] * 3)
    if has_child:
        rig.add_node("child", "part")
    scene = load(rig)
    assert scene.bounds == pytest.approx(statue(POST).bounds)
    model = graph.spawn(scene)
    if has_child:
        assert model.find("child").world_matrix[0] == pytest.approx([scale, 0, 0, 3])
    model.find("part").position = (0, 0, 9)
    model.play("hold")
    assert_looks_like(graph, model, bent(-60))


def test_default_weights_apply_and_a_nodes_come_first(graph, load):
    rig = morphing_post()
    rig.tree["meshes"][0]["weights"] = [1, 0.5]
    scene = load(rig)
    assert scene.bounds == pytest.approx(statue(POST + SWELL + LEAN / 2).bounds)
    assert_looks_like(graph, model := graph.spawn(scene), POST + SWELL + LEAN / 2)
    model.remove()
    rig.node["weights"] = [0, -1]
    assert_looks_like(graph, graph.spawn(load(rig)), POST - LEAN)


@pytest.mark.parametrize("method", METHODS[::2][:2], ids=["map", "volumes"])
def test_vertices_that_start_together_may_part(graph, load, method):
    cube = shapes.box(1, 1, 1)
    both = trimesh.util.concatenate([cube, cube])
    rig, apart = RigFile(both.vertices, both.faces), np.repeat([[0, 0, 0], [0, 1.2, 0]], 8, axis=0)
    rig.target(POSITION=apart)
    graph.passes, model = [method()], graph.spawn(load(rig))
    model.morph_weights = [1]
    assert_looks_like(graph, model, statue(both.vertices + apart, both.faces))


def test_a_leap_from_out_of_sight_is_not_culled(graph, load):
    model = graph.spawn(load(arm()), matrix=pose(x=-8))
    action = model.play("leap", loop=False)
    graph.draw()
    graph.advance(action.duration)
    assert_looks_like(graph, model, POST + np.array([8, 0, 0]))


def test_bounds_hold_every_pose(graph, load):
    random, rig = np.random.default_rng(2), arm()
    rig.target(POSITION=SWELL)
    rig.target(POSITION=LEAN)
    model, instances = graph.spawn(load(rig)), graph._instances
    joints = [model.find(name) for name in ("shoulder", "elbow")]
    for _ in range(40):
        model.morph_weights = swell, lean = random.uniform(-2, 2, 2)
        for joint in joints:
            joint.position, joint.rotation = random.normal(size=3), random.normal(size=4)
            joint.scale = random.choice([-1, 0, 0.5, 1, 1, 3], 3)
        points = np.column_stack([POST + swell * SWELL + lean * LEAN, np.ones(12)])
        lower, upper = (
            points @ joints[0].world_matrix.T,
            points @ (joints[1].world_matrix @ pose(y=-1)).T,
        )
        expected = (lower + RING / 2 * (upper - lower))[:, :3]
        instances.update()
        (row,) = instances.is_deformed.nonzero()[0]
        assert instances.triangles_of(row) == pytest.approx(expected[FACES], abs=1e-4)
        assert (instances.boxes.low[:, row] <= expected.min(axis=0) + 1e-6).all()
        assert (instances.boxes.high[:, row] >= expected.max(axis=0) - 1e-6).all()


@pytest.mark.parametrize("moved", ["model", "shoulder"])
def test_it_is_steady_far_from_the_origin(graph, load, moved):
    model, far = graph.spawn(load(arm())), np.array([4e6, 0, 7e6])
    model.material = RED
    model.play("hold")
    near = graph.capture()
    graph.camera.eye, graph.camera.target = graph.camera.eye + far, graph.camera.target + far
    graph.node("ground").position += far
    (model if moved == "model" else model.find(moved)).position = far
    assert (np.abs(graph.capture().astype(int) - near).max(axis=2) > 128).sum() <= 4


def test_a_mirrored_model_keeps_its_faces(graph, load):
    model = graph.spawn(load(arm()))
    model.scale = (-1, 1, 1)
    model.play("hold")
    assert_looks_like(graph, model, bent(-60))


def test_a_sword_stays_in_the_hand(graph, load):
    model, blade = graph.spawn(load(arm())), shapes.box(0.2, 1, 0.2)
    graph.spawn(blade, parent=model.find("hand"))
    model.play("bend").time = 1
    held = blade.copy().apply_transform(pose(-1, 1, 0, np.pi / 2, (0, 0, 1)))
    assert_looks_like(graph, model, statue(bent(90)) + held)


def test_the_skin_of_a_removed_joint_follows_its_parent(graph, load):
    model = graph.spawn(load(arm()))
    model.play("hold")
    graph.draw()
    model.find("elbow").remove()
    graph.advance(0.1)
    assert_looks_like(graph, model, POST)


def test_a_coarser_level_moves_like_the_mesh(graph, load):
    model, thick = graph.spawn(load(arm())), POST * (2, 1, 2)
    graph.set_levels(
        graph.scene.graph[model.find("part").name][1], [(20, None), (2, statue(thick))]
    )
    model.play("hold")
    assert_looks_like(graph, model, bent(-60, thick))


def test_a_mesh_with_other_vertices_says_so_and_stands_still(graph, load):
    scene = load(arm())
    model = graph.spawn(scene)
    model.play("hold")
    graph.draw()
    next(iter(scene.geometry.values())).unmerge_vertices()
    with pytest.warns(ps.ShadowsWarning, match="'.*part' no longer deforms"):
        assert_looks_like(graph, model, POST)


def test_edits_to_a_skinned_meshs_vertices_show(graph, load):
    scene = load(arm())
    model = graph.spawn(scene)
    model.play("hold")
    for width in (1, 2, 3):
        next(iter(scene.geometry.values())).vertices = POST * (width, 1, 1)
        assert_looks_like(graph, model, bent(-60, POST * (width, 1, 1)))


def test_shadows_as_data_are_of_the_rest_pose(load):
    rig = arm()
    rig.tree["nodes"][rig.index("elbow")]["rotation"] = turn(-60)
    light = ps.DirectionalLight(SUN)
    got, expected = (ps.split_by_light(each, light) for each in (load(rig), statue(bent(-60))))
    assert got.lit.area == pytest.approx(expected.lit.area, rel=1e-5)


def test_the_reference_compiler_accepts_the_vertex_shader(graph, load, monkeypatch, tmp_path):
    rig, stages, link = arm(), [], Program._link
    rig.influences(np.arange(16)[None].repeat(12, 0) % 2, np.ones((12, 16)))
    rig.target(POSITION=SWELL)
    monkeypatch.setattr(Program, "_link", lambda *call: (stages.append(call[1]), link(*call)))
    graph.spawn(load(rig)).material = RED
    graph.draw()
    texts = [each["vertex"].text for each in stages if "HAS_JOINTS3 1" in each["vertex"].text]
    assert texts
    for text in texts:
        (path := tmp_path / "shader.vert").write_text(text)
        done = subprocess.run(["glslangValidator", path], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout


def test_a_mesh_taken_out_of_its_scene_is_a_statue(graph, load):
    (mesh,) = load(arm()).geometry.values()
    assert_looks_like(graph, graph.spawn(mesh, matrix=pose(1, 0, 0, 0.4)), POST)


def test_those_that_stand_still_cause_no_redraw(graph, load):
    scene = load(arm())
    models = [graph.spawn(scene, matrix=pose(x)) for x in (-2, -1, 0, 1)]
    models[0].play("hold")
    models[1].play("bend", loop=False)
    paused = models[2].play("bend", speed=0)

    def redrawn():
        graph.advance(0.37)
        graph.draw()
        return graph.stats.maps_redrawn

    assert [bool(redrawn()) for _ in range(6)] == [True] * 3 + [False] * 3
    paused.time = 0.5
    assert [bool(redrawn()) for _ in range(2)] == [True, False]


def test_a_changing_crowd_equals_a_fresh_one(graph, make_graph, load):
    random, scenes, crowd = np.random.default_rng(3), [load(arm()), load(morphing_post())], {}
    for step in range(24):
        kind, place = (
            scenes[random.integers(2)],
            pose(random.uniform(-3, 2), 0, random.uniform(-2, 2)),
        )
        model = graph.spawn(kind, matrix=place)
        crowd[model] = kind, model.play(0)
        if step % 3 == 2:
            del crowd[gone := list(crowd)[random.integers(len(crowd))]]
            gone.remove()
        graph.advance(0.07)
        graph.draw()
    ground = shapes.scene_of(ground=(shapes.sheet(30), pose(y=-0.05)))
    fresh = make_graph(ground, size=SIZE, camera=graph.camera, lights=graph.lights, ambient=0)
    for model, (kind, action) in crowd.items():
        fresh.spawn(kind, matrix=model.matrix).play(0).time = action.time
    assert np.array_equal(graph.capture(), fresh.capture())
