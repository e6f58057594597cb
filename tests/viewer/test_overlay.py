"""StatsOverlay."""

import numpy as np
import pyglet
import pytest
from pyglet.math import Mat4, Vec3

import pyglet_shadows as ps
from pyglet_shadows.host.overlay import StatsOverlay


def shown(graph, overlay):
    """The green of the window, top row first."""
    graph.draw()
    overlay.draw()
    gl, (width, height) = pyglet.gl, graph.window.get_framebuffer_size()
    pixels = np.empty((height, width, 4), np.uint8)
    gl.glReadPixels(0, 0, width, height, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, pixels.ctypes.data)
    return pixels[::-1, :, 1]


@pytest.mark.parametrize("background", ["#ffffff", "#000000"])
def test_it_is_legible_on_any_background(make_graph, background):
    graph = make_graph(background=background, samples=4)
    pixels = shown(graph, StatsOverlay(graph))
    card = pixels[10:80, 40:310]
    assert pixels[-1, 0] == int(background[3:5], 16)
    assert (card > 180).sum() > 200 and np.median(card) < 90


def test_it_ignores_and_keeps_what_the_game_has_set(make_graph):
    graph, gl = make_graph(background="#ffffff", samples=4), pyglet.gl
    window, overlay = graph.window, StatsOverlay(graph)
    overlay.update_period = 1e9
    expected, matrices = shown(graph, overlay), (window.projection, window.view)
    theirs = Mat4.perspective_projection(1, 1, 9), Mat4.from_translation(Vec3(5, 5, 5))
    try:
        window.projection, window.view = theirs
        gl.glEnable(gl.GL_DEPTH_TEST)
        assert (shown(graph, overlay) == expected).all()
        assert (window.projection, window.view) == theirs and gl.glIsEnabled(gl.GL_DEPTH_TEST)
    finally:
        window.projection, window.view = matrices
        gl.glDisable(gl.GL_DEPTH_TEST)


def test_the_text_changes_only_once_a_period(make_graph):
    graph = make_graph(samples=4)
    overlay = StatsOverlay(graph)
    overlay.update_period = 1e9
    first = shown(graph, overlay)
    graph.add(ps.FogPass(color="#000000"))  # one more line
    assert (shown(graph, overlay) == first).all()
    overlay.update_period = 0
    assert (shown(graph, overlay) != first).any()


def test_it_refuses_a_window_for_a_graph(window):
    with pytest.raises(TypeError, match="needs a RenderGraph"):
        StatsOverlay(window)
