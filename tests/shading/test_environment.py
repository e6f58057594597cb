"""Light from all round: its files, the sky, diffuse light, and fog."""

import numpy as np
import pytest
from PIL import Image

import pyglet_shadows as ps
from tests.support import rays
from tests.support.shapes import box, pose, scene_of, sheet

from .spheres import SIZE, ball_graph, directions, on_ball

WAYS, AREAS = directions(64)
HEADER = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n"
PACKED_ROW = b"\2\2\0\10" + b"\x88\x80" + b"\x84\x40\4\1\2\3\4" + b"\x88\0" + b"\x88\x82"


@pytest.fixture(scope="module")
def compass():
    """Its colour is the direction."""
    return ps.Environment(0.5 + 0.45 * WAYS)


def test_diffuse_light_is_the_cosine_weighted_sum_even_with_a_sun(make_graph):
    radiance = np.where(WAYS > 0, 0.3, 0.02)
    radiance[20, 90] = (900, 700, 500)
    graph = ball_graph(make_graph, ps.Material((1, 1, 1)), environment=ps.Environment(radiance))
    inside, normal, _ = on_ball()
    weights = np.maximum(normal[::7] @ WAYS.reshape(-1, 3).T, 0) * AREAS.ravel() / np.pi
    expected = weights @ radiance.reshape(-1, 3)
    assert rays.linear(graph.capture())[inside][::7] == pytest.approx(expected, abs=0.012)


def test_even_radiance_is_ambient_light(make_graph):
    graph = ball_graph(make_graph, ps.Material("#c08040", specular=1, shininess=4), ambient=0.7)
    expected = graph.capture().astype(int)
    graph.environment = ps.Environment(np.ones((3, 5, 3)), intensity=0.7, visible=False)
    graph.ambient = 0
    assert np.abs(graph.capture() - expected).max() <= 1


def test_phong_has_the_highlight_of_a_sun_in_the_image(make_graph):
    radiance = np.zeros_like(WAYS)
    radiance[20, 120] = 0.6 * np.pi / AREAS[20, 120]
    sun = ps.DirectionalLight(-WAYS[20, 120], intensity=0.6)
    graph = ball_graph(make_graph, ps.Material((0, 0, 0), specular=1), lights=[sun], ambient=0)
    expected = rays.linear(graph.capture())[..., 0]
    graph.lights, graph.environment = [], ps.Environment(radiance, visible=False)
    seen = rays.linear(graph.capture())[..., 0]
    assert seen.sum() == pytest.approx(expected.sum(), rel=0.25)
    assert expected.flat[seen.argmax()] > 0.9 * expected.max()


@pytest.mark.parametrize(
    ("rotation", "up", "image_from_world"),
    [
        (0, (0, 1, 0), np.eye(3)),
        (90, (0, 1, 0), [[0, 0, -1], [0, 1, 0], [1, 0, 0]]),
        (0, (0, 0, 2), [[1, 0, 0], [0, 0, 1], [0, -1, 0]]),
    ],
)
def test_the_sky_and_a_mirror_show_each_direction(
    make_graph, compass, rotation, up, image_from_world
):
    compass.rotation, compass.up = rotation, up
    mirror = ps.Material((1, 1, 1), metallic=1, roughness=0)
    graph = ball_graph(make_graph, mirror, environment=compass, shading="physical")
    inside, normal, to_eye = on_ball(0.5)
    mirrored = 2 * normal * (normal @ to_eye)[:, None] - to_eye
    expected = 0.5 + 0.45 * mirrored @ np.transpose(image_from_world)
    assert rays.linear(graph.capture())[inside] == pytest.approx(expected, abs=0.025)

    graph.node("ball").shadow_catcher = True  # which lets the sky through
    for eye in ((2, 1, 3), (0.1, -2, -1)):
        graph.camera = ps.Camera(eye, (0, 0, 0), fov=100)
        expected = 0.5 + 0.45 * rays.eye_rays(graph.camera, SIZE)[1] @ np.transpose(
            image_from_world
        )
        assert rays.linear(graph.capture()) == pytest.approx(expected, abs=0.015)


def test_a_changing_sky_compiles_and_uploads_nothing(make_graph):
    graph = ball_graph(make_graph, ps.Material((1, 1, 1)), environment=ps.Environment.sky())
    graph.capture()
    textures = set(graph._engine.device.resources)
    graph.environment = sky = ps.Environment.sky("#ff0000", "#00ff00", "#0000ff", rotation=30)
    sky.intensity, sky.zenith = 0.5, 2
    for target, expected in (
        ((5, 9, 0), (1, 1, 1)),
        ((9, 0, 0), (0, 0.5, 0)),
        ((5, -9, 0), (0, 0, 0.5)),
    ):
        graph.camera = ps.Camera((5, 0, 0), target, orthographic=True, near=0.1, far=1)
        assert rays.linear(graph.capture())[0, 0] == pytest.approx(expected, abs=0.01)
        assert graph.stats.shaders_compiled == 0
    assert graph._engine.device.resources == textures


