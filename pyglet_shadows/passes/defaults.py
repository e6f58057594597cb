"""The passes that a graph has without being told."""

from __future__ import annotations

from collections.abc import Sequence

from ..pipeline.base import Pass
from ..pipeline.game_batch import GameBatch
from ..pipeline.schedule import PICTURE
from ..scene.instances import Instances
from .batches.batch_pass import BackdropPass, BatchPass
from .exact_faces import ExactShadowPass
from .eye.eye_pass import EyePass
from .present.present_pass import PresentPass
from .shadow_map.cut_out_maps import CutOutMapPass
from .shadow_map.shadow_map_pass import ShadowMapPass
from .transparency.transparency_pass import TransparencyPass
from .volumes.shadow_volume_pass import ShadowVolumePass


def default_passes() -> list[Pass]:
    return [ShadowMapPass()]


class ImplicitPasses:
    """Those that the scene calls for. A scene that needs none of them pays nothing."""

    def __init__(self) -> None:
        self.present, self._backdrop = PresentPass(), BackdropPass()
        self._eye, self._batches, self._transparency = EyePass(), BatchPass(), TransparencyPass()
        self._cut_out_maps = CutOutMapPass()

    def complete(
        self, chosen: Sequence[Pass], instances: Instances, batches: Sequence[GameBatch]
    ) -> list[Pass]:
        """The enabled steps of the user's passes, and whatever else a frame needs."""
        passes = [self._eye, *chosen]
        if batches:
            passes.append(self._batches)
        if not instances.is_translucent[instances.shown].any():
            passes = [step for step in passes if not isinstance(step, TransparencyPass)]
        elif not any(isinstance(step, TransparencyPass) for step in chosen):
            passes.append(self._transparency)
        steps = [step for entry in passes if entry.enabled for step in entry.steps()]
        exact = [step for step in steps if isinstance(step, (ShadowVolumePass, ExactShadowPass))]
        if exact and instances.has_cut_out_casters:
            self._cut_out_maps.accompany(exact, steps)
            steps.append(self._cut_out_maps)
        if batches:
            drawing = [step for step in steps if PICTURE.intersection((*step.reads, *step.writes))]
            self._batches.is_alone = len(drawing) == 2 and not len(instances.shown)
            if self._batches.is_alone:
                steps[steps.index(self._eye)] = self._backdrop
        return steps
