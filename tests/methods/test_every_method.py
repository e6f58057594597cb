"""What holds for volumes, polygons, scan lines and blobs alike."""

import numpy as np
import pytest
import trimesh
from scipy import ndimage

import pyglet_shadows as ps
from tests.embedding import games
from tests.support import rays, shapes
from tests.support.shapes import box, pose

from . import stage
from .stage import assert_exact, darkening, graph_of, on_ground

exact = pytest.mark.parametrize("method", stage.EXACT)
every = pytest.mark.parametrize("method", stage.ALL)


@exact
@pytest.mark.parametrize("light", stage.LIGHTS)
def test_agrees_with_rays(make_graph, method, light):
    graph = graph_of(make_graph, method(), light=light)
    assert_exact(graph)
    graph.camera.orthographic = True
    assert_exact(graph)


@exact
@pytest.mark.parametrize(("scale", "offset"), [(1e-3, 0), (1e3, 0), (1, (4e5, 0, 5e6))])
def test_unit_and_place_do_not_matter(make_graph, method, scale, offset):
    light, eye = stage.LIGHTS["spot"](), stage.camera()
    truth = rays.trace(shapes.yard(), eye, light, (320, 240))
    scene = shapes.yard().apply_transform(pose(*np.broadcast_to(offset, 3)) @ stage.scaled(scale))
    light.position = light.position * scale + offset
    eye.eye, eye.target = eye.eye * scale + offset, eye.target * scale + offset
    kept = rays.kept_light(graph_of(make_graph, method(), scene, light, camera=eye))
    assert rays.score(truth, kept).wrong <= stage.MOST_WRONG


@exact
def test_a_vast_ground_keeps_edges_exact(make_graph, method):
    scene = shapes.scene_of(ground=shapes.sheet(8000), wing=(box(4, 0.1, 1), pose(1, 1.5, 0, 0.3)))
    assert_exact(graph_of(make_graph, method(), scene, camera=stage.camera(near=0.2, far=9000)))


@exact
@pytest.mark.filterwarnings("ignore:invalid value:RuntimeWarning:tests.support.rays")
def test_open_mirrored_and_non_manifold_meshes(make_graph, method):
    cup, inverted, sheet = box(1, 1, 1), box(0.8, 0.8, 0.8), shapes.sheet(1)
    cup.update_faces(cup.face_normals[:, 1] < 0.5)
    inverted.invert()
    spine = [[0, 0.3, 0], [0, 1.5, 0], [0.7, 1, 0], [-0.5, 1, 0.6], [-0.4, 1, -0.6]]
    faces = [[0, 1, 2], [0, 1, 3], [1, 0, 4], [0, 1, 2], [0, 0, 1]]  # one twice, one without area
    fins = shapes.painted(trimesh.Trimesh(spine, faces, process=False))
    scrambled = shapes.ball(0.5, 1)
    scrambled.faces[::3] = scrambled.faces[::3, ::-1]
    scrambled.unmerge_vertices()
    scene = on_ground(
        cup=(cup, pose(-2, 0.2, 1, 0.4)),
        inverted=(inverted, pose(0, 0.3, 2, 0.2)),
        mirrored=(box(0.6, 1, 0.6), pose(2, 0.2, 1, 0.3) @ stage.scaled(-1, 1, 1)),
        up=(sheet, pose(-2, 1, -1.5)),
        down=(sheet, pose(2.5, 1, -1.5, np.pi, (1, 0, 0))),
        fins=(fins, pose(0.5, 0, -1.5)),
        scrambled=(scrambled, pose(0, 1, 0.2)),
    )
    assert_exact(graph_of(make_graph, method(), scene), shadowed=3)


@exact
def test_a_lamp_and_the_eye_inside_one_closed_mesh(make_graph, method):
    scene = shapes.scene_of(room=box(9, 5, 14), table=(box(2, 0.1, 1), pose(y=1)))
    graph = graph_of(make_graph, method(), scene, "point")
    assert_exact(graph)
    graph.lights = [stage.LIGHTS["sun"]()]
    assert not graph.capture()[..., :3].any()


@exact
def test_follows_flags_moves_and_edits(make_graph, method):
    graph = graph_of(make_graph, method())
    assert_exact(graph)
    graph.node("ball").casts_shadows = False
    assert_exact(graph, ["cube", "pole"], shadowed=0.5)
    graph.node("ball").casts_shadows = True
    graph.set_transforms(["ball"], [pose(1.5, 1.5, 1)])
    graph.scene.add_geometry(box(0.5, 2, 0.5), node_name="new", transform=pose(2.5, 0, -1))
    graph.scene.delete_geometry("cube")
    assert_exact(graph)


