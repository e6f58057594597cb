"""Edits show in the next frame, and nothing that is kept between frames goes stale."""

import random

import numpy as np
import pytest
import trimesh
from PIL import Image
from trimesh.visual.material import PBRMaterial

import pyglet_shadows as ps
from tests.support.shapes import ball, box, pane, pose, scene_of, yard

BLUE = PBRMaterial(baseColorFactor=(0, 0, 255, 255))
FLAGS = ("visible", "casts_shadows", "receives_shadows", "shadow_catcher", "material")


def view():
    return ps.Camera((3, 3, 6), (0, 0.5, 0), fov=50)


def fresh_picture(make_graph, graph):
    shared = ("camera", "lights", "passes", "ambient", "background", "samples", "viewport")
    with make_graph(graph.scene, **{name: getattr(graph, name) for name in shared}) as fresh:
        for name in graph.scene.graph.nodes:
            for flag in FLAGS:
                setattr(fresh.node(name), flag, getattr(graph.node(name), flag))
        return fresh.capture()


def read_then_edit(scene):
    scene.geometry["cube"].vertices[:, 1] *= 2
    assert scene.geometry["cube"].volume > 0  # trimesh now clears the array's dirty mark


def paint_default_colours(scene):
    scene.geometry["plain"].visual.face_colors[:6] = (255, 0, 0, 255)


EDITS = {
    "move": lambda s: s.graph.update("cube", matrix=pose(2, 0, 1)),
    "mirror": lambda s: s.graph.update("cube", matrix=np.diag([-1.0, 1, 1, 1])),
    "move a parent": lambda s: s.graph.update("ball", matrix=pose(0, 2, 1)),
    "reparent": lambda s: s.graph.update("pole", "cube", matrix=pose(1, 0, 1)),
    "add": lambda s: s.add_geometry(ball(0.5), transform=pose(2, 1, 2)),
    "add an instance": lambda s: s.graph.update("twin", matrix=pose(2, 0, 2), geometry="cube"),
    "delete geometry": lambda s: s.delete_geometry("cube"),
    "remove a node": lambda s: s.graph.transforms.remove_node("ball"),
    "swap geometry": lambda s: s.graph.update("cube", matrix=s.graph["cube"][0], geometry="ball"),
    "replace geometry": lambda s: s.geometry.update(cube=ball(0.8)),
    "clear": lambda s: s.graph.clear(),
    "scale in place": lambda s: s.geometry["cube"].vertices.__imul__(1.5),
    "edit, then read": read_then_edit,
    "assign vertices": lambda s: setattr(s.geometry["cube"], "vertices", box(1, 3, 1).vertices),
    "transform a mesh": lambda s: s.geometry["cube"].apply_translation((0, 1, 0)),
    "drop faces": lambda s: s.geometry["ball"].update_faces(np.arange(1280) % 2 == 0),
    "normals": lambda s: setattr(s.geometry["cube"], "vertex_normals", np.ones((8, 3))),
    "assign colours": lambda s: setattr(s.geometry["cube"].visual, "face_colors", (255, 0, 0)),
    "edit colours": lambda s: s.geometry["cube"].visual.vertex_colors.__setitem__(slice(4), 90),
    "edit default colours": paint_default_colours,
    "new visual": lambda s: setattr(s.geometry["cube"], "visual", trimesh.visual.ColorVisuals()),
    "new material": lambda s: setattr(s.geometry["sign"].visual, "material", BLUE),
    "edit a material": lambda s: s.geometry["sign"].visual.material.diffuse.__setitem__(0, 0),
    "image": lambda s: setattr(s.geometry["sign"].visual.material, "image", Image.new("L", (4, 4))),
    "point colours": lambda s: s.geometry["dust"].colors.__setitem__(slice(None), (255, 0, 0, 255)),
    "points": lambda s: s.geometry["dust"].vertices.__iadd__(0.2),
    "primitive": lambda s: setattr(s.geometry["orb"].primitive, "radius", 0.7),
    "move a primitive": lambda s: s.geometry["orb"].apply_translation((0, 1, 0)),
    "path": lambda s: s.geometry["wire"].vertices.__iadd__(0.2),
}


