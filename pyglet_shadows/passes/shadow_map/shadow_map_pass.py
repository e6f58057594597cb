"""Shadow maps (Williams 1978) with percentage-closer filtering (Reeves, Salesin, Cook 1987)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from ...core import checks
from ...core.checks import Setting
from ...core.errors import BadValueError
from ...gpu.device import Device
from ...objects.lights import Light
from ...pipeline.base import Pass, ShadowPass
from ...pipeline.frame import Frame
from .explain import PAINTED_VIEWS, SCREEN_VIEWS, ExplainPass
from .lookup import FILTERS, POLYGON_OFFSET
from .shadow_maps import ShadowMaps


def _memory(name: str, value: Any) -> int:
    amount = checks.number(0)(name, value)
    if amount < 2**20:
        raise BadValueError(f"{name} is in bytes, and must be at least 2**20, not {amount:g}")
    return int(amount)


def _offset(name: str, value: Any) -> tuple[float, ...]:
    return tuple(checks.numbers(name, value, (2,)).tolist())


class ShadowMapPass(ShadowPass):
    """Draws depth from each light, and has the eye pass compare with it. It needs no argument.

    Args:
        size: Texels a side. None: 2048, more in a very large window, and less where `memory`
            is short. For a lamp with a range it is the most.
        depth_bits: 16, 24 or 32.
        filter: "hard" or "bilinear"; "crisp", a smooth edge that is a pixel wide; or the
            wider "pcf3" and "pcf5". A light that has a size gets a true penumbra instead.
        polygon_offset: glPolygonOffset's factor and units for the light pass.
        bias: Scales the receiver's bias, which is about a texel's slope and half a texel.
        normal_offset: Moves the lookup along the normal, in texels.
        cascades: The most finer maps that a light may have for what is near the eye.
        distance: Shadows fade out at this distance from the eye, in world units.
        bounds: The low and high corner of the box to fit the maps to, in place of the scene.
        memory: The most bytes that all of the graph's maps may take together; of several passes'
            the least holds. None: 400 MiB, or what a `size` that was asked for needs.
        view: A picture that explains the first light's map, in place of the plain one:
            one of `VIEWS`.
        lights: The lights that it serves. None: all that cast shadows.
    """

    VIEWS = (None, "unshadowed", *SCREEN_VIEWS[:2], *PAINTED_VIEWS, *SCREEN_VIEWS[2:])
    _takes_cut_outs_alone = False

    depth_bits = Setting(checks.one_of(16, 24, 32))
    filter = Setting(checks.one_of(*FILTERS))
    polygon_offset = Setting(_offset)
    bias = Setting(checks.number(0))
    normal_offset = Setting(checks.number(0))
    cascades = Setting(checks.integer(0, 8))
    distance = Setting(checks.optional(checks.number(above=0)))
    bounds = Setting(checks.optional(checks.box))
    memory = Setting(checks.optional(_memory))
    view = Setting(checks.one_of(*VIEWS))

    def __init__(
        self,
        size: int | None = None,
        *,
        depth_bits: int = 24,
        filter: str = "crisp",
        polygon_offset: tuple[float, float] = POLYGON_OFFSET,
        bias: float = 1.0,
        normal_offset: float = 0.0,
        cascades: int = 6,
        distance: float | None = None,
        bounds: ArrayLike | None = None,
        memory: int | None = None,
        view: str | None = None,
        lights: Iterable[Light] | None = None,
    ) -> None:
        super().__init__(lights=lights)
        self._largest = math.inf
        self.size, self.depth_bits, self.filter = size, depth_bits, filter
        self.polygon_offset, self.bias, self.normal_offset = polygon_offset, bias, normal_offset
        self.cascades, self.distance, self.bounds = cascades, distance, bounds
        self.memory, self.view = memory, view
        self._explainer = ExplainPass()

    def steps(self) -> Sequence[Pass]:
        return (self, self._explainer) if self.view in SCREEN_VIEWS else (self,)

    @property
    def size(self) -> int | None:
        return self._size

    @size.setter
    def size(self, value: int | None) -> None:
        self._size = self._allowed(checks.optional(checks.integer(8))("ShadowMapPass.size", value))

    def check(self, device: Device) -> None:
        self._largest = device.max_texture_size
        self._allowed(self._size)

    def _allowed(self, size: int | None) -> int | None:
        if size and size > self._largest:
            raise BadValueError(
                f"ShadowMapPass.size is {size}, and this GPU allows {self._largest}"
            )
        return size

    def run(self, frame: Frame) -> None:
        """The first such pass of a frame does the work of all, since they share one atlas."""
        passes = [step for step in frame.passes if isinstance(step, ShadowMapPass)]
        if self not in passes:  # another pass runs it
            passes = [self]
        if self is passes[0]:
            frame.cache.keep("maps", ShadowMaps).run(frame, passes)
