"""When the polygon and scan-line passes compute, and what they refuse."""

import sys

import pytest

import pyglet_shadows as ps
from tests.support import shapes
from tests.support.shapes import pose

from .stage import assert_exact, graph_of

both = pytest.mark.parametrize("method", [ps.PolygonShadowPass, ps.ScanlineShadowPass])


@both
def test_computes_only_when_geometry_flags_or_light_change(make_graph, method):
    reports = []
    step = method(progress=reports.append)
    graph = graph_of(make_graph, step)

    def computes():
        reports.clear()
        graph.draw()
        return bool(reports)

    assert computes()
    graph.camera.eye = (-3, 3, 5)
    graph.lights[0].color = (1, 1, 0.5)
    graph.node("cube").material = ps.Material((0.5, 1, 0.5))
    graph.set_transforms(["pole"], [pose(0, 0, -1.8)])
    assert not computes()
    assert_exact(graph)
    assert not computes()  # though judging has switched it off and on
    graph.lights[0].direction = (1, -1, 0)
    assert computes()
    graph.set_transforms(["pole"], [pose(1, 0, 2)])
    assert computes()
    graph.node("pole").casts_shadows = False
    assert computes()


@both
def test_progress_rises_to_one_over_all_lights(make_graph, method):
    reports = []
    lights = [ps.DirectionalLight((1, -1, 0)), ps.PointLight((0, 4, 0))]
    graph_of(make_graph, method(progress=reports.append), lights=lights).draw()
    assert reports == sorted(reports)
    assert (reports[0], reports[-1]) == (0, 1)
    assert len(set(reports)) > 2


@both
def test_refuses_a_large_scene_before_any_work(make_graph, method):
    ball, reports = shapes.ball(0.1, 4), []
    scene = shapes.scene_of(**{f"ball{i}": (ball, pose(i)) for i in range(100)})
    graph = graph_of(make_graph, method(progress=reports.append), scene)
    with pytest.raises(ValueError, match=r"512,000 triangles.*500,000.*ShadowMapPass"):
        graph.draw()
    assert not reports


@both
def test_progress_must_be_callable(method):
    with pytest.raises(TypeError, match=r"Pass\.progress must be a function"):
        method(progress=True)


def test_only_polygons_need_shapely(make_graph, monkeypatch):
    monkeypatch.setitem(sys.modules, "shapely", None)
    with pytest.raises(ps.ShadowsError, match="PolygonShadowPass needs shapely"):
        ps.PolygonShadowPass()
    assert_exact(graph_of(make_graph, ps.ScanlineShadowPass()))