def furnished():
    scene = yard()
    scene.add_geometry(box(0.3, 0.3, 0.3), "moon", "moon", "ball", pose(0, 0.9, 0))
    scene.add_geometry(pane(1), "sign", "sign", transform=pose(2, 0.5, 2))
    scene.add_geometry(trimesh.creation.box(), "plain", "plain", transform=pose(-1, 0.5, 2.5))
    scene.add_geometry(trimesh.PointCloud(np.eye(3) + 1, [(0, 0, 255)] * 3), "dust", "dust")
    scene.add_geometry(trimesh.primitives.Sphere(0.3, (2, 0.3, 0), subdivisions=1), "orb", "orb")
    scene.add_geometry(trimesh.load_path(np.eye(3) + 1.2), "wire", "wire")
    return scene


@pytest.mark.parametrize("edit", EDITS.values(), ids=EDITS)
def test_an_edit_through_trimesh_shows_in_the_next_frame(make_graph, edit):
    graph = make_graph(furnished(), camera=view(), passes=[ps.ShadowMapPass(256)])
    before = graph.capture()
    edit(graph.scene)
    after = graph.capture()
    assert not np.array_equal(before, after)
    assert np.array_equal(after, fresh_picture(make_graph, graph))


def test_set_transforms_is_graph_update_for_many(make_graph):
    graph, other = make_graph(furnished(), camera=view()), make_graph(furnished(), camera=view())
    graph.capture()
    earlier = graph.scene.graph["cube"][0]
    matrices = np.array([pose(1, 0, 2), pose(0.5, 0.5, 0, turn=1)])
    graph.set_transforms(["cube", "moon"], matrices)
    other.scene.graph.update("cube", matrix=matrices[0].copy())
    other.scene.graph.update("moon", "ball", matrix=matrices[1].copy())
    matrices[:] = 0  # the caller's array is theirs again
    assert np.array_equal(graph.capture(), other.capture())
    for name in ("cube", "moon"):
        assert np.allclose(graph.scene.graph[name][0], other.scene.graph[name][0])
    assert np.allclose(graph.scene.bounds, other.scene.bounds)
    assert earlier[0, 3] == -1.5


def test_another_base_frame_is_the_world(make_graph):
    scene, moved = yard(), yard().apply_transform(pose(-0.8, -1.1, 0))
    scene.graph.base_frame = "ball"
    pictures = [make_graph(each, camera=view(), passes=[]).capture() for each in (scene, moved)]
    assert np.array_equal(*pictures)


def test_drawing_leaves_the_scene_as_it_was(make_graph):
    def state(scene):
        meshes = [mesh for mesh in scene.geometry.values() if type(mesh) is trimesh.Trimesh]
        kept = [(hash(m), m.visual.kind, sorted(m._cache.cache), dict(m.metadata)) for m in meshes]
        return scene.__hash__(), list(scene.graph.nodes), scene.has_camera, kept

    scene = furnished()
    before = state(scene)
    graph = make_graph(scene)
    graph.node("cube").material = ps.Material("#ff0000", opacity=0.5)
    graph.node("ball").visible = False
    graph.capture()
    assert state(scene) == before


def test_a_parents_setting_covers_its_children(make_graph):
    graph = make_graph(furnished(), camera=view())
    graph.node("ball").visible = False
    without = furnished()
    without.delete_geometry(["ball", "moon"])
    assert np.array_equal(graph.capture(), make_graph(without, camera=view()).capture())

    graph.node("ball").visible = True
    red = graph.node("ball").material = ps.Material("#ff0000")
    inherited = graph.capture()
    graph.node("moon").material = red
    assert np.array_equal(graph.capture(), inherited)
    graph.node("moon").material = ps.Material("#0000ff")
    assert not np.array_equal(graph.capture(), inherited)


