"""Why a game gets no shadows, and the line that would give it some."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

from ..core.errors import ShadowsWarning

_MOST_NAMES = 8
_MATRIX_CAMERA = "camera=MatrixCamera(lambda: (view, projection))"
_LEFT = "It is left as the game draws it."

FLAT_WINDOW = (
    "the graph follows the window's camera, but no 3D camera has been seen there: set window.view "
    f"and window.projection, or give the graph {_MATRIX_CAMERA}"
)
ERASED = (
    "the game clears the window with glClear after the graph has drawn, so the graph now draws "
    "last, and may cover the HUD. Call graph.draw() after the clear, or use window.clear()"
)
NO_FRAMES = (
    "the graph is attached, but has never drawn: the window sees no on_draw, clear() or flip(). "
    "Call graph.draw() in each frame"
)
NEVER_CALLED = (
    "the graph is attached, but has never drawn: the game has not called the function that wrap "
    "returned. Put that in the original's place: draw = graph.wrap(draw)"
)
ELSEWHERE = (
    "the graph is attached, but has never drawn: the game draws its batch only into a framebuffer "
    "or a viewport that is not the graph's. Set graph.viewport, or call graph.draw(framebuffer)"
)


def no_camera(matrices: Sequence[str], is_wrapped: bool) -> str:
    found = f" The shaders' matrix uniforms are {_listed(matrices)}." if matrices else ""
    return (
        f"no 3D camera has been seen: window.view and window.projection are flat, and no uniform "
        f"is known to hold one, so the game's picture is left as it is.{found} Write "
        f"{_uniforms_line(matrices, is_wrapped)}, or give the graph {_MATRIX_CAMERA}. If the "
        f"flat matrices are meant, give it camera=WindowCamera()"
    )


def camera_per_object(label: str, matrices: Sequence[str]) -> str:
    return (
        f"{label} has each object's model multiplied into the camera ({_listed(matrices)}), so "
        f"the camera alone is unknown. {_LEFT} Give the graph {_MATRIX_CAMERA}"
    )


def drawn_with_other_views(label: str) -> str:
    return (
        f"{label} is drawn again with another window.view, and only its first call has shadows. "
        f"If each view holds an object's model, give the graph {_MATRIX_CAMERA}"
    )


def sets_window(label: str) -> str:
    return (
        f"{label} cannot be drawn from a light: it sets window.view or window.projection while it "
        f"draws. {_LEFT} Move those lines out of it: set the camera before the call, as in "
        f"`window.view = view; draw()`, and draw the HUD after it"
    )


def not_steered(
    label: str, matrices: Sequence[str], has_known_uniforms: bool, is_wrapped: bool
) -> str:
    start = f"{label} cannot be drawn from a light"
    recipe = (
        f"give the graph {_MATRIX_CAMERA}, and write graph.wrap(draw, set_camera=function), with "
        f"a function(view, projection) that sets the game's camera"
    )
    if has_known_uniforms or not matrices:
        return (
            f"{start}: it sets its own camera, viewport or framebuffer while it draws (matrix "
            f"uniforms: {_listed(matrices)}). {_LEFT} Set those before the call; or {recipe}"
        )
    return (
        f"{start}: its camera is in none of the usual uniforms, or it sets the camera while it "
        f"draws. {_LEFT} Its matrix uniforms are {_listed(matrices)}. Write "
        f"{_uniforms_line(matrices, is_wrapped)} with the right names; or {recipe}"
    )


def _uniforms_line(matrices: Sequence[str], is_wrapped: bool) -> str:
    call = "graph.wrap(draw" if is_wrapped else "add_batch(batch"
    if len(matrices) == 1:
        return f'{call}, uniforms={{"view_projection": "{matrices[0]}"}})'
    return f'{call}, uniforms={{"view": "…", "projection": "…"}})'


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_NAMES]) + ", …" * (len(names) > _MOST_NAMES) or "none"


class Advice:
    """Warns of each thing once."""

    def __init__(self) -> None:
        self._given: set[str] = set()

    @property
    def has_warned(self) -> bool:
        return bool(self._given)

    def warn(self, message: str) -> None:
        if message not in self._given:
            self._given.add(message)
            warnings.warn(message, ShadowsWarning, stacklevel=2)
