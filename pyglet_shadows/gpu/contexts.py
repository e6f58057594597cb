"""Reaching the objects of a context whose window may have closed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import pyglet

from .api import current_context, get_integer, gl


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


def delete_stranded(framebuffer: int, textures: set[int]) -> None:
    """Delete a closed window's framebuffer, if it has outlived the window as Mesa's do.

    On other drivers the name is free or somebody else's. Its attachments tell which.
    """
    if not gl.glIsFramebuffer(framebuffer):
        return
    previous, attached = get_integer(gl.GL_READ_FRAMEBUFFER_BINDING), set()
    gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, framebuffer)
    for point in (gl.GL_COLOR_ATTACHMENT0, gl.GL_DEPTH_ATTACHMENT):
        kind, name = gl.GLint(), gl.GLint()
        ask = partial(gl.glGetFramebufferAttachmentParameteriv, gl.GL_READ_FRAMEBUFFER, point)
        ask(gl.GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, kind)
        if kind.value == gl.GL_TEXTURE:
            ask(gl.GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, name)
            attached.add(name.value)
    gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, previous)
    if attached & textures:
        gl.glDeleteFramebuffers(1, gl.GLuint(framebuffer))