def test_the_scene_can_be_replaced(make_graph):
    graph = make_graph(yard(), camera=view())
    graph.node("cube").visible = False
    graph.capture()
    graph.scene = furnished()
    assert np.array_equal(graph.capture(), make_graph(furnished(), camera=view()).capture())


def random_edit(rng, graph, shadows, tint):
    scene = graph.scene
    name = rng.choice(sorted(set(scene.graph.nodes_geometry) - {"ground"}))

    def place():
        where = pose(rng.uniform(-7, 7), rng.uniform(0, 2), rng.uniform(-4, 4), rng.uniform(0, 3))
        return where @ np.diag([rng.choice([1, 1, 1, -1]), 1, 1, 1])

    def choose(target, **options):
        key = rng.choice(sorted(options))
        setattr(target, key, rng.choice(options[key]))

    def stretch():
        scene.geometry[rng.choice(["cube", "pole"])].vertices[:, 1] *= rng.uniform(0.7, 1.4)

    def remove():
        if name.startswith("new"):
            scene.graph.transforms.remove_node(name)

    yes_no, cut = (True, False), ps.Material(texture=np.eye(4)[..., None].repeat(4, 2))
    cut.alpha_cutoff = 0.5
    rng.choice(
        [
            *[lambda: graph.set_transforms([name], [place()])] * 5,
            lambda: scene.graph.update(name, matrix=place()),
            lambda: scene.graph.update(f"new{rng.random()}", matrix=place(), geometry="cube"),
            remove,
            stretch,
            lambda: choose(graph.node(name), **dict.fromkeys(FLAGS[:3], yes_no)),
            lambda: choose(graph.node(name), material=(None, tint, cut)),
            lambda: choose(tint, opacity=(1, 0.3, 0.6), color=("#ff0000", "#00ff00")),
            lambda: choose(
                graph.camera, eye=((3, 3, 6), (1, 0.4, 3), (-900, 200, 5)), fov=(20, 60)
            ),
            lambda: choose(graph.lights[0], direction=((-1, -1, 0), (0, -1, 0), (1, -0.3, 1))),
            lambda: choose(graph.lights[1], position=((1, 2, 1), (-9, 5, 0)), casts_shadows=yes_no),
            lambda: choose(
                shadows, size=(64, 128), polygon_offset=((0, 0), (9, 9)), enabled=yes_no
            ),
            lambda: choose(shadows, depth_bits=(16, 24, 32), cascades=(0, 6), bias=(0, 1)),
            lambda: choose(graph, viewport=(None, (0, 0, 100, 130))),
        ]
    )()


@pytest.mark.parametrize("seed", range(3))
def test_after_random_edits_a_frame_equals_a_fresh_graphs(make_graph, seed):
    rng, shadows = random.Random(seed), ps.ShadowMapPass(128)
    lights = [ps.DirectionalLight((-1, -2, -1), intensity=0.5), ps.PointLight((2, 3, 1))]
    graph = make_graph(furnished(), camera=view(), lights=lights, passes=[shadows])
    tint = ps.Material("#ff8000", transparency="filtered")
    for step in range(60):
        random_edit(rng, graph, shadows, tint)
        picture = graph.capture()
        if step % 3 == 2:
            assert np.array_equal(picture, fresh_picture(make_graph, graph)), f"step {step}"


def test_a_mover_leaves_no_trail_and_settles(make_graph):
    graph = make_graph(yard(), size=(96, 72), camera=view(), passes=[ps.ShadowMapPass(128)])
    for frame in range(90):
        if frame < 10 or frame > 75:
            graph.set_transforms(["ball" if frame < 10 else "pole"], [pose(frame % 5 - 2, 1, 1)])
        picture = graph.capture()
    other = make_graph(graph.scene, size=(96, 72), camera=view(), passes=graph.passes)
    assert np.array_equal(picture, other.capture())


