"""Windows of a test's own, since these tests change handlers and GL state."""

import pytest


@pytest.fixture
def open_window():
    from .games import new_window

    windows = []

    def make(*size, **config):
        windows.append(new_window(*size, **config))
        return windows[-1]

    yield make
    for window in windows:
        window.close()


@pytest.fixture
def window(open_window):
    return open_window()


@pytest.fixture
def graph_of(window):
    from .games import graph_in

    graphs = []

    def make(scene=None, window=window, **settings):
        graphs.append(graph_in(window, scene, **settings))
        return graphs[-1]

    yield make
    for graph in graphs:
        graph.close()
