"""Text over the finished picture. pyglet.text is imported late, as it settles the display."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import TYPE_CHECKING, Any, Protocol

from pyglet.math import Mat4

from ..core.errors import BadTypeError
from ..gpu.foreign import plain_state
from .window import check_window, made_current, pixel_rect

if TYPE_CHECKING:
    from ..gpu.raster import Rect

_FONTS = ["DejaVu Sans Mono", "Menlo", "Consolas", "Courier New"]
_INK, _PAPER = (245, 245, 245, 255), (16, 18, 24, 200)
_MARGIN, _PADDING = 8, 7  # in pixels at 96 dpi


class _Measured(Protocol):
    @property
    def window(self) -> Any: ...
    @property
    def viewport(self) -> Any: ...
    @property
    def stats(self) -> object: ...


class StatsOverlay:
    """Shows `graph.stats` in the graph's top right corner, as FPSDisplay shows the frame rate.

    Call `draw` at the end of `on_draw`. The window's matrices and GL state stay as they were.

    Attributes:
        update_period: Seconds between updates of the text, which cost more than drawing it.
    """

    update_period = 0.25

    def __init__(self, graph: _Measured) -> None:
        if not (hasattr(graph, "stats") and hasattr(graph, "window")):
            raise BadTypeError(f"StatsOverlay needs a RenderGraph, not {graph!r:.80}")
        self._graph = graph
        self._updated_at = -math.inf
        with made_current(check_window(graph.window)):
            self._panel = TextPanel(graph.window, corner=(1, 1))

    def draw(self) -> None:
        """Draw the figures of a recent frame."""
        window, now = check_window(self._graph.window), perf_counter()
        with in_pixels(window):
            if now - self._updated_at >= self.update_period:
                self._panel.text, self._updated_at = str(self._graph.stats), now
            self._panel.draw(pixel_rect(window, self._graph.viewport))


class TextPanel:
    """Light text on a dark card, legible on any background. Draw it inside `in_pixels`.

    Args:
        corner: Where it sits: (0, 0) is the bottom left, and (1, 1) the top right.
    """

    def __init__(self, window: Any, corner: tuple[float, float]) -> None:
        from pyglet import shapes
        from pyglet.text import document, layout

        self.text = ""
        self._corner, self._scale = corner, window.scale
        self._dpi = round(96 * self._scale)
        self._document = document.UnformattedDocument()
        self._document.set_style(0, 0, {"font_name": _FONTS, "font_size": 10, "color": _INK})
        self._layout = layout.TextLayout(
            self._document,
            anchor_y="bottom",
            multiline=True,
            wrap_lines=False,
            dpi=self._dpi,
        )
        self._card = shapes.Rectangle(0, 0, 1, 1, _PAPER)

    def columns_in(self, width: float) -> int:
        """How many characters a line may have, for the panel to fit so many pixels."""
        found = self._document.get_font(dpi=self._dpi).get_glyphs("m")
        (glyph,) = found[0] if isinstance(found, tuple) else found  # early 2.1 has no positions
        return max(int((width - 2 * (_MARGIN + _PADDING) * self._scale) / glyph.advance), 1)

    def draw(self, area: Rect) -> None:
        """Draw in a corner of `area`. The text is laid out again only if it has changed."""
        if not self.text:
            return
        layout, card = self._layout, self._card
        margin, padding = round(_MARGIN * self._scale), round(_PADDING * self._scale)
        if self._document.text != self.text:
            self._document.text = self.text
            card.width = layout.content_width + 2 * padding
            card.height = layout.content_height + 2 * padding
        left, bottom, width, height = area
        x = left + margin + round((width - 2 * margin - card.width) * self._corner[0])
        y = bottom + margin + round((height - 2 * margin - card.height) * self._corner[1])
        card.position, layout.position = (x, y), (x + padding, y + padding, 0)
        card.draw()
        layout.draw()


@contextmanager
def in_pixels(window: Any) -> Iterator[None]:
    """Let pyglet draw flat, in the framebuffer's pixels, whatever the game has left set."""
    width, height = (max(side, 1) for side in window.get_framebuffer_size())
    with made_current(window), plain_state(width, height):
        matrices = window.projection, window.view
        try:
            window.projection = Mat4.orthogonal_projection(0, width, 0, height, -1, 1)
            window.view = Mat4()
            yield
        finally:
            window.projection, window.view = matrices
