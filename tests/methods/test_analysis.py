"""The public functions that need no GL."""

import subprocess
import sys

import numpy as np
import pytest
import trimesh

import pyglet_shadows as ps
from tests.support import rays, shapes
from tests.support.shapes import box, pose, sheet

from . import stage
from .stage import on_ground

NOON = ps.DirectionalLight((0, -1, 0))


@pytest.mark.parametrize(
    ("light", "shadow"),
    [(ps.DirectionalLight((1, -2, 0.5)), 4), (ps.PointLight((0.3, 3, 0)), 4 * 1.5**2)],
)
def test_lit_area_under_a_roof(light, shadow):
    split = ps.split_by_light(on_ground(roof=(sheet(2), pose(y=1, turn=0.3))), light)
    assert split.lit_area["ground"].sum() == pytest.approx(144 - shadow, rel=1e-6)
    assert split.lit_area["roof"] == pytest.approx([2, 2])
    assert set(split.lit.graph.nodes_geometry) == {"ground", "roof"}
    assert list(split.shadowed.geometry) == ["ground"]
    assert split.shadowed.area == pytest.approx(shadow, rel=1e-6)


@pytest.mark.parametrize("angle", [2, 30, 60])
def test_a_spot_lights_a_disc(angle):
    split = ps.split_by_light(on_ground(), ps.SpotLight((1, 2, 0), (0, -1, 0), angle))
    disc = np.pi * (2 * np.tan(np.radians(angle))) ** 2
    assert split.lit_area["ground"].sum() == pytest.approx(disc, rel=1e-4)
    assert split.lit.area + split.shadowed.area == pytest.approx(144)


@pytest.mark.parametrize(("angle", "lit"), [(90, 144), (120, 288 - np.pi * 3), (180, 288)])
def test_a_wide_spot_leaves_a_disc_dark(angle, lit):
    scene = on_ground(ceiling=(sheet(12), pose(y=3)))
    split = ps.split_by_light(scene, ps.SpotLight((0, 2, 0), (0, -1, 0), angle))
    assert split.lit.area == pytest.approx(lit, rel=1e-4)


def test_faces_keep_their_order_and_their_front():
    ball = shapes.ball(1, 4)
    scene = shapes.scene_of(ball=(ball, pose(y=5) @ stage.scaled(-2, 2, 2)))
    split = ps.split_by_light(scene, ps.DirectionalLight((0.1, -1, 0.2)))
    facing = ball.face_normals * (-1, 1, 1) @ (-0.1, 1, -0.2) > 0
    assert np.allclose(split.lit_area["ball"], 4 * ball.area_faces * facing, atol=1e-7)
    lit = split.lit.geometry["ball"]
    source = lit.face_attributes["source_face"]
    assert np.allclose(lit.face_normals, ball.face_normals[source] * (-1, 1, 1))
    assert np.allclose(np.bincount(source, lit.area_faces, len(facing)), split.lit_area["ball"])


def test_glass_and_a_light_without_shadows_cast_nothing():
    glass = shapes.painted(box(2, 0.1, 2), (255, 255, 255, 100))
    split = ps.split_by_light(on_ground(glass=(glass, pose(y=1))), NOON)
    assert split.lit_area["ground"].sum() == pytest.approx(144)
    sun = ps.DirectionalLight((0, -1, 0), casts_shadows=False)
    split = ps.split_by_light(on_ground(roof=(sheet(2), pose(y=1))), sun)
    assert split.lit.area == pytest.approx(148)


def test_a_mesh_a_path_and_nothing(tmp_path):
    cube, reports = trimesh.creation.box(), []
    cube.export(tmp_path / "cube.stl")
    for model in (cube, tmp_path / "cube.stl"):
        (areas,) = ps.split_by_light(model, NOON, progress=reports.append).lit_area.values()
        assert areas.sum() == pytest.approx(1)
        assert reports[-1] == 1
    assert ps.split_by_light(trimesh.Scene(), NOON).lit_area == {}
    assert np.isnan(ps.scanline_mask(trimesh.Scene(), NOON, stage.camera(), (4, 3))).all()


@pytest.mark.parametrize("light", [*stage.LIGHTS, "narrow"])
def test_the_mask_agrees_with_rays(light):
    light = stage.LIGHTS.get(light, lambda: ps.SpotLight((3, 6, -1), (-3, -6, 1), 20))()
    scene, camera, size = shapes.yard(), stage.camera(), (200, 150)
    scene.add_geometry(shapes.pane(1), transform=pose(2, 0.6, 2, -0.6))  # seen from its dark side
    mask = ps.scanline_mask(scene, light, camera, size)
    truth = rays.trace(scene, camera, light, size)
    to_light, _ = rays.towards(light, truth.sight.point)
    lit = truth.lit & (rays.dot(to_light, truth.sight.normal) > 0)
    if isinstance(light, ps.SpotLight):
        lit &= rays.dot(-to_light, rays.unit(light.direction)) > np.cos(np.radians(light.angle))
    assert (mask != lit)[truth.sight.plain].mean() < 3e-4
    distance, _ = rays.Tracer(scene).cast(*rays.eye_rays(camera, size))
    assert np.array_equal(np.isnan(mask), np.isinf(distance))


def test_neither_touches_gl():
    program = (
        "import sys, trimesh, pyglet_shadows as ps\n"
        "cube, sun = trimesh.creation.box(), ps.DirectionalLight((0, -1, 0))\n"
        "ps.split_by_light(cube, sun)\n"
        "ps.scanline_mask(cube, sun, ps.Camera((2, 2, 2), (0, 0, 0)), (8, 8))\n"
        "sys.exit('pyglet.gl' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"scene": 3}, "scene must be a trimesh Scene"),
        ({"scene": "nowhere.glb"}, "nowhere.glb"),
        ({"light": ps.AreaLight((0, 1, 0), (0, -1, 0))}, "light must be a DirectionalLight"),
        ({"camera": ps.WindowCamera()}, "camera must be a Camera"),
        ({"size": (0, 4)}, "width must be at least 1"),
        ({"progress": 1}, "progress must be a function"),
    ],
)
def test_bad_arguments_are_named(changes, message):
    arguments = {"scene": on_ground(), "light": NOON, "camera": stage.camera(), "size": (4, 4)}
    with pytest.raises(ps.ShadowsError, match=message):
        ps.scanline_mask(**(arguments | changes))


def test_a_large_scene_is_refused():
    ball = shapes.ball(0.1, 4)
    scene = shapes.scene_of(**{f"ball{i}": (ball, pose(i)) for i in range(100)})
    with pytest.raises(ValueError, match="512,000 triangles are too many"):
        ps.split_by_light(scene, NOON)
