"""Reaching the objects of a context whose window may have closed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyglet

from .api import current_context, gl


@contextmanager
def sharing_objects_with(context: Any) -> Iterator[bool]:
    """Make a context current in which its textures, buffers and programs have their names.

    Yields False if there is none. They are gone then, and their names mean other objects.
    """
    previous = current_context()
    if previous is not None and previous.object_space is context.object_space:
        yield True
        return
    for window in (*pyglet.app.windows, gl._shadow_window):
        if window and window.context and window.context.object_space is context.object_space:
            window.switch_to()
            try:
                yield True
            finally:
                if previous is not None:
                    previous.set_current()
            return
    yield False
