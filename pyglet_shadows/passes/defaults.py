"""The passes that a graph has without being told."""

from __future__ import annotations

from collections.abc import Sequence

from ..pipeline.base import Pass, ShadowPass
from ..pipeline.game_batch import GameBatch
from ..scene.instances import Instances
from .batches.batch_pass import BatchPass
from .eye.eye_pass import EyePass
from .present.present_pass import PresentPass
from .shadow_map.shadow_map_pass import ShadowMapPass
from .transparency.transparency_pass import TransparencyPass


def default_passes() -> list[Pass]:
    return [ShadowMapPass()]


class ImplicitPasses:
    """Those that the scene calls for. A scene that needs none of them pays nothing."""

    def __init__(self) -> None:
        self.present = PresentPass()
        self._eye, self._batches, self._transparency = EyePass(), BatchPass(), TransparencyPass()

    def complete(
        self, chosen: Sequence[Pass], instances: Instances, batches: Sequence[GameBatch]
    ) -> list[Pass]:
        """The enabled steps of the user's passes, and whatever else a frame needs."""
        passes = [self._eye, *chosen]
        self._batches.shadow_passes = [p for p in chosen if isinstance(p, ShadowPass) and p.enabled]
        if batches:
            passes.append(self._batches)
        if not instances.is_translucent[instances.shown].any():
            passes = [step for step in passes if not isinstance(step, TransparencyPass)]
        elif not any(isinstance(step, TransparencyPass) for step in chosen):
            passes.append(self._transparency)
        return [step for entry in passes if entry.enabled for step in entry.steps()]
