"""How many instances look, worked out once for each distinct pair of a mesh and a material."""

from __future__ import annotations

from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..objects.material import Material
from .meshes import Mesh
from .rows import Indices, looked_up
from .styles import Style, look_of

LOOK = np.dtype(
    [
        *[("style", np.int64), ("color", float, 4), ("shadow_hash", np.int64)],
        *[("is_one_sided", bool), ("is_two_sided", bool)],
        *[("is_translucent", bool), ("is_additive", bool), ("has_holes", bool)],
        *[("is_cut_out", bool), ("is_unlit", bool), ("glows", bool)],
    ],
    align=True,
)
_NO_LOOK = 0, (0.0,) * 4, 0, *(False,) * 8


class StyleList:
    """The distinct styles in use. The list is replaced when it changes, and never edited."""

    def __init__(self) -> None:
        self.styles: list[Style] = []
        self._numbers: dict[Style, int] = {}

    def looks(self, meshes: NDArray[Any], materials: NDArray[Any]) -> NDArray[Any]:
        """A LOOK for each pair. Call `tidy` once its styles are stored."""
        pairs = list(zip(meshes.tolist(), materials.tolist(), strict=True))
        distinct = dict(zip(dict.fromkeys(pairs), count()))
        return np.array([self._look(*pair) for pair in distinct], LOOK)[looked_up(distinct, pairs)]

    def tidy(self, style_of: Indices, serials: Indices) -> bool:
        """Drop unused styles, and renumber `style_of` in place. Returns whether it had to.

        They go in the order of their first node, so that ties in depth fall alike in every run.
        Rows whose mesh has the serial 0 are vacant.
        """
        known, order = list(self._numbers), [0] * bool(serials.any())
        if len(known) > 1:
            occupied = serials.nonzero()[0]
            firsts = np.full(len(known), len(style_of))
            firsts[style_of[occupied[::-1]]] = occupied[::-1]
            order = firsts.argsort()[: np.count_nonzero(firsts < len(style_of))].tolist()
        if len(known) == len(self.styles) and order == list(range(len(known))):
            return False
        renumbered = np.zeros(len(known) + 1, np.int64)
        renumbered[order] = np.arange(len(order))
        style_of[:] = renumbered[style_of]
        self.styles = [known[number] for number in order]
        self._numbers = dict(zip(self.styles, count()))
        return True

    def _look(self, mesh: Mesh | None, material: Material | None) -> tuple[Any, ...]:
        if mesh is None:
            return _NO_LOOK
        look = look_of(mesh, material)
        style, sides = look.style, look.double_sided
        is_translucent = style.transparency is not None
        tints = is_translucent or style.cutoff is not None  # else no shadow shows the colour
        glow = style.unlit, style.emissive_texture  # which decide whether it is a bulb
        return (
            self._numbers.setdefault(style, len(self._numbers)),
            look.color,
            hash((mesh.serial, style.outline(), sides, glow, look.color if tints else None)),
            *(sides is False, sides is True, is_translucent),
            *(style.transparency == "additive", style.varying_alpha),
            bool(style.cutoff) and style.varying_alpha and not is_translucent,
            *(style.unlit, style.unlit or any(style.emissive)),
        )
