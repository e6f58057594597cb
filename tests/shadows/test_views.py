"""The views that explain a shadow map."""

import numpy as np
import pytest

import pyglet_shadows as ps
from tests.benchmarks.scenes import CASES
from tests.conftest import SIZE
from tests.support import rays


@pytest.fixture(params=["sun", "spot"])
def explained(request, make_graph):
    case = CASES[request.param]()
    graph = make_graph(case.scene, camera=case.camera, lights=[case.light], background="#0000ff")
    truth = rays.trace(case.scene, case.camera, case.light, SIZE)

    def view(name):
        graph.passes[0].view = name
        return graph.capture()[..., :3].astype(int)

    return view, truth, graph


def test_comparison_is_green_where_the_light_arrives(explained):
    view, truth, _ = explained
    picture = view("comparison")
    is_green = picture[..., 1] > 2 * picture[..., 0]
    assert (is_green != truth.lit)[truth.judged].mean() < 0.003


def test_the_projected_map_and_distance_differ_only_in_shadow(explained):
    view, truth, graph = explained
    depth, distance = view("projected_depth")[..., 0], view("projected_distance")[..., 0]
    clear = truth.judged & ~rays.near_edges(truth.lit, 1)
    assert (np.abs(depth - distance)[clear & truth.lit] > 1).mean() < 0.002
    assert np.median((distance - depth)[clear & ~truth.lit]) > 4
    along = truth.sight.point[clear] @ rays.unit(graph.lights[0].direction)
    assert np.corrcoef(along, distance[clear])[0, 1] > 0.999


def test_the_light_sees_what_its_map_holds_and_no_shadow(explained):
    view, _, _ = explained
    seen, depths = view("light")[2:-2, 42:-42], view("depth")[2:-2, 42:-42]
    is_empty = (seen == (0, 0, 255)).all(axis=-1)
    assert 0.05 < is_empty.mean() < 0.9
    assert (is_empty != (depths[..., 0] == 255)).mean() < 0.01


def test_unshadowed_and_back_again(explained):
    view, _, graph = explained
    plain, unshadowed = view(None), view("unshadowed")
    assert np.array_equal(view(None), plain)
    graph.passes = []
    assert np.array_equal(graph.capture()[..., :3], unshadowed)


def test_cascades_are_tinted_by_distance_and_frusta_are_lines(make_graph):
    case = CASES["glider"]()
    shadows = ps.ShadowMapPass(view="cascades")
    graph = make_graph(case.scene, camera=case.camera, lights=[case.light], passes=[shadows])
    graph.camera.target = (0, 10, -30)
    column = graph.capture()[110:, 5, :3]
    hues = {tuple(np.argsort(color)) for color in column if color.any()}
    assert len(hues) >= 3
    shadows.view = None
    plain = graph.capture().astype(int)
    shadows.view = "frusta"
    assert 100 < (np.abs(graph.capture() - plain) > 8).any(axis=-1).sum() < 0.1 * 320 * 240