@pytest.mark.parametrize("falloff", [0, 0.05])
def test_far_fog_meets_the_sky_without_a_seam(make_graph, falloff):
    scene = scene_of(ground=sheet(2000), tower=(box(300, 400, 9), pose(z=-900)))
    camera = ps.Camera((0, 2, 0), (0, 2, -1))
    fog = ps.FogPass(color="#c08060", density=0.05, height_falloff=falloff)
    sky = ps.Environment.sky("#0000ff", "#00ff00")
    graph = make_graph(scene, size=SIZE, camera=camera, passes=[fog], environment=sky)
    graph.node("tower").visible = False
    picture = graph.capture().astype(int)
    assert np.abs(picture[47:49, :, :3] - (192, 128, 96)).max() <= 25
    assert np.abs(picture[47, :, :3] - (192, 128, 96)).max() <= 2
    assert falloff or picture[0, 48, 2] > 200
    if not falloff:
        graph.node("tower").visible = True
        assert np.abs(graph.capture() - picture).max() <= 3


def test_an_hdr_file_flat_packed_and_flipped(tmp_path):
    flat_row = bytes([128, 64, 32, 140] * 7 + [9, 9, 9, 0])
    packed = np.array([[128] * 8, [64] * 4 + [1, 2, 3, 4], [0] * 8]).T / 64
    expected = np.array([packed, [[2048, 1024, 512]] * 7 + [[0, 0, 0]]])
    path = tmp_path / "a.hdr"
    header = HEADER.replace(b"\n\n", b"\nEXPOSURE=4\n\n")
    path.write_bytes(header + b"+Y 2 -X 8\n" + PACKED_ROW + flat_row)
    assert ps.Environment(path).image == pytest.approx(expected[::-1, ::-1] / 4)


def test_a_picture_is_srgb(tmp_path):
    pixels = np.array([[[255, 128, 0]], [[0, 10, 200]]], np.uint8)
    Image.fromarray(pixels).save(tmp_path / "a.png")
    assert ps.Environment(tmp_path / "a.png").image == pytest.approx(rays.decode(pixels / 255))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "does not start with"),
        (b"v/1\x01", "OpenEXR"),
        (b"#?RADIANCE\n", "header has no end"),
        (HEADER.replace(b"rgbe", b"xyze"), "only RGBE"),
        (b"#?RGBE\nEXPOSURE=dark\n\n", "EXPOSURE"),
        (HEADER + b"+X 8 -Y 1\n", "its size"),
        (HEADER + b"-Y 0 +X 8\n", "no pixels"),
        (HEADER + b"-Y 900000 +X 900000\n", "too many pixels"),
        (HEADER + b"-Y 16000 +X 16000\n", "too many pixels"),
        (HEADER + b"-Y 1 +X 9\n" + PACKED_ROW, "not as wide"),
        (HEADER + b"-Y 1 +X 8\n\2\2\0\10\x89\1", "past the end"),
        (HEADER + b"-Y 1 +X 8\n\2\2\0\10\0\0", "empty run"),
        (HEADER + b"-Y 1 +X 1\n\xff\xff\xff\xff", "infinite"),
        *((HEADER + b"-Y 1 +X 8\n" + PACKED_ROW[:n], "ends before") for n in (0, 5, 10, 16)),
    ],
)
def test_a_damaged_file_is_named(tmp_path, data, words):
    (tmp_path / "bad.hdr").write_bytes(data)
    with pytest.raises(ps.ShadowsError, match=f"bad.hdr.*{words}"):
        ps.Environment(tmp_path / "bad.hdr")


@pytest.mark.parametrize(
    ("image", "words"),
    [
        ("nowhere.hdr", "no file"),
        (np.ones((4, 8)), "shape"),
        (np.full((2, 2, 3), np.nan), "NaN"),
        (-np.ones((2, 2, 3)), "negative"),
        (np.broadcast_to(1.0, (9000, 9000, 3)), "too many pixels"),
        (None, "expected an image"),
    ],
)
def test_a_bad_image_is_refused(image, words):
    with pytest.raises(ps.ShadowsError, match=words):
        ps.Environment(image)


@pytest.mark.parametrize("shading", ["phong", "physical"])
def test_glass_mirrors_fresnels_share_and_shows_the_sky_through(make_graph, shading):
    behind_the_eye = ps.Environment(np.where(WAYS[..., 2:] > 0, (5.0, 0, 0), (0, 0.5, 0)))
    camera = ps.Camera((0, 0, 4), (0, 0, 0), fov=20)
    glass = ps.Material((1, 1, 1), opacity=0, transparency="refractive", roughness=0)
    graph = ball_graph(
        make_graph, glass, camera=camera, environment=behind_the_eye, shading=shading
    )
    mirrored = 2 * 0.04 / 1.04  # by two surfaces, with all the bounces between them
    expected = (5 * mirrored, 0.5 * (1 - mirrored), 0)
    assert rays.linear(graph.capture())[48, 48] == pytest.approx(expected, abs=0.015)
