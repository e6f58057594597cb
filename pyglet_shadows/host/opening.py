"""A window for programs that must also run where there is no display."""

from __future__ import annotations

import os
import sys
from typing import Any

import pyglet

from ..core import checks
from ..core.errors import GraphicsError

_LINUX_ADVICE = (
    "On Debian or Ubuntu, run `sudo apt-get install libgl1 libegl1 libglu1-mesa libgl1-mesa-dri "
    "fontconfig`; on Fedora, `sudo dnf install mesa-libGL mesa-libEGL mesa-libGLU mesa-dri-drivers`"
)


def has_display() -> bool:
    """Whether a window can be shown. On Linux pyglet needs X11, or XWayland."""
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY"))


def open_window(
    width: int = 1280, height: int = 720, *, visible: bool = True, **options: Any
) -> Any:
    """A pyglet window; where there is no display, a headless one. RenderGraph does not need it.

    Call it before anything imports `pyglet.window` or `pyglet.gl`, which settles that choice.

    Args:
        visible: False for a program that only captures pictures.
        options: Passed on to `pyglet.window.Window`.

    Raises:
        ShadowsError: OpenGL cannot be had. The message says what to install.
    """
    size = checks.integer(1, 16384)("width", width), checks.integer(1, 16384)("height", height)
    if not has_display() and "pyglet.gl" not in sys.modules:
        pyglet.options.headless = True
    try:
        return pyglet.window.Window(*size, visible=visible, **options)
    except TypeError:
        raise
    except Exception as error:  # pyglet has no common base for what drivers and displays raise
        advice = _LINUX_ADVICE if sys.platform == "linux" else "Update the graphics driver"
        raise GraphicsError(
            f"cannot open an OpenGL 3.3 window ({type(error).__name__}: {error}). {advice}"
        ) from error
