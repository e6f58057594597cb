"""What passes need to know of drawing that the game does itself."""

from __future__ import annotations

from typing import Protocol

from ..geometry.boxes import Boxes
from ..geometry.projections import Floats


class GameBatch(Protocol):
    """Geometry that we cannot see into, but can have drawn from any point of view."""

    casts_shadows: bool
    receives_shadows: bool
    shades_itself: bool  # with SHADER_SOURCE
    bounds: Boxes | None  # one box in the world; None where it may be anywhere
    seen: Boxes | None  # around the parts that the eye sees, where that is known
    version: int  # changes whenever it may cast another shadow

    def draw(self, view_from_world: Floats, clip_from_view: Floats, in_color: bool) -> None:
        """Draw into the current target. Any GL state may be changed.

        Args:
            in_color: Whether to cull and blend as the game does. If not, only the shape counts.
        """
