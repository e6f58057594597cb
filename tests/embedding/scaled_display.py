"""Runs under a display of 192 dpi, as a program: test_display.py starts it, and it asserts."""

import numpy as np
import pyglet

import pyglet_shadows as ps
from pyglet_shadows.gpu import backdrop

from .games import shown

if __name__ == "__main__":
    for mode in ("platform", "scaled", "stretch", "real"):
        pyglet.options.dpi_scaling = mode
        window = pyglet.window.Window(200, 150)
        assert window.scale == (1 if mode == "real" else 2)
        window.viewport = area = (10, 5, 45, 30)
        x, y, width, height = backdrop.viewport()
        window.clear()
        with ps.RenderGraph(
            window, passes=[], samples=1, background="#ffffff", viewport=area
        ) as graph:
            graph.draw()
            rows, columns = np.nonzero(shown(window)[::-1, :, 0])
            assert (columns.min(), rows.min()) == (x, y), mode
            assert (np.ptp(rows) + 1, np.ptp(columns) + 1) == (height, width), mode
            assert graph.capture().shape == (height, width, 4), mode
        window.close()
