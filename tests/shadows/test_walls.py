"""No light gets through walls, round their feet, or onto what is turned away from it."""

import numpy as np
import pytest

import pyglet_shadows as ps
from tests.benchmarks.scenes import Case, sun
from tests.methods import stage
from tests.support import rays
from tests.support.shapes import box, hills, leaves, pane, pose, scene_of, sheet, terrain

SIZE = (160, 120)


def room(light, thickness=0.0):
    """Closed, with the eye inside. It is sunk into the field, whose top is its floor."""
    walls = {"room": (box(6, 4, 6), pose(y=-1))}
    if thickness:
        walls["outside"] = box(6 + 2 * thickness, 4 + thickness, 6 + 2 * thickness), pose(y=-1)
    scene = scene_of(field=(box(200, 1, 200), pose(y=-1)), **walls)
    return Case(scene, light, (-1.8, 1.6, 1.8), (3, 1.2, -3), fov=70)


def hall(light):
    """A wall from floor to ceiling, with the eye on the side that is away from the lamp."""
    slab = box(40, 0.2, 40)
    scene = scene_of(
        floor=(slab, pose(y=-0.2)), roof=(slab, pose(y=3)), wall=(box(40, 3.2, 0.05), pose(y=-0.1))
    )
    return Case(scene, light, (0, 1.6, 3), (2, 1.3, 0), fov=70)


def slanted_hall(thickness, **settings):
    """Along no axis, so that the wall's box holds the lamp."""
    turn, slab = pose(turn=0.7), box(40, 0.2, 40)
    scene = scene_of(
        floor=(slab, turn @ pose(y=-0.2)),
        roof=(slab, turn @ pose(y=3)),
        wall=(box(40, 3.2, thickness), turn @ pose(y=-0.1)),
    )
    lamp, eye, target = np.array([(-2, 1.4, -10), (0, 1.6, 2), (3, 1.4, 0)]) @ turn[:3, :3].T
    return Case(scene, ps.PointLight(lamp, intensity=3, **settings), eye, target, fov=70)


SEALED = {
    "sun": lambda: room(sun(40, 120)),
    "low sun": lambda: room(sun(9, 160)),
    "high sun, millimetres": lambda: room(sun(70, 140)).placed(scale=1e-3),
    "sun behind the eye, far out": lambda: room(sun(30, -50)).placed(offset=(4e5, 0, 5e6)),
    "sun along a wall": lambda: room(sun(45, 90), 0.3),
    "lamp outside": lambda: room(ps.PointLight((9, 5, -7))),
    "lamp near a ceiling": lambda: hall(ps.PointLight((-3, 2.6, -8))),
    "spot, kilometres": lambda: hall(ps.SpotLight((4, 1, -6), (0, 0, 1), 50)).placed(scale=1e3),
    "ranged lamp": lambda: hall(ps.PointLight((1, 0.5, -4), range=15)),
    "lamp behind a slanted wall": lambda: slanted_hall(0.1),
    "ranged lamp behind a slanted wall": lambda: slanted_hall(0.3, range=18),
    "soft lamp": lambda: hall(ps.PointLight((0, 2, -6), radius=0.2)),
    "soft sun": lambda: room(ps.DirectionalLight((-1, -1, 0.6), angular_radius=2)),
}


def lit_pixels(make_graph, case, step, samples):
    settings = {"camera": case.camera, "lights": [case.light], "passes": [step], "ambient": 0}
    return (
        make_graph(case.scene, size=SIZE, samples=samples, **settings).capture()[..., 1] > 20
    ).sum()


@pytest.mark.parametrize("name", SEALED)
@pytest.mark.parametrize(("size", "samples"), [(512, 1), (2048, 4)])
def test_a_sealed_room_is_dark(make_graph, name, size, samples):
    assert lit_pixels(make_graph, SEALED[name](), ps.ShadowMapPass(size), samples) <= 4


@pytest.mark.parametrize("filter", ["hard", "bilinear", "pcf3", "pcf5"])
def test_it_is_dark_with_every_filter(make_graph, filter):
    assert lit_pixels(make_graph, SEALED["sun"](), ps.ShadowMapPass(512, filter=filter), 1) <= 4


@pytest.mark.parametrize("method", stage.EXACT)
def test_it_is_dark_with_every_exact_method(make_graph, method):
    for name in ("sun", "lamp near a ceiling"):
        assert lit_pixels(make_graph, SEALED[name](), method(), 1) <= 4


