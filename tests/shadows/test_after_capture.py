"""A window and a texture are drawn upside down from each other, which must not show."""

import numpy as np
import pytest

import pyglet_shadows as ps
from tests.embedding import games
from tests.methods import stage


@pytest.mark.parametrize("method", [ps.ShadowMapPass, ps.PlanarShadowPass, *stage.ALL])
def test_the_window_shows_what_was_captured(make_graph, method):
    graph = stage.graph_of(make_graph, method(), size=(96, 64))
    captured = games.captured(graph)
    for _ in range(2):
        graph.draw()
        assert (np.abs(games.shown(graph.window) - captured).max(axis=-1) > 32).sum() <= 3
