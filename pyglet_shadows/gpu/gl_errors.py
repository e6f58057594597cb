"""GL's errors, of which running out of memory is the one that a sound program can meet."""

from __future__ import annotations

from collections.abc import Callable

from ..core.errors import GraphicsError
from .api import gl

_ERROR_FLAGS = 8  # a driver may hold one of each kind, and a lost context never runs out
_ADVICE = "use a smaller window, fewer samples, smaller textures or less memory for shadow maps"


def pending_errors() -> set[int]:
    """Those that GL has noted since it was last asked."""
    errors: set[int] = set()
    while len(errors) < _ERROR_FLAGS and (error := gl.glGetError()) and error not in errors:
        errors.add(error)
    return errors


def allocate(what: str, nbytes: int, define: Callable[[], None]) -> None:
    """Call a function that takes GPU memory, and raise if there was not enough."""
    pending_errors()  # not this call's
    try:
        define()
    except gl.GLException as error:  # where every call is checked
        if "Out of memory" not in str(error):
            raise
        errors = {gl.GL_OUT_OF_MEMORY}
    else:
        errors = pending_errors()
    _raise_any(errors, f"{what} ({nbytes / 2**20:,.0f} MiB)")


def check_frame() -> None:
    """Raise now what pyglet would otherwise blame on the game's next call."""
    _raise_any(pending_errors(), "a frame")


def _raise_any(errors: set[int], what: str) -> None:
    if gl.GL_OUT_OF_MEMORY in errors:
        raise GraphicsError(f"the GPU ran out of memory for {what}: {_ADVICE}")
    if errors:
        raise GraphicsError(
            f"OpenGL refused {what} (error {min(errors):#x}). To find the call, "
            f"set PYGLET_SHADOWS_DEBUG_GL=1; `python -m pyglet_shadows --doctor` tests the driver"
        )
