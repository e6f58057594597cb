"""Shadow maps with no tuning against ray casts, and then each manual setting."""

from itertools import combinations

import numpy as np
import pytest
from scipy.spatial import KDTree

import pyglet_shadows as ps
from tests.benchmarks.scenes import CASES, double_sided_panes, in_yard, streets, sun
from tests.conftest import SIZE
from tests.support import rays
from tests.support.shapes import ball, box, pose, scene_of, sheet


@pytest.fixture
def graph_of(make_graph):
    def make(case, size=SIZE, **settings):
        common = {"camera": case.camera, "lights": [case.light], "ambient": 0, "size": size}
        return make_graph(case.scene, passes=[ps.ShadowMapPass(**settings)], **common)

    return make


@pytest.mark.parametrize("name", CASES)
def test_right_with_no_tuning(graph_of, name):
    score = rays.judge(graph_of(CASES[name](), size=(480, 270)))
    assert score.shadowed > 1
    assert score.wrong <= 0.2
    assert score.acne + score.leak <= 0.01
    assert score.seep <= 0.01


@pytest.mark.parametrize("name", ["sun", "cube seams", "street"])
@pytest.mark.parametrize("depth_bits", [16, 32])
def test_other_depth_formats(graph_of, name, depth_bits):
    score = rays.judge(graph_of(CASES[name](), depth_bits=depth_bits))
    assert score.wrong <= 0.2
    assert score.acne + score.leak <= 0.01


def test_each_filter_is_wider_than_the_last_and_none_moves_the_edge(graph_of):
    graph, half_tones = graph_of(CASES["sun"](), size=(640, 480)), []
    graph.passes[0].size = 512
    truth = rays.trace(graph.scene, graph.camera, graph.lights[0], (640, 480))
    for name in ("hard", "crisp", "pcf3", "pcf5"):
        graph.passes[0].filter = name
        kept = rays.kept_light(graph)[truth.judged]
        half_tones.append(((kept > 0.03) & (kept < 0.97)).sum())
        assert (1 - kept).sum() == pytest.approx((~truth.lit[truth.judged]).sum(), rel=0.01)
    assert half_tones[0] == 0
    assert (np.array(half_tones[1:]) > 1.2 * np.array(half_tones[:-1])).all()


def test_acne_and_detached_shadows_come_and_go_with_the_offsets(graph_of):
    graph = graph_of(CASES["sun"](), bias=0, polygon_offset=(0, 0), filter="hard")
    assert rays.judge(graph).acne > 10
    graph.passes[0].polygon_offset = (1.5, 4)
    assert rays.judge(graph).acne == 0
    graph.passes[0].polygon_offset = (300, 4)
    assert rays.judge(graph).wrong > 0.5
    graph.passes[0].polygon_offset, graph.passes[0].normal_offset = (0, 0), 1.5
    assert rays.judge(graph).acne == 0


def test_cascades_are_what_serves_a_large_scene(graph_of):
    assert rays.judge(graph_of(CASES["glider"](), cascades=0)).wrong > 1


def test_a_receiver_outside_the_lights_frustum_is_lit(graph_of):
    graph = graph_of(CASES["sun"](), bounds=((-2.5, 0, -0.5), (-0.5, 1.2, 1.5)))
    kept, truth = rays.kept_light(graph), rays.trace(graph.scene, graph.camera, sun(45, 70), SIZE)
    assert (kept[truth.judged & truth.lit & ~rays.near_edges(truth.lit, 1)] == 1).all()
    behind_cube = truth.judged & ~truth.lit & (truth.sight.point[..., 0] < -2.3)
    behind_cube &= truth.sight.point[..., 2] > -0.5
    assert behind_cube.any()
    assert kept[behind_cube].mean() < 0.1


def test_shadows_end_at_the_distance_that_is_set(graph_of):
    case = streets(sun(35, 80), (8, 12, 100), (8, 0, 60))
    truth = rays.trace(case.scene, case.camera, case.light, SIZE)
    kept, shadowed = rays.kept_light(graph_of(case, distance=40)), truth.judged & ~truth.lit
    assert kept[shadowed & (truth.sight.distance < 35)].mean() < 0.05
    assert kept[shadowed & (truth.sight.distance > 40.1)].min() == 1


def test_double_sided_surfaces_under_several_lights_show_no_acne(make_graph):
    case = double_sided_panes()
    lights = [sun(20, 40), ps.PointLight((-2, 2, 4)), ps.SpotLight((3, 4, -2), (-3, -4, 2), 70)]
    for light, color in zip(lights, np.eye(3), strict=True):
        light.color = color
    graph = make_graph(case.scene, camera=case.camera, lights=lights, ambient=0)
    graph.node("world").material = ps.Material(double_sided=True)
    shadowed = graph.capture()
    graph.passes = []
    plain = graph.capture()
    for channel, light in enumerate(lights):
        truth = rays.trace(case.scene, case.camera, light, SIZE)
        # A pane that is seen edge-on has whole shadows between the centres of two pixels.
        finer = rays.trace(case.scene, case.camera, light, (3 * SIZE[0], 3 * SIZE[1])).lit
        is_lit = finer.reshape(SIZE[1], 3, SIZE[0], 3).all(axis=(1, 3))
        open_air = truth.judged & is_lit & ~rays.near_edges(is_lit, 3)
        assert np.abs(shadowed.astype(int) - plain)[open_air, channel].max() <= 2