@every
def test_hidden_casters_and_indifferent_receivers(make_graph, method):
    graph = graph_of(make_graph, method(), on_ground(lid=(box(1, 0.2, 1), pose(y=1))))
    assert darkening(graph).max() > 50
    for node, flag in (
        ("lid", "visible"),
        ("lid", "casts_shadows"),
        ("ground", "receives_shadows"),
    ):
        setattr(graph.node(node), flag, False)
        assert not darkening(graph).any(), flag
        setattr(graph.node(node), flag, True)


@every
def test_serves_only_its_lights(make_graph, method):
    red = ps.DirectionalLight((-1, -2, 0), color=(1, 0, 0))
    green = ps.PointLight((-2, 5, 1), color=(0, 1, 0))
    blue = ps.DirectionalLight((0, -2, 1), color=(0, 0, 1))
    graph = graph_of(make_graph, method(lights=[blue, green]), lights=[red, green, blue])
    together = graph.capture()
    assert np.array_equal(together[..., 0], stage.unshadowed(graph)[..., 0])
    for channel, light in ((1, green), (2, blue)):
        graph.lights = [light]
        alone = graph.capture()[..., channel]
        assert np.array_equal(together[..., channel], alone)
        assert (alone != stage.unshadowed(graph)[..., channel]).sum() > 300


@every
def test_two_passes_never_darken_twice(make_graph, method):
    graph = graph_of(make_graph, method(), ambient=0.2, samples=4)
    once = graph.capture()
    graph.add(method())
    assert np.array_equal(graph.capture(), once)


@every
def test_fog_lies_over_the_shadow(make_graph, method):
    graph = graph_of(make_graph, method())
    clear = rays.linear(graph.capture())
    graph.add(ps.FogPass("exp", color=(1, 1, 1), density=0.08))
    sight = rays.look(graph.scene, graph.camera, (320, 240))
    f = np.exp(-0.08 * sight.distance)[..., None]
    assert rays.error(graph.capture()[sight.plain], (f * clear + 1 - f)[sight.plain]) <= 1.5


@every
@pytest.mark.parametrize("scene", [trimesh.Scene, lambda: trimesh.PointCloud(np.eye(3)), on_ground])
def test_nothing_to_shadow(make_graph, method, scene):
    graph = graph_of(make_graph, method(), scene(), background=(0.2, 0.4, 0.6))
    assert not darkening(graph).any()
    graph.lights = []
    assert not darkening(graph).any()


@every
def test_no_halo_under_msaa(make_graph, method):
    """A lit slab hides part of a shadow. Its outline must be a blend of those two alone."""
    slab = box(1, 0.05, 1), pose(0.3, 2.5, 2.5, 0.4)
    scene = on_ground(roof=(box(6, 0.1, 6), pose(y=12)), slab=slab)
    sun = ps.DirectionalLight((0, -1, 0))
    step = (
        method(["roof"], size=9, opacity=1, reach=1e9) if method is ps.BlobShadowPass else method()
    )
    eye = ps.Camera((0.3, 6, 4.5), (0.3, 2.5, 2.5), fov=25)
    graph = graph_of(make_graph, step, scene, sun, camera=eye, samples=4)
    graph.node("slab").receives_shadows = False
    graph.node("slab").material = ps.Material((0, 0, 0))
    assert graph.capture()[..., :3].max() == 0  # no light leaks onto the ground beside it


@exact
def test_no_dark_rim_under_msaa(make_graph, method):
    """Black or in shadow, the ground behind a lit slab gives the same picture."""
    scene = on_ground(
        roof=(shapes.sheet(9), pose(0, 1, 0, np.pi, (1, 0, 0))),
        slab=(shapes.sheet(1), pose(0, 2, 0, 0.4)),
    )
    eye = ps.Camera((0.3, 5, 1), (0, 2, 0), fov=30)
    sun = ps.DirectionalLight((0, -1, 0))
    graph = graph_of(make_graph, method(), scene, sun, camera=eye, samples=4)
    graph.node("roof").material = ps.Material(double_sided=False)  # unseen from above
    shadowed = graph.capture()
    graph.node("ground").material = ps.Material((0, 0, 0))
    expected = stage.unshadowed(graph)
    assert len(np.unique(expected[..., 1])) > 3
    assert np.array_equal(shadowed, expected)


@pytest.mark.parametrize("method", [ps.ShadowVolumePass, ps.PolygonShadowPass])
def test_msaa_smooths_the_edge_and_leaves_no_pinholes(make_graph, method):
    graph = graph_of(make_graph, method(), samples=4)
    kept = rays.kept_light(graph)
    truth = rays.trace(graph.scene, graph.camera, graph.lights[0], (320, 240))
    assert ((kept > 0.1) & (kept < 0.9))[truth.judged].sum() > 100
    around = np.ones((3, 3))
    assert (kept[ndimage.binary_erosion(truth.judged & truth.lit, around)] == 1).all()
    assert (kept[ndimage.binary_erosion(truth.judged & ~truth.lit, around)] == 0).all()


