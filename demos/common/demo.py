"""What joins a graph, its keys and its text."""

from __future__ import annotations

from typing import Any

import pyglet
from PIL import Image

from pyglet_shadows import RenderGraph

from .controls import Choice, Control
from .overlay import Overlay


class Demo:
    """A subclass makes `graph` and its controls in `build`, and connects them in `apply`."""

    title: str
    graph: RenderGraph

    def __init__(self, window: Any, samples: int = 4) -> None:
        self.window = window
        self.build()
        levels = dict.fromkeys((samples, 1, 4))
        self.msaa = Choice("M", "antialiasing", {f"{n}×" if n > 1 else "off": n for n in levels})
        self.shows_keys = Choice("H", "this panel", [True, False])
        self.controls = [each for each in vars(self).values() if isinstance(each, Control)]
        self._held: set[str] = set()
        self._tapped: set[str] = set()  # so that a tap between two slow frames still counts
        self._overlay: Overlay | None = None
        self._changed()

    def build(self) -> None:
        raise NotImplementedError

    def apply(self) -> None:
        """Hand the controls' values to the graph. Called at the start and after each change."""
        raise NotImplementedError

    def advance(self, seconds: float) -> None:
        """Move whatever moves by itself."""

    def annotate(self, overlay: Overlay) -> None:
        """Add text or lines of the demo's own."""

    def warm_up(self) -> None:
        """Get ready for play."""

    def pose(self) -> None:
        """Get ready for a screenshot."""

    def press(self, key: str, backwards: bool = False) -> None:
        self._held.add(key)
        self._tapped.add(key)
        for control in self.controls:
            if key in control.keys and control.press(backwards):
                self._changed()

    def release(self, key: str) -> None:
        self._held.discard(key)

    def update(self, seconds: float) -> None:
        seconds = min(seconds, 0.25)  # compiling a shader must not make things jump
        held, self._tapped = self._held | self._tapped, set()
        if sum(control.hold(held, seconds) for control in self.controls):
            self._changed()
        self.advance(seconds)

    def picture(self, with_text: bool = True) -> Image.Image:
        """The frame at 8 bits a channel, which a window without a display does not have."""
        picture = Image.fromarray(self.graph.capture()).convert("RGB")
        if not with_text:
            return picture
        self.window.switch_to()
        rows = picture.convert("RGBA").tobytes("raw", "RGBA", 0, -1)
        texture = pyglet.image.ImageData(*picture.size, "RGBA", rows).get_texture()
        framebuffer = pyglet.image.Framebuffer()
        framebuffer.attach_texture(texture)
        framebuffer.bind()
        self._draw_text()
        framebuffer.unbind()
        rows = bytes(texture.get_image_data().get_bytes("RGBA", 4 * picture.width))
        framebuffer.delete()
        texture.delete()
        return Image.frombytes("RGBA", picture.size, rows, "raw", "RGBA", 0, -1).convert("RGB")

    def on_draw(self) -> None:
        self._draw_text()

    def on_key_press(self, symbol: int, modifiers: int) -> None:
        key = pyglet.window.key
        self.press(key.symbol_string(symbol), backwards=bool(modifiers & key.MOD_SHIFT))

    def on_key_release(self, symbol: int, modifiers: int) -> None:
        self.release(pyglet.window.key.symbol_string(symbol))

    def on_deactivate(self) -> None:
        self._held.clear()  # their releases go to another window

    def _draw_text(self) -> None:
        if self._overlay is None or self._overlay.size != self.window.get_size():
            self._overlay = Overlay(self.window)
        if self.shows_keys.value:
            self._overlay.panel(self.title, self.controls)
        self.annotate(self._overlay)
        self._overlay.draw()

    def _changed(self) -> None:
        self.graph.samples = self.msaa.value
        self.apply()
