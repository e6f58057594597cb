"""The game's window as a place to draw."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..core import checks
from ..core.errors import BadTypeError, BadValueError
from ..gpu.api import current_context
from ..gpu.raster import Rect


def check_window(given: Any) -> Any:
    """The pyglet window itself, if it is inside moderngl-window's wrapper or its WindowConfig."""
    window = given
    for inner in ("wnd", "_window"):
        if not hasattr(window, "switch_to"):
            window = getattr(window, inner, window)
    if not (hasattr(window, "switch_to") and hasattr(window, "get_framebuffer_size")):
        raise BadTypeError(
            f"window must be a pyglet window, or a wrapper around one, not {given!r:.80}"
        )
    if window.context is None:
        raise BadValueError("the window is closed")
    return window


def check_viewport(name: str, value: Any) -> tuple[float, ...]:
    rect = checks.numbers(name, value, (4,))
    if rect[2:].min() < 0:
        raise BadValueError(f"{name} must be (x, y, width, height) with no negative size: {value}")
    return tuple(rect.tolist())


@contextmanager
def made_current(window: Any) -> Iterator[None]:
    """Send GL calls to the window, and afterwards to wherever they went before."""
    previous = current_context()
    if window.context is None or window.context is previous:
        yield
        return
    window.switch_to()
    try:
        yield
    finally:
        if previous is not None and previous.canvas is not None:
            previous.set_current()


def has_plain_clear(clear: Callable[..., Any]) -> bool:
    """Whether it is pyglet's own, which does nothing but glClear."""
    return getattr(clear, "__module__", None) == "pyglet.window"


def dispatch_now(window: Any, dispatch: Callable[[], Any]) -> Any:
    """Outside `pyglet.app.run()` a window only queues events, to deliver them past our hooks."""
    if not getattr(window, "_enable_event_queue", False) or window._allow_dispatch_event:
        return dispatch()
    if window._event_queue:
        window.dispatch_events()  # those that came first, such as on_resize
    if window.context is None:
        return None
    was_its_own = "_allow_dispatch_event" in vars(window)
    window._allow_dispatch_event = True
    try:
        return dispatch()
    finally:
        window._allow_dispatch_event = False
        if not was_its_own:
            del window._allow_dispatch_event


def pixel_rect(window: Any, viewport: tuple[float, ...] | None) -> Rect:
    """The framebuffer's pixels for a viewport in the units of `window.viewport`."""
    width, height = window.get_framebuffer_size()
    if viewport is None or not (width and height):
        return 0, 0, width, height
    if window.scale == 1:
        return rounded_rect(viewport)
    x, y, width, height = (int(each * window.scale) for each in viewport)  # just as pyglet does
    return x, y, width, height


def rounded_rect(viewport: tuple[float, ...]) -> Rect:
    """Edges are rounded, not sizes, so that neighbours neither overlap nor leave a gap."""
    x, y, width, height = viewport
    left, bottom = round(x), round(y)
    return left, bottom, round(x + width) - left, round(y + height) - bottom