@exact
def test_translucent_surfaces_neither_cast_nor_receive(make_graph, method):
    scene = on_ground(
        roof=(box(2, 0.1, 2), pose(1.5, 2, -0.6)), glass=(shapes.sheet(5), pose(y=0.4))
    )
    graph = graph_of(make_graph, method(), scene)
    graph.node("glass").visible = False
    lost = rays.linear(stage.unshadowed(graph)) - rays.linear(graph.capture())
    graph.node("glass").visible = True
    graph.node("glass").material = ps.Material(opacity=0.25)
    lost_behind = rays.linear(stage.unshadowed(graph)) - rays.linear(graph.capture())
    assert lost.max() > 0.5
    assert np.abs(lost_behind - 0.75 * lost).max() < 0.015


@every
def test_shadows_show_through_the_holes_of_a_cut_out(make_graph, method):
    scene = on_ground(lid=(box(1, 0.2, 1), pose(y=1)), net=(shapes.pane(3), pose(0.5, 1.5, 2)))
    graph = graph_of(make_graph, method(), scene)
    graph.node("net").visible = False
    open_view = graph.capture()
    holes = np.zeros((2, 2, 4), np.uint8)
    graph.node("net").material = ps.Material(texture=holes, alpha_cutoff=0.5)
    graph.node("net").visible, graph.node("net").casts_shadows = True, False
    assert np.array_equal(graph.capture(), open_view)
    assert darkening(graph).max() > 50


@exact
@pytest.mark.parametrize("light", [stage.LIGHTS["sun"], lambda: ps.PointLight((1, 4, 1), range=30)])
def test_a_cut_out_casts_its_outline(make_graph, method, light):
    scene = on_ground(leaves=(shapes.sheet(2), pose(1, 1.5, 0)), cube=(box(1, 1, 1), pose(-2)))
    graph = graph_of(make_graph, method(), scene, light())
    whole = graph.capture()
    graph.node("leaves").material = ps.Material(texture=shapes.leaves(256), alpha_cutoff=0.5)
    score = rays.judge(graph)
    assert score.shadowed > 1
    assert score.wrong <= 0.2
    assert score.acne + score.leak <= 0.01
    left = np.s_[:, : whole.shape[1] // 4]  # the cube's own edges stay exact
    assert np.array_equal(graph.capture()[left], whole[left])
    graph.node("leaves").material = None
    assert np.array_equal(graph.capture(), whole)


def test_cut_outs_maps_follow_the_graphs_passes(make_graph):
    class Bundle(ps.Pass):
        def steps(self):
            return [volumes]

    volumes, scene = ps.ShadowVolumePass(), on_ground(leaves=(shapes.sheet(2), pose(y=1.5)))
    graph = graph_of(make_graph, volumes, scene, "point")
    graph.node("leaves").material = ps.Material(
        texture=np.eye(2)[..., None] * np.ones(4), alpha_cutoff=0.5
    )
    listed, large = graph.capture(), graph.stats.gpu_bytes
    assert darkening(graph).max() > 50
    graph.passes = [Bundle()]
    assert np.array_equal(graph.capture(), listed)
    graph.passes.append(ps.ShadowMapPass(128, lights=[]))
    assert darkening(graph).max() > 50
    assert graph.stats.gpu_bytes < large / 4


@every
def test_a_batch_gets_no_shadow_from_behind_it(make_graph, method):
    graph = graph_of(make_graph, method(), on_ground(lid=(box(1, 0.2, 1), pose(y=1))))
    assert darkening(graph).max() > 50
    graph.add_batch(games.batch_of(shapes.scene_of(cover=(shapes.sheet(9), pose(y=2.5)))))
    covered = graph.capture()
    graph.node("lid").casts_shadows = False
    assert np.array_equal(graph.capture(), covered)


@pytest.mark.parametrize("method", [ps.ShadowVolumePass, ps.BlobShadowPass])
def test_a_batch_receives(make_graph, method):
    lid = box(1, 0.2, 1), pose(y=1)
    step = (lambda: method(["lid"])) if method is ps.BlobShadowPass else method
    expected = rays.kept_light(graph_of(make_graph, step(), on_ground(lid=lid)))
    graph = graph_of(make_graph, step(), shapes.scene_of(lid=lid))
    graph.add_batch(games.batch_of(on_ground()))
    assert (expected[100:] < 0.7).sum() > 200
    assert (np.abs(rays.kept_light(graph) - expected) > 0.05).sum() <= 10