@pytest.mark.parametrize("samples", [1, 4])
@pytest.mark.parametrize("subdivisions", [1, 2])
@pytest.mark.parametrize("light", [sun(20, 80), ps.PointLight((4, 2, 0.5))], ids=["sun", "bulb"])
def test_a_coarse_smooth_mesh_has_no_stairs_at_its_terminator(
    make_graph, light, subdivisions, samples
):
    camera = ps.Camera((0, 0, 3), (0, 0, 0), fov=45)
    graph = make_graph(ball(1, subdivisions), camera=camera, lights=[light], ambient=0.05)
    graph.samples = samples
    shadowed = rays.linear(graph.capture())
    graph.passes = []
    assert np.abs(shadowed - rays.linear(graph.capture())).max() < 0.02


@pytest.mark.parametrize("method", [ps.ShadowMapPass, ps.PlanarShadowPass])
@pytest.mark.parametrize("light", [ps.DirectionalLight((0, -1, 0)), ps.PointLight((0, 12, 0))])
def test_a_cut_out_casts_its_shape(make_graph, method, light):
    u, v = np.meshgrid(*[np.linspace(-1, 1, 256)] * 2)
    leaf = np.dstack([np.ones((256, 256, 3)), (np.abs(u) + np.abs(v) < 1).astype(float)])
    scene = scene_of(floor=sheet(20), leaf=(sheet(2), pose(0, 6, 0)))
    camera = ps.Camera((0, 5, 0.1), (0, 0, 0))
    graph = make_graph(scene, camera=camera, lights=[light], passes=[method()], ambient=0)
    graph.node("leaf").material = ps.Material(texture=leaf, alpha_cutoff=0.5)
    reach = np.abs(rays.on_plane(camera, SIZE)).sum(axis=-1) / (
        2 if hasattr(light, "position") else 1
    )
    kept = rays.kept_light(graph)
    assert (kept[reach < 0.96] == 0).all()
    assert (kept[reach > 1.04] == 1).all()


def crawl(make_graph, ground, change):
    """The share of places beside a shadow's edge that change sides while `change` goes on.

    The texels are made several pixels wide, so that a map which slid would show.
    """
    size, wall, mover = (480, 270), (box(0.2, 1, 2), pose(1.1)), (ball(0.3, 1), pose(0, 1, -4))
    scene = scene_of(ground=sheet(ground), wall=wall, mover=mover)
    camera, lights = ps.Camera((-0.4, 1.5, 1.5), (0, 0, 0)), [ps.DirectionalLight((-1, -1, 0))]
    passes = [ps.ShadowMapPass(256, filter="hard")]
    graph = make_graph(scene, size=size, camera=camera, lights=lights, passes=passes, ambient=0)
    frames = []
    for step in range(12):
        change(graph, step)
        points, is_lit = rays.on_plane(camera, size), graph.capture()[..., 0] > 0
        near = (np.abs(points[..., 0]) < 0.04) & (np.abs(points[..., 2]) < 0.8)
        frames.append((KDTree(points[near]), is_lit[near]))
    differs = []
    for (tree, lit), (other, other_lit) in combinations(frames, 2):
        gap, nearest = other.query(tree.data)
        differs += list((lit != other_lit[nearest])[gap < 0.0006])
    assert len(differs) > 200
    return np.mean(differs)


def walk(graph, step):
    graph.camera.eye, graph.camera.target = (0.013 * step - 0.4, 1.5, 1.5), (0.013 * step, 0, 0)


CHANGES = {
    "walk": walk,
    "turn": lambda graph, step: setattr(graph.camera, "target", (0.05 * step, 0, -0.03 * step)),
    "zoom": lambda graph, step: setattr(graph.camera, "fov", 60 - 0.7 * step),
    "another object": lambda graph, step: graph.set_transforms(
        ["mover"], [pose(0.6 * step, 1 + 0.6 * step, -4 - 0.7 * step)]
    ),
}


@pytest.mark.parametrize("ground", [12, 4000])
@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_shadow_edges_hold_still(make_graph, ground, change):
    sliding = crawl(make_graph, ground, lambda g, step: setattr(g.passes[0], "size", 250 + step))
    assert sliding > 0.03
    assert crawl(make_graph, ground, change) < 0.012


def test_a_catcher_shows_only_its_shadow(make_graph):
    case = in_yard(sun(50, 70))
    graph = make_graph(case.scene, camera=case.camera, lights=[case.light], ambient=0.25)
    graph.background, graph.node("ground").shadow_catcher = (1, 1, 1, 0), True
    picture, truth = graph.capture(), rays.trace(case.scene, case.camera, case.light, SIZE)
    on_ground = np.abs(truth.sight.point[..., 1]) < 1e-6
    ground = truth.judged & on_ground & ~rays.near_edges(truth.lit, 2)
    lost = np.sin(np.radians(50)) / (np.sin(np.radians(50)) + 0.25)
    assert (picture[ground & truth.lit, 3] == 0).all()
    assert np.abs(picture[ground & ~truth.lit] - (0, 0, 0, 255 * lost)).max() <= 1
    assert (picture[truth.judged & (truth.sight.point[..., 1] > 0.01), 3] == 255).all()
    assert picture[0, 0, 3] == 0

    graph.background = "#80c0ff"
    behind = rays.decode(np.array([0x80, 0xC0, 0xFF]) / 255)
    assert rays.error(graph.capture()[ground & ~truth.lit], behind * (1 - lost)) <= 1


def test_the_map_is_fitted_to_the_casters_on_a_ground_that_casts_nothing(graph_of):
    graph = graph_of(CASES["glider"]())
    graph.node("ground").casts_shadows = False
    graph.draw()
    assert graph.stats.maps_redrawn == 1
    assert rays.judge(graph).wrong < 0.02
