"""What the tests of the four methods share."""

import numpy as np

import pyglet_shadows as ps
from tests.support import rays, shapes

EXACT = [ps.ShadowVolumePass, ps.PolygonShadowPass, ps.ScanlineShadowPass]
ALL = [*EXACT, ps.BlobShadowPass]
LIGHTS = {
    "sun": lambda: ps.DirectionalLight((-1, -1.3, 0.4)),
    "spot": lambda: ps.SpotLight((3, 6, -1), (-3, -6, 1), 45),
    "point": lambda: ps.PointLight((-0.2, 2.6, 1.2)),
}
MOST_WRONG = 0.02  # percent


def camera(**settings):
    return ps.Camera((2, 4, 6), (0, 0.3, 0), fov=50, **settings)


def graph_of(make_graph, step, scene=None, light="sun", **settings):
    lights = [LIGHTS[light]() if isinstance(light, str) else light]
    defaults = {"camera": camera(), "lights": lights, "passes": [step], "ambient": 0}
    return make_graph(shapes.yard() if scene is None else scene, **(defaults | settings))


def assert_exact(graph, casters=None, shadowed=1.0):
    """The picture agrees with ray casts, and that many percent of it are in shadow."""
    score = rays.judge(graph, casters)
    assert score.wrong <= MOST_WRONG, score
    assert score.acne == score.leak == 0, score
    assert score.shadowed >= shadowed, score


def unshadowed(graph):
    passes, graph.passes = graph.passes, []
    picture = graph.capture()
    graph.passes = passes
    return picture


def darkening(graph):
    """By how many steps of 255 the passes darken each pixel."""
    return unshadowed(graph)[..., 1].astype(int) - graph.capture()[..., 1]


def on_ground(**nodes):
    return shapes.scene_of(ground=shapes.sheet(12), **nodes)


def scaled(*factors):
    return np.diag([*np.broadcast_to(factors, 3), 1.0])
