"""The text in the viewer's window."""

from __future__ import annotations

import textwrap

from ..graph import RenderGraph
from ..host.overlay import StatsOverlay, TextPanel, in_pixels
from ..host.window import pixel_rect
from .bindings import HELP

_MOST_NOTICES = 6


class Hud:
    """Help at the top left, stats at the top right, and notices over a status line below."""

    def __init__(self, graph: RenderGraph) -> None:
        self.shows_help, self.shows_stats = True, False
        self.notices: list[str] = []
        self._graph, self._window = graph, graph.window
        self.make_panels()

    def make_panels(self) -> None:
        """They are made for one scale, which changes when the window goes to another screen."""
        self._stats = StatsOverlay(self._graph)
        self._help = TextPanel(self._window, corner=(0, 1))
        self._status = TextPanel(self._window, corner=(0, 0))

    def draw(self, status: str) -> None:
        area = pixel_rect(self._window, None)
        lines = [*self.notices[:_MOST_NOTICES], status]
        if len(self.notices) > _MOST_NOTICES:
            lines.insert(-1, f"and {len(self.notices) - _MOST_NOTICES} more: see the terminal")
        with in_pixels(self._window):
            columns = self._status.columns_in(area[2])
            self._status.text = "\n".join(textwrap.fill(line, columns) for line in lines)
            self._help.text = HELP if self.shows_help else "H  help"
            self._help.draw(area)
            self._status.draw(area)
        if self.shows_stats:
            self._stats.draw()
