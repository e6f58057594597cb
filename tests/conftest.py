"""Tests draw through real GL, headless. Without GL they fail; any GL error fails them too."""

import os

import pyglet
import pytest
from hypothesis import HealthCheck, settings

import pyglet_shadows as ps

pyglet.options.headless = True
pyglet.options.debug_gl = True  # raises at the very call that GL refuses
os.environ["PYGLET_SHADOWS_DEBUG_GL"] = "1"  # in the library too
os.environ.pop("DISPLAY", None)  # a test that needs a display starts its own

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")

SIZE = (320, 240)


@pytest.fixture(scope="session")
def shared_windows():
    windows = {}
    yield windows
    for window in windows.values():
        window.close()


@pytest.fixture
def window_of(shared_windows):
    """A window of some size, shared between tests: leave its handlers and matrices alone."""

    def get(size):
        if size not in shared_windows:
            shared_windows[size] = ps.open_window(*size)
        shared_windows[size].switch_to()
        return shared_windows[size]

    return get


@pytest.fixture
def window(window_of):
    return window_of(SIZE)


@pytest.fixture
def make_graph(window_of):
    """RenderGraph(window, scene, ...) without MSAA, closed when the test ends."""
    graphs = []

    def make(scene=None, *, size=SIZE, samples=1, **settings):
        graphs.append(ps.RenderGraph(window_of(size), scene, samples=samples, **settings))
        return graphs[-1]

    yield make
    for graph in graphs:
        graph.close()
    if pyglet.gl.current_context:
        assert pyglet.gl.glGetError() == pyglet.gl.GL_NO_ERROR