def test_the_judge_sees_light_in_a_crease(make_graph):
    case = SEALED["sun"]()
    graph = make_graph(case.scene, size=SIZE, camera=case.camera, lights=[case.light], ambient=0)
    assert rays.judge(graph).seep <= 0.02
    graph.passes[0].bias = 10
    assert rays.judge(graph).seep > 0.1


@pytest.mark.parametrize("light", [sun(35, 20), sun(8, -30), ps.PointLight((1, 2, 4))])
def test_the_lit_foot_of_a_wall_has_no_dark_line(make_graph, light):
    scene = scene_of(floor=sheet(30), wall=(box(30, 3, 0.1), pose(y=-0.1)))
    camera = ps.Camera((1, 1.5, 3), (0, 0, 0))
    graph = make_graph(scene, size=SIZE, samples=4, camera=camera, lights=[light], ambient=0)
    is_front = rays.look(scene, camera, SIZE).solid
    assert rays.kept_light(graph)[is_front].min() > 0.9


@pytest.mark.parametrize("method", [ps.ShadowMapPass, ps.ShadowVolumePass])
def test_no_bump_catches_a_light_behind_its_wall(make_graph, method):
    lean = 0.6 * np.sin(np.linspace(0, 16 * np.pi, 64))[None].repeat(2, 0)
    bumps = np.dstack([lean, 0 * lean, np.sqrt(1 - lean**2)]) / 2 + 0.5
    camera = ps.Camera((0, 0, 2), (0, 0, 0))
    graph = make_graph(
        scene_of(wall=pane(6)), size=SIZE, camera=camera, passes=[method()], ambient=0
    )
    graph.node("wall").material = ps.Material(normal_texture=bumps)
    for behind in (0.02, 0.4, -0.2):
        for light in ps.DirectionalLight((-1, 0, behind)), ps.PointLight((5, 0, -5 * behind)):
            graph.lights = [light]
            assert graph.capture()[..., 1].any() == (behind < 0)


@pytest.mark.parametrize(
    ("cells", "to_sun", "scale"),
    [(24, (1, 0.25, 0.2), 1), (32, (-0.4, 0.12, 1), 1e3), (48, (1, 0.35, 1), 1e-2)],
)
def test_smooth_hills_under_a_low_sun_have_no_teeth_and_no_lit_patches(
    make_graph, cells, to_sun, scale
):
    to_sun, land = rays.unit(np.array(to_sun)), terrain(hills, 40, cells).apply_scale(scale)
    camera = ps.Camera(
        (0, 20 * scale, 0), (0, 0, 0), up=(0, 0, -1), orthographic=True, height=22 * scale
    )
    light = ps.DirectionalLight(-to_sun, intensity=2)
    graph = make_graph(land, size=SIZE, samples=4, camera=camera, lights=[light], ambient=0)
    points = rays.on_plane(camera, SIZE) / scale
    points[..., 1] = hills(points[..., 0], points[..., 2])
    steps = np.arange(0.2, 30, 0.2)[:, None, None]
    x, y, z = np.moveaxis(points + steps[..., None] * to_sun, -1, 0)
    gaps = np.where(np.maximum(abs(x), abs(z)) < 20, y - hills(x, z), np.inf)
    is_clear, is_deep = (gaps > 0.02 * steps).all(axis=0), (gaps < -0.25).any(axis=0)
    is_lit = graph.capture()[..., 1] > 10
    assert is_clear.mean() > 0.1 and is_deep.mean() > 0.02
    assert (is_clear & ~is_lit).sum() + (is_deep & is_lit).sum() <= 2


@pytest.mark.parametrize("light", [sun(60, 30), ps.PointLight((1, 6, 2))])
def test_cut_outs_agree_with_rays(make_graph, light):
    scene = scene_of(
        floor=sheet(20), upper=(sheet(2), pose(0.5, 2, 0.5, 1)), lower=(sheet(3), pose(y=1))
    )
    graph = make_graph(scene, size=SIZE, camera=stage.camera(), lights=[light], ambient=0)
    graph.node("upper").material = graph.node("lower").material = ps.Material(
        texture=leaves(512), alpha_cutoff=0.5
    )
    score = rays.judge(graph)
    assert score.shadowed > 1
    assert score.wrong <= 0.2
    assert score.acne + score.leak + score.seep <= 0.01
