"""Running a fragment shader once for each sample: ARB_sample_shading, which is core in OpenGL 4."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from .api import current_context, get_floats, gl, set_enabled


def can_shade_by_sample() -> bool:
    if not current_context().get_info().have_extension("GL_ARB_sample_shading"):
        return False
    try:
        gl.glMinSampleShading(*get_floats(gl.GL_MIN_SAMPLE_SHADING_VALUE, 1))
    except gl.lib.MissingFunctionException:  # pyglet knows it by its OpenGL 4 name alone
        return False
    return True


@contextmanager
def shading_by_sample() -> Iterator[None]:
    """Reading gl_SampleID should be enough, but on some drivers it is not."""
    was_enabled = gl.glIsEnabled(gl.GL_SAMPLE_SHADING)
    share = get_floats(gl.GL_MIN_SAMPLE_SHADING_VALUE, 1)
    gl.glFlush()  # zink on lavapipe misses a change of rate between two flushes
    gl.glEnable(gl.GL_SAMPLE_SHADING)
    gl.glMinSampleShading(1.0)
    try:
        yield
    finally:
        gl.glMinSampleShading(*share)
        set_enabled(gl.GL_SAMPLE_SHADING, was_enabled)
