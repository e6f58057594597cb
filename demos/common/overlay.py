"""Text over the picture, in plain pyglet."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pyglet

from .controls import Control

WHITE, AMBER, GREY = (255, 255, 255), (255, 208, 112), (205, 213, 224)
_SHADE = (14, 18, 28, 205)
_FONTS = ["Segoe UI", "Helvetica Neue", "Noto Sans", "DejaVu Sans"]
_KEY_CAPS = {"LEFT": "←", "RIGHT": "→", "UP": "↑", "DOWN": "↓", "SPACE": "Space"}


class Overlay:
    """Each frame says anew what it shows; only what has changed is laid out again.

    Lengths are pixels of a 1280×720 window, and shrink or grow with the real one.
    """

    def __init__(self, window: Any) -> None:
        self.size = window.get_size()
        self.scale = max(min(self.size[0] / 1280, self.size[1] / 720), 0.5)
        self.width, self.height = (side / self.scale for side in self.size)
        self._batch = pyglet.graphics.Batch()
        self._back, self._front = pyglet.graphics.Group(0), pyglet.graphics.Group(1)
        self._drawn: dict[tuple[Any, ...], Any] = {}
        self._wanted: dict[tuple[Any, ...], Any] = {}

    def text(
        self,
        text: str,
        x: float,
        y: float,
        size: float = 12,
        color: tuple[int, int, int] = WHITE,
        anchor: str = "left",
    ) -> float:
        """Write on the baseline y, and return the text's width."""
        label = self._keep(
            ("text", x, y, size, color, anchor),
            lambda: pyglet.text.Label(
                text,
                round(x * self.scale),
                round(y * self.scale),
                font_name=_FONTS,
                font_size=size * self.scale,
                color=color,
                anchor_x=anchor,
                batch=self._batch,
                group=self._front,
            ),
        )
        if label.text != text:
            label.text = text
        return label.content_width / self.scale

    def plate(self, x: float, y: float, width: float, height: float) -> None:
        """A dark ground for text."""
        rect = [round(length * self.scale) for length in (x, y, width, height)]
        self._keep(
            ("plate", *rect),
            lambda: pyglet.shapes.Rectangle(*rect, _SHADE, batch=self._batch, group=self._back),
        )

    def line(
        self,
        points: Sequence[tuple[float, float]],
        color: tuple[int, int, int] = WHITE,
        thickness: float = 1.5,
    ) -> None:
        scaled = [(float(x * self.scale), float(y * self.scale)) for x, y in points]
        self._keep(
            ("line", color, *scaled),
            lambda: pyglet.shapes.MultiLine(
                *scaled,
                thickness=max(thickness * self.scale, 1),
                color=color,
                batch=self._batch,
                group=self._front,
            ),
        )

    def caption(self, text: str, y: float = 16, x: float | None = None) -> None:
        """One centred line on a plate."""
        x = self.width / 2 if x is None else x
        width = self.text(text, x, y + 11, 13, anchor="center") + 28
        self.plate(x - width / 2, y, width, 34)

    def panel(self, title: str, controls: Sequence[Control]) -> None:
        """The keys and their values, in the top left corner."""
        top = self.height - 14
        right = 28 + self.text(title, 28, top - 27, 15)
        rows = [(control, top - 53 - 20 * row) for row, control in enumerate(controls)]
        for control, y in rows:
            caps = " ".join(_KEY_CAPS.get(key, key) for key in control.keys)
            self.text(caps, 28, y, 11, AMBER)
        column = 102 + max(self.text(control.label, 88, y, 11, GREY) for control, y in rows)
        for control, y in rows:
            right = max(right, column + max(self.text(control.text, column, y, 11), 48))
        self.plate(14, rows[-1][1] - 13, right, top - rows[-1][1] + 13)

    def draw(self) -> None:
        for key in self._drawn.keys() - self._wanted.keys():
            self._drawn[key].delete()
        self._drawn, self._wanted = self._wanted, {}
        self._batch.draw()

    def _keep(self, key: tuple[Any, ...], make: Any) -> Any:
        if key not in self._wanted:
            self._wanted[key] = self._drawn[key] if key in self._drawn else make()
        return self._wanted[key]
