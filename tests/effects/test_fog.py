"""Fog against its formulas, and against numerical integration."""

import numpy as np
import pytest

import pyglet_shadows as ps
from tests.conftest import SIZE
from tests.support import rays
from tests.support.shapes import box, pane, pose, scene_of, sheet

CAMERA = ps.Camera((0, 4, 8), (0, 0, 3), fov=50)
GREY, FOG = (0.3, 0.6, 0.2), (0.9, 0.5, 0.7)
SETTINGS = {"color": FOG, "density": 0.06, "start": 5, "end": 14}
CLEARNESS = {
    "linear": lambda z: np.clip((14 - z) / 9, 0, 1),
    "exp": lambda z: np.exp(-0.06 * z),
    "exp2": lambda z: np.exp(-((0.06 * z) ** 2)),
    "gaussian": lambda z: np.exp(-0.06 * z**2),
}


def fogged(clear, inside=GREY):
    return clear[..., None] * rays.decode(inside) + (1 - clear[..., None]) * rays.decode(FOG)


@pytest.fixture
def in_fog(make_graph):
    def make(fog, scene=None, camera=CAMERA, **more):
        scene = scene or scene_of(floor=sheet(200))
        graph = make_graph(scene, camera=camera, lights=[], ambient=1, passes=[fog], **more)
        graph.node("world").material = ps.Material(GREY)
        return graph

    return make


@pytest.mark.parametrize("mode", CLEARNESS)
@pytest.mark.parametrize(("hint", "samples"), [("nicest", 1), ("dont_care", 4)])
def test_each_mode_is_its_formula(in_fog, mode, hint, samples):
    z = np.linalg.norm(rays.on_plane(CAMERA, SIZE) - CAMERA.eye, axis=-1)
    picture = in_fog(ps.FogPass(mode, hint=hint, **SETTINGS), samples=samples).capture()
    assert rays.error(picture, fogged(CLEARNESS[mode](z))) <= 2


def test_depth_along_the_axis_is_an_option(in_fog):
    z = (rays.on_plane(CAMERA, SIZE) - CAMERA.eye) @ rays.unit(CAMERA.target - CAMERA.eye)
    picture = in_fog(ps.FogPass("exp", distance="depth", **SETTINGS)).capture()
    assert rays.error(picture, fogged(CLEARNESS["exp"](z))) <= 2


def test_fastest_takes_f_from_the_vertices(in_fog):
    camera, fog = ps.Camera((0, 0, 4), (0, 0, 0)), ps.FogPass("exp2", hint="fastest", **SETTINGS)
    picture = in_fog(fog, scene_of(wall=pane(16)), camera).capture()
    assert rays.error(picture, fogged(CLEARNESS["exp2"](np.array(12.0)))) <= 2


@pytest.mark.parametrize("samples", [1, 4])
def test_full_fog_and_the_background_are_exactly_the_fogs_colour(in_fog, samples):
    fog = ps.FogPass("linear", color=(37, 142, 201), start=0, end=1)
    graph = in_fog(fog, camera=ps.Camera((0, 4, 8), (0, 4, 0)), samples=samples)
    assert (graph.capture() == (37, 142, 201, 255)).all()
    graph.background = "#102030"
    assert graph.capture()[0, 0].tolist() == [0x10, 0x20, 0x30, 255]


@pytest.mark.parametrize(
    ("shadows", "inside"),
    [
        (ps.ShadowMapPass(), rays.encode(0.1)),
        (ps.PlanarShadowPass(), rays.encode(0.1)),
        (ps.PlanarShadowPass(color=(0.5, 0, 0)), (0.5, 0, 0)),
    ],
    ids=["map", "planar", "flat"],
)
def test_a_shadow_is_fogged_like_its_surface(make_graph, shadows, inside):
    scene = scene_of(floor=sheet(200), roof=(sheet(150), pose(y=30)))
    passes, lights = [ps.FogPass("exp", **SETTINGS), shadows], [ps.DirectionalLight((0, -1, 0))]
    graph = make_graph(scene, camera=CAMERA, lights=lights, passes=passes, ambient=0.1)
    z = np.linalg.norm(rays.on_plane(CAMERA, SIZE) - CAMERA.eye, axis=-1)
    assert rays.error(graph.capture(), fogged(CLEARNESS["exp"](z), inside)) <= 2


@pytest.mark.parametrize("up", [(0, 1, 0), (2, 0, 0), (1, -1, 0.5)])
@pytest.mark.parametrize("orthographic", [False, True])
def test_height_fog_is_the_integral_of_its_density(in_fog, up, orthographic):
    size = (41, 31)  # odd, so that the middle row and column of rays are exactly level
    camera = ps.Camera((0, 1, 9), (0, 1, 0), orthographic=orthographic)
    fog = ps.FogPass("exp", height_falloff=0.7, base_height=0.5, up=up, **SETTINGS)
    picture = in_fog(fog, scene_of(wall=pane(60)), camera, size=size).capture()
    starts, ends = rays.eye_rays(camera, size)[0], rays.on_plane(camera, size, normal=(0, 0, 1))
    steps = (np.arange(400) + 0.5)[:, None, None, None] / 400
    heights = (starts + steps * (ends - starts)) @ rays.unit(np.array(up, float))
    z = np.exp(-0.7 * (heights - 0.5)).mean(axis=0) * np.linalg.norm(ends - starts, axis=-1)
    assert rays.error(picture, fogged(np.exp(-0.06 * z))) <= 2


