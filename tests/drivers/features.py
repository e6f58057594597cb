"""Settings that, between them, use every shader. Each function yields once for each frame."""

import numpy as np
import trimesh

import pyglet_shadows as ps
from pyglet_shadows.doctor.probe_rig import animated
from tests.embedding import games
from tests.support.shapes import pane, pose, yard

SIZE = (32, 24)
IMAGE = np.random.default_rng(0).random((4, 4, 4))
MAPS = ("texture", "normal_texture", "emissive_texture", "metallic_roughness_texture")


def everything():
    scene = yard()
    scene.add_geometry(pane(1), "leaf", "leaf", transform=pose(2, 1, 2))
    scene.add_geometry(trimesh.PointCloud(np.eye(3), np.eye(3)), "dust", "dust")
    scene.geometry["ball"].metadata["flat_shading"] = True
    return scene


def dress(graph):
    maps = dict.fromkeys(MAPS, IMAGE)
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
    graph.spawn(animated(pane(1), (0, 1, 0)), matrix=pose(y=1)).play(0).time = 0.5
    graph.lights = [sun(), ps.PointLight((0, 4, 0))]
    graph.passes = [
        *(ps.PlanarShadowPass(), ps.PlanarShadowPass(color="#000000"), ps.BlobShadowPass()),
        *(ps.ShadowVolumePass(view="volumes"), ps.PolygonShadowPass(), ps.ScanlineShadowPass()),
    ]
    yield


def cut_outs_beside_volumes_without_gather(graph):
    graph.node("leaf").material = ps.Material(texture=IMAGE, alpha_cutoff=0.5)
    graph.passes = [ps.ShadowVolumePass(), ps.ShadowMapPass(32, lights=[])]
    graph._engine.device.has_texture_gather = False
    yield


def a_games_batch(graph):
    batch = games.yard_batch()
    graph.add_batch(batch)
    graph.passes = [ps.ShadowMapPass(32), ps.PlanarShadowPass()]
    yield
    graph.remove_batch(batch)
    graph.add_batch(lambda view, projection: batch.draw())  # which has no vertices to read
    graph.samples = 4
    yield


def a_batch_alone(graph):
    graph.scene, graph.passes = None, [ps.ShadowMapPass(32)]
    graph.add_batch(games.yard_batch())
    yield


def physical_under_a_sky(graph):
    dress(graph)
    graph.node("leaf").material.occlusion_texture = IMAGE
    graph.node("pole").material = ps.Material(transparency="additive")
    graph.environment, graph.shading = ps.Environment.sky(), "physical"
    graph.passes = [ps.AmbientOcclusionPass(), ps.FogPass(), ps.ToneMapPass()]
    yield
    graph.node("ball").visible = graph.node("cube").visible = False
    graph.shading, graph.passes = "phong", [ps.ToneMapPass("aces")]
    yield


def the_most_textures(graph):
    """Glass with every map, under every kind of light, with a pass for each soft lamp."""
    maps = {name: IMAGE.copy() for name in (*MAPS, "occlusion_texture", "thickness_texture")}
    for name in ("dust", "pole", "ball", "cube", "ground"):
        graph.node(name).visible = False
    glass = {"transparency": "refractive", "opacity": 0.2, "attenuation_color": "#8080ff"}
    graph.node("leaf").material = ps.Material(**maps, **glass, emissive=0.1, thickness=1)
    soft = [ps.PointLight((x, 4, 0), radius=0.1) for x in range(6)]
    others = [sun(), ps.SpotLight((0, 5, 0), (0, -1, 0), texture=IMAGE)]
    others += [ps.PointLight((x / 10, 2, 3), range=3) for x in range(40)]
    graph.lights, graph.samples = [*soft, *others], 4
    graph.environment, graph.shading = ps.Environment.sky(), "physical"
    graph.passes = [ps.ShadowMapPass(32, lights=each) for each in (*zip(soft), others)]
    graph.passes += [ps.AmbientOcclusionPass(), ps.FogPass(), ps.ToneMapPass()]
    yield


def the_most_suns(graph):
    graph.node("dust").visible = False
    graph.lights = [ps.DirectionalLight((x / 32, -1, 0), intensity=1 / 32) for x in range(32)]
    graph.passes = [ps.ShadowMapPass(32)]
    yield


FEATURES = [
    *(maps_and_fog, views_and_filters, other_methods, a_games_batch, physical_under_a_sky),
    *(a_batch_alone, the_most_textures, the_most_suns, cut_outs_beside_volumes_without_gather),
]
