"""Whichever allocation fails, the error says so, and the next frame is right."""

import numpy as np
import pyglet
import pytest

import pyglet_shadows as ps
from pyglet_shadows.gpu import gl_errors
from pyglet_shadows.gpu.textures import NEAREST, GpuTexture
from tests.support.shapes import yard

from . import features


class Refusals:
    """Stands for a driver that refuses allocations, a few places later in each frame."""

    def __init__(self, monkeypatch):
        self.count, self._granted, self._allowed = 0, 0, 0
        self._allocate = gl_errors.allocate
        for module in ("textures", "buffers"):
            monkeypatch.setattr(f"pyglet_shadows.gpu.{module}.allocate", self._try)

    def _try(self, what, nbytes, define):
        self._granted += 1
        if self._granted > self._allowed:
            define = self._refuse
        self._allocate(what, nbytes, define)

    def _refuse(self):
        # More and more are granted first, since a frame may start a group of them over.
        self.count += 1
        self._granted, self._allowed = 0, self.count // 12
        raise pyglet.gl.GLException("Out of memory")


@pytest.mark.parametrize(
    "frames",
    [
        features.maps_and_fog,
        features.other_methods,
        features.a_games_batch,
        features.physical_under_a_sky,
    ],
)
def test_a_graph_outlives_every_refusal(make_graph, monkeypatch, frames):
    calm, starved = (make_graph(features.everything(), size=features.SIZE) for _ in range(2))
    for graph in (calm, starved):
        next(frames(graph))
    expected, picture = calm.capture(), None
    refusals = Refusals(monkeypatch)
    while picture is None and refusals.count < 200:
        try:
            picture = starved.capture()
        except ps.ShadowsError as error:
            assert "the GPU ran out of memory" in str(error)
    assert refusals.count >= 4
    assert np.array_equal(picture, expected)
    assert starved.stats.gpu_bytes <= calm.stats.gpu_bytes + 4096


def test_the_driver_really_refusing(make_graph):
    class Greedy(ps.Pass):
        def run(self, frame):
            side, layers = frame.device.max_texture_size, frame.device.max_layers
            frame.cache.keep("vast", GpuTexture, "rgba32f", (side, side), NEAREST, layers)

    graph = make_graph(yard(), size=features.SIZE, passes=[ps.ShadowMapPass(32)])
    before = graph.capture()
    greedy = graph.add(Greedy())
    with pytest.raises(ps.ShadowsError, match=r"ran out of memory for a texture of \d+×\d+"):
        graph.capture()
    graph.remove(greedy)
    assert np.array_equal(graph.capture(), before)
    assert graph.stats.gpu_bytes < 2**24