def test_height_fog_leaves_the_zenith_clear(in_fog):
    camera = ps.Camera((0, 1, 0), (0, 2, -1), fov=100)
    fog = ps.FogPass("exp", height_falloff=0.4, **SETTINGS)
    picture = in_fog(fog, camera=camera, background=GREY).capture()
    rise = rays.eye_rays(camera, SIZE)[1][..., 1]
    sky = rise > 0.02
    assert rays.error(picture[sky], fogged(np.exp(-0.06 * np.exp(-0.4) / 0.4 / rise[sky]))) <= 2


@pytest.mark.parametrize(
    "light",
    [
        ps.DirectionalLight((0.3, -1, 0), intensity=0.8),
        ps.PointLight((0, 6, 0), attenuation=(1, 0, 0.02)),
    ],
    ids=["sun", "lamp"],
)
def test_shafts_are_the_integral_of_the_lit_fog(make_graph, light):
    size, slat = (64, 48), box(1, 0.1, 5)
    slats = {f"slat{i}": (slat, pose(2 * i - 4, 4.5, 0)) for i in range(5)}
    scene = scene_of(wall=(pane(30), pose(0, 0, -4)), **slats)
    camera = ps.Camera((0.3, 1, 6), (0, 1, 0), fov=30)
    fog = ps.FogPass("exp", color=FOG, density=0.1, shafts=True, shaft_steps=256)
    graph = make_graph(scene, size=size, camera=camera, lights=[light], ambient=0.05)
    graph.node("wall").material = ps.Material("#000000")
    graph.add(fog)

    ends = rays.on_plane(camera, size, (0, 0, -4), (0, 0, 1))
    length, steps = np.linalg.norm(ends - camera.eye, axis=-1), (np.arange(200) + 0.5) / 200
    points = camera.eye + steps[:, None, None, None] * (ends - camera.eye)
    to_light, reach = rays.towards(light, points)
    lit = rays.Tracer(scene).cast(points, to_light)[0] >= reach
    strength = 1 / (1 + 0.02 * reach**2) if hasattr(light, "position") else 0.8
    hidden = 0.1 * np.exp(-0.1 * steps[:, None, None] * length) * length
    expected = (hidden * (0.05 + lit * strength)).mean(axis=0)[..., None] * rays.decode(FOG)
    assert np.ptp(rays.encode(expected)[..., 0]) > 0.08
    assert rays.error(graph.capture(), expected) <= 2


@pytest.mark.parametrize("mode", ["linear", "exp2"])
def test_parallel_rays_are_fogged_by_their_own_length(in_fog, mode):
    graph = in_fog(ps.FogPass(mode, **SETTINGS), size=(64, 48))
    for eye, height in [((0, 10, 0.01), 60), ((6, 6, 6), 8)]:
        graph.camera = camera = ps.Camera(eye, (0, 0, 0), orthographic=True, height=height)
        z = np.linalg.norm(
            rays.on_plane(camera, (64, 48)) - rays.eye_rays(camera, (64, 48))[0], axis=-1
        )
        assert rays.error(graph.capture(), fogged(CLEARNESS[mode](z))) <= 2


@pytest.mark.parametrize("samples", [1, 4])
def test_dark_fog_has_no_bands(in_fog, samples):
    """The mean of a few pixels follows the formula to a small part of one step of eight bits."""
    graph = in_fog(ps.FogPass("exp", color="#101010", density=0.06), samples=samples)
    graph.node("world").material = ps.Material("#000000")
    z = np.linalg.norm(rays.on_plane(CAMERA, SIZE) - CAMERA.eye, axis=-1)
    errors = graph.capture()[..., 1] - 255 * rays.encode(
        -np.expm1(-0.06 * z) * rays.decode(16 / 255)
    )
    assert np.abs(errors.reshape(60, 4, 80, 4).mean(axis=(1, 3))).max() < 0.2


def test_a_material_can_keep_fog_off(in_fog):
    scene = scene_of(sky=(pane(99), pose(z=-20)), moon=(pane(99), pose(50, 0, -10)))
    graph = in_fog(ps.FogPass("exp", **SETTINGS), scene, ps.Camera((0, 0, 0), (0, 0, -1)))
    graph.node("sky").material = ps.Material(GREY, unlit=True, fog=False)
    graph.node("moon").material = ps.Material("#ffffff", opacity=0.5, unlit=True, fog=False)
    picture = graph.capture()
    assert rays.error(picture[:, :150], rays.decode(GREY)) <= 1
    assert rays.error(picture[:, 180:], (rays.decode(GREY) + 1) / 2) <= 1
    graph.node("sky").material.fog = True
    assert rays.error(graph.capture()[120, 160], fogged(np.exp(-0.06 * np.array(20)))) <= 2
