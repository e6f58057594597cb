"""The program: flags in, and a window or a picture out."""

from __future__ import annotations

import argparse
import sys
from collections import deque
from collections.abc import Sequence
from contextlib import closing

import numpy as np
import pyglet
from numpy.typing import NDArray

from ..core.errors import ShadowsError
from ..doctor.report import examine
from ..host.opening import has_display, open_window
from .console import PROGRAM, one_line, plain_warnings, print_problem, wait_for
from .controls import Controls
from .flags import make_parser
from .models import BackgroundLoad, Model
from .pictures import save, save_as_new
from .presentation import Choices, Presentation
from .showcase import showcase

_INTERRUPTED = 130  # what shells report for Ctrl-C


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the viewer, and return its exit status."""
    options = make_parser().parse_args(arguments)
    try:
        if options.doctor:
            _choose_display()
            return 0 if examine() else 1
        with plain_warnings() as warnings:
            _run(options, warnings)
    except ShadowsError as error:
        print_problem(error)
        return 1
    except MemoryError:
        print_problem("there is not enough memory for this model at this size")
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 0


def _run(options: argparse.Namespace, warnings: deque[str]) -> None:
    # The files come first, so that a bad one opens no window.
    choices = Choices(options.up, options.shadows, options.fog, options.view)
    choices.shading, choices.occlusion = options.shading, options.occlusion
    if options.environment is not None:
        choices.open_environment(options.environment)
    if options.model is None:
        model = showcase()
    else:
        model = wait_for(BackgroundLoad(options.model, options.allow_outside))
    model.clip, model.time = options.clip, options.time
    if _choose_display() and options.screenshot is None:
        window = open_window(*options.size, caption=PROGRAM, resizable=True, file_drops=True)
        with closing(window), closing(Presentation(window, model, choices)) as presentation:
            Controls(presentation, warnings, options.allow_outside).run()
    elif options.screenshot:
        path = save(_picture_of(model, choices, options.size), options.screenshot)
        print(one_line(f"wrote {path}"))
    else:
        path = save_as_new(_picture_of(model, choices, options.size), model.name)
        print(one_line(f"no display: wrote {path}"))


def _picture_of(model: Model, choices: Choices, size: tuple[int, int]) -> NDArray[np.uint8]:
    """Exactly so many pixels, whatever the display's scale."""
    scaling, pyglet.options.dpi_scaling = pyglet.options.dpi_scaling, "real"
    try:
        window = open_window(*size, visible=False)
        with closing(window), closing(Presentation(window, model, choices)) as presentation:
            presentation.graph.viewport = (0, 0, *size)  # a platform may round or shrink the window
            return presentation.capture()
    finally:
        pyglet.options.dpi_scaling = scaling


def _choose_display() -> bool:
    """Returns whether a window can be shown."""
    can_show = _display_is_reachable()
    if not can_show:
        pyglet.options.headless = True
    return can_show


def _display_is_reachable() -> bool:
    """DISPLAY often outlives its server, in a container or a resumed terminal."""
    if sys.platform != "linux" or not has_display():
        return has_display()
    try:
        from pyglet.libs.x11 import xlib
    except ImportError:
        return False
    # It stays open: a server that loses its last client resets, and turns the next one away.
    return bool(xlib.XOpenDisplay(None))
