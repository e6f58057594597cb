"""Tone curves, on each way that a picture takes to the screen."""

import numpy as np
import pytest

import pyglet_shadows as ps
from tests.support import rays
from tests.support.shapes import pane, scene_of

CAMERA = ps.Camera((0, 0, 3), (0, 0, 0))


def khronos_neutral(color):
    darkest = color.min()
    color = color - (darkest - 6.25 * darkest**2 if darkest < 0.08 else 0.04)
    peak = color.max()
    if peak < 0.76:
        return color
    new_peak = 1 - 0.24**2 / (peak + 0.24 - 0.76)
    whitening = 1 - 1 / (0.15 * (peak - new_peak) + 1)
    return color * new_peak / peak * (1 - whitening) + new_peak * whitening


def glowing_pane(make_graph, tones, samples):
    graph = make_graph(
        scene_of(pane=pane(1)), size=(32, 32), camera=CAMERA, lights=[], passes=[tones],
        samples=samples,
    )  # fmt: skip
    graph.node("pane").material = ps.Material((0, 0, 0), emissive=1)
    return graph


@pytest.mark.parametrize("samples", [1, 4])
def test_neutral_is_the_khronos_curve_on_surfaces_and_the_background(make_graph, samples):
    tones = ps.ToneMapPass()
    graph = glowing_pane(make_graph, tones, samples)
    for color in np.random.default_rng(0).random((6, 3)):
        graph.node("pane").material.emissive = graph.background = color
        for tones.exposure in (0.2, 1, 3, 40):
            expected = khronos_neutral(rays.decode(color) * tones.exposure)
            assert rays.error(graph.capture(), expected) <= 1.5


def test_aces_keeps_grey_rises_and_reaches_white_late(make_graph):
    tones = ps.ToneMapPass("aces")
    graph = glowing_pane(make_graph, tones, 1)
    graph.background, seen = (1, 1, 1), []
    for tones.exposure in (0, 0.05, 0.18, 1, 4, 100):
        picture = graph.capture()[..., :3].astype(int)
        assert np.ptp(picture) <= 1
        seen.append(picture[16, 16, 0])
    assert seen == sorted(set(seen)) and (seen[0], seen[-1]) == (0, 255)
    assert rays.decode(seen[2] / 255) == pytest.approx(0.2, abs=0.03)


def test_it_draws_nothing_of_its_own_and_follows_blending(make_graph):
    graph = glowing_pane(make_graph, ps.ToneMapPass(), 1)
    graph.capture()
    assert graph.stats.draw_calls == 1
    graph.node("pane").material = ps.Material((0, 0, 0), emissive=6, opacity=0.25)
    assert rays.error(graph.capture()[16, 16], khronos_neutral(np.full(3, 1.5))) <= 1.5