@pytest.mark.parametrize("apart", [0.5, 7], ids=["in one patch", "in a patch each"])
def test_two_movers_leave_no_trail(make_graph, apart):
    cubes = dict.fromkeys("ab", box(0.4, 0.4, 0.4))
    scene = scene_of(ground=(box(12, 1, 12), pose(y=-1)), **cubes)
    graph = make_graph(scene, camera=ps.Camera((0, 14, 6), (0, 0, 0)), samples=1)
    for step in range(4):
        graph.set_transforms(["a", "b"], [pose(step - 4, 1, -3), pose(step - 4, 1, apart - 3)])
        picture = graph.capture()
    assert np.array_equal(picture, fresh_picture(make_graph, graph))


def test_a_grid_of_nodes_built_one_by_one(make_graph):
    graph = make_graph(scene_of(cube=box(0.2, 0.2, 0.2)), camera=view(), passes=[])
    for index in range(40):
        graph.scene.add_geometry(
            ball(0.1, index % 3), f"n{index}", f"n{index}", None, pose(index / 9)
        )
        if index % 4 == 3:
            graph.scene.delete_geometry(f"n{index - 2}")
        graph.draw()
    assert np.array_equal(graph.capture(), fresh_picture(make_graph, graph))


def test_uv_beside_vertex_colours_is_watched(make_graph):
    mesh = trimesh.Trimesh(pane(3).vertices, pane(3).faces, process=False)
    mesh.vertex_attributes["uv"] = pane(3).visual.uv.view(np.ndarray).copy()
    graph = make_graph(scene_of(sign=mesh), camera=view())
    graph.node("sign").material = ps.Material(texture=np.eye(4))
    before = graph.capture()
    mesh.vertex_attributes["uv"] = mesh.vertex_attributes["uv"] / 2
    assert not np.array_equal(graph.capture(), before)


def test_glass_that_becomes_a_catcher(make_graph):
    graph = make_graph(yard(), camera=view())
    graph.node("cube").material = graph.node("ball").material = ps.Material(opacity=0.3)
    graph.capture()
    graph.node("cube").shadow_catcher = True
    assert np.array_equal(graph.capture(), fresh_picture(make_graph, graph))


def test_a_flat_thing_that_is_lifted_gets_its_blob(make_graph):
    scene = scene_of(ground=box(9, 0.01, 9), mat=box(1, 0.02, 1))
    graph = make_graph(scene, camera=view(), passes=[ps.BlobShadowPass()])
    graph.capture()
    graph.set_transforms(["mat"], [pose(y=1)])
    assert np.array_equal(graph.capture(), fresh_picture(make_graph, graph))


def test_an_image_that_cannot_be_read_leaves_the_graph_as_it_was(make_graph, tmp_path):
    path = tmp_path / "cut.png"
    Image.fromarray(np.random.default_rng(0).integers(256, size=(64, 64, 3), dtype="u1")).save(path)
    path.write_bytes(path.read_bytes()[:999])
    graph = make_graph(furnished(), camera=view())
    graph.node("ball").material = ps.Material(opacity=0.3)
    before, used = graph.capture(), graph.stats.gpu_bytes
    with Image.open(path) as image:
        graph.node("world").material = ps.Material(texture=image)
        with pytest.raises(ps.ShadowsError, match="image cannot be read"):
            graph.capture()
    graph.node("world").material = None
    assert np.array_equal(graph.capture(), before)
    assert graph.stats.gpu_bytes == used


def test_set_transforms_follows_a_node_that_trimesh_has_given_a_new_edge(make_graph):
    graph = make_graph(yard())
    for step, parent in enumerate([None, None, "ball", None]):
        graph.scene.graph.update("cube", parent, matrix=pose(step, 9))
        graph.set_transforms(["cube", "pole"], [pose(z=step), pose()])
        assert np.array_equal(graph.scene.graph.get("cube", parent)[0], pose(z=step))
