"""The base classes of passes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..core import checks
from ..core.checks import Setting
from ..core.errors import BadTypeError
from ..gpu.device import Device
from ..objects.emitters import Emitters
from ..objects.lights import Light

if TYPE_CHECKING:
    from .frame import Frame


class Pass(checks.Settings):
    """One step of a frame. A subclass says what it reads and writes, and defines `run`.

    The graph supplies "color" and "depth", the picture so far, and "shading", the functions
    that the eye pass will call. Any other name is an image that some pass has to write.

    Attributes:
        reads: The resources that it needs.
        writes: Those that it makes, or changes if it reads them too.
        order: Among passes that change one resource, lower comes first; then the graph's order.
        enabled: False skips the pass.
    """

    reads: Sequence[str] = ()
    writes: Sequence[str] = ()
    order: int = 0
    enabled = Setting(checks.flag)

    def __new__(cls, *args: Any, **kwargs: Any) -> Any:
        self = super().__new__(cls)
        self.enabled = True  # here, so that a subclass need not call __init__
        return self

    def run(self, frame: Frame) -> None:
        """Do this frame's work."""
        raise NotImplementedError(f"{type(self).__name__} must define run(frame)")

    def check(self, device: Device) -> None:
        """Raise if this GPU cannot run the pass. Called when it is added, and before each frame."""

    def steps(self) -> Sequence[Pass]:
        """The passes that do its work, for one that acts at several points of a frame."""
        return (self,)


def check_lights(name: str, value: Any) -> list[Light]:
    """Check a sequence of lights."""
    if not isinstance(value, Iterable):
        raise BadTypeError(f"{name} must be a list of lights, not {value!r}")
    lights = list(value)
    for light in dict(zip(map(type, lights), lights, strict=True)).values():
        checks.instance_of(Light)(f"each of {name}", light)
    return lights


class ShadowPass(Pass):
    """A way to compute Sᵢ. Where several serve one light, the darkest answer holds.

    Args:
        lights: The lights that it serves. None: all that cast shadows.
    """

    writes = ("shading",)
    lights = Setting(checks.optional(check_lights))

    def __init__(self, *, lights: Iterable[Light] | None = None) -> None:
        self.lights = lights

    def serves(self, emitters: Emitters) -> NDArray[np.bool_]:
        """Which of the emitters this pass is to shadow."""
        if self.lights is None:
            return emitters.casts
        chosen = np.fromiter(map(id, self.lights), np.int64)
        return emitters.casts & np.isin(emitters.layout.light_ids, chosen)

    def served(self, frame: Frame) -> list[int]:
        """The indices in `frame.emitters` of those that this pass is to shadow."""
        indices: list[int] = np.flatnonzero(self.serves(frame.emitters)).tolist()
        return indices


def shadowed_by(passes: Iterable[Pass], emitters: Emitters) -> NDArray[np.bool_]:
    """Which of the emitters any of the passes shadows."""
    masks = [step.serves(emitters) for step in passes if isinstance(step, ShadowPass)]
    return reduce(or_, masks) if masks else np.zeros(len(emitters), bool)
