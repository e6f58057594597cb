"""Mesa accepts much that other drivers refuse, so the reference compiler reads the shaders too."""

import shutil
import subprocess

import numpy as np
import pyglet
import pytest
import trimesh

import pyglet_shadows as ps
from pyglet_shadows.gpu.program import Program
from tests.support.shapes import pane, pose, yard

SUFFIXES = {"vertex": "vert", "geometry": "geom", "fragment": "frag"}
IMAGE = np.random.default_rng(0).random((4, 4, 4))


def everything():
    scene = yard()
    scene.add_geometry(pane(1), "leaf", "leaf", transform=pose(2, 1, 2))
    scene.add_geometry(trimesh.PointCloud(np.eye(3), np.eye(3)), "dust", "dust")
    return scene


def dress(graph):
    maps = {"texture": IMAGE, "normal_texture": IMAGE, "emissive_texture": IMAGE}
    graph.node("leaf").material = ps.Material(**maps, alpha_cutoff=0.5, emissive=0.2, specular=1)
    graph.node("ball").material = ps.Material(opacity=0, transparency="refractive", ior=(1, 2, 3))
    graph.node("cube").material = ps.Material(opacity=0.5, transparency="filtered")
    graph.node("ground").shadow_catcher = True


def sun(**more):
    return ps.DirectionalLight((-1, -2, -1), **more)


def maps_and_fog(graph):
    dress(graph)
    graph.lights = [sun(angular_radius=1), ps.SpotLight((0, 5, 0), (0, -1, 0), texture=IMAGE)]
    graph.passes = [ps.ShadowMapPass(32, normal_offset=1, distance=50), ps.FogPass(hint="fastest")]
    yield
    graph.node("world").material = graph.node("ball").material = graph.node("cube").material = None
    graph.lights, graph.samples, graph.camera.orthographic = [ps.PointLight((0, 4, 0))], 4, True
    graph.passes = [ps.ShadowMapPass(32), ps.FogPass(shafts=True, height_falloff=1, shaft_steps=2)]
    yield


def views_and_filters(graph):
    graph.node("dust").visible = False
    for view, name in zip(ps.ShadowMapPass.VIEWS[2:], ["hard", "pcf5", "pcf3"] * 3, strict=False):
        graph.passes = [ps.ShadowMapPass(32, view=view, filter=name)]
        yield


def other_methods(graph):
    graph.lights = [sun(), ps.PointLight((0, 4, 0))]
    graph.passes = [
        *(ps.PlanarShadowPass(), ps.PlanarShadowPass(color="#000000"), ps.BlobShadowPass()),
        *(ps.ShadowVolumePass(view="volumes"), ps.PolygonShadowPass(), ps.ScanlineShadowPass()),
    ]
    yield


def a_games_batch(graph):
    graph.add_batch(pyglet.graphics.Batch())
    graph.add(ps.PlanarShadowPass())
    yield


def physical_under_a_sky(graph):
    dress(graph)
    leaf = graph.node("leaf").material
    leaf.metallic_roughness_texture, leaf.occlusion_texture = IMAGE, IMAGE
    graph.environment, graph.shading = ps.Environment.sky(), "physical"
    graph.passes = [ps.AmbientOcclusionPass(), ps.FogPass(), ps.ToneMapPass()]
    yield
    graph.node("ball").visible = graph.node("cube").visible = False
    graph.shading, graph.passes = "phong", [ps.ToneMapPass("aces")]
    yield


@pytest.mark.parametrize(
    "frames", [maps_and_fog, views_and_filters, other_methods, a_games_batch, physical_under_a_sky]
)
def test_the_reference_compiler_accepts_the_shaders(make_graph, monkeypatch, tmp_path, frames):
    assert shutil.which("glslangValidator"), "install the package glslang-tools"
    programs, link = [], Program._link
    monkeypatch.setattr(Program, "_link", lambda *call: (programs.append(call[1]), link(*call)))
    graph = make_graph(everything(), size=(32, 24))
    for _ in frames(graph):
        graph.capture()
    assert len(programs) >= 4
    for stages in programs:
        paths = [tmp_path / f"shader.{SUFFIXES[stage]}" for stage in stages]
        for path, source in zip(paths, stages.values(), strict=True):
            path.write_text(source.text)
        done = subprocess.run(["glslangValidator", "-l", *paths], capture_output=True, text=True)
        assert done.returncode == 0, list(stages.values())[-1].locate(done.stdout)
